description: "Hasegawa, Ikeguchi and Aihara, Fig. 2: lin105 over k_r and α"
instance: lin105
algorithm: chaotic_2opt
params: {R: 1.75, epsilon: 0.001, C: 0.00125, h: 1, scale: extent, stop_at_optimum: true}
sweep: {alpha: [0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04]}
trials: 8
seed: 1
arms:
  chaotic: {sweep: {k_r: [0.8, 0.85, 0.9, 0.925, 0.95, 0.975]}, control: random}
  random: {params: {neuron: random}}
