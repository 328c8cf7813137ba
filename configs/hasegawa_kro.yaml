description: "Hasegawa, Ikeguchi and Aihara, Table I: chaotic against random neurons"
instances: [kroA100, kroB100, kroC100, kroD100, kroE100]
algorithm: chaotic_2opt
params: {scale: diagonal} # the other parameters default to Table I's
trials: 50
seed: 1
arms:
  chaotic: {params: {neuron: chaotic}, control: random}
  random: {params: {neuron: random}, trials: 20}
