description: "Every method with its default parameters"
instances: [random50a, random50b, random50c, random50d, random50e]
trials: 10
seed: 1
arms:
  chaotic_2opt: {algorithm: chaotic_2opt}
  decaying_noise: {algorithm: decaying_noise, instance: hopfield10, trials: 1000}
  transient_chaos: {algorithm: transient_chaos, instance: hopfield10, trials: 1000}
  simplex_annealing: {algorithm: simplex_annealing, instance: simplex5, trials: 1000}
  ede: {algorithm: ede}
  chaotic_pso: {algorithm: chaotic_pso}
  chaotic_search: {algorithm: chaotic_search}
  two_opt: {algorithm: two_opt}
  simulated_annealing: {algorithm: simulated_annealing}
  genetic: {algorithm: genetic}
  ant_colony: {algorithm: ant_colony}
  elastic_net: {algorithm: elastic_net}
  som: {algorithm: som}
