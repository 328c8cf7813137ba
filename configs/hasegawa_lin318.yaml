description: "Hasegawa, Ikeguchi and Aihara: lin318, with and without the 2-opt polish"
instance: lin318
algorithm: chaotic_2opt
params: {k_r: 0.875, k_m: 0.2, epsilon: 0.003, alpha: 0.09, C: 0.09}
trials: 10
seed: 1
arms: # both scales are fitted, on other seeds
  plain: {params: {R: 0.85, h: 0.05, scale: 14}}
  polished: {params: {R: 0.9, h: 0.125, scale: 44, polish: true}}
