description: "Hasegawa, Ikeguchi and Aihara: iterations to the optimum of lin105"
instance: lin105
algorithm: chaotic_2opt
params: {k_r: 0.95, alpha: 0.015, R: 1.75, epsilon: 0.001, C: 0.00125, h: 1, scale: extent, stop_at_optimum: true}
trials: 200
seed: 1
arms:
  chaotic: {params: {neuron: chaotic}, control: random}
  random: {params: {neuron: random}, trials: 40}
