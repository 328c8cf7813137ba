description: "Does the chaos help? Each method against its control, at the same budget"
seed: 1
arms:
  # Hasegawa et al. The random neuron has its own best α, from hasegawa_random_alpha.
  2-opt net:
    <<: &hasegawa {algorithm: chaotic_2opt, instances: [kroA100, kroB100, kroC100], trials: 40}
    params: &chaotic_neuron {scale: diagonal}
    control: random neuron
  random neuron: {<<: *hasegawa, params: &random_neuron {scale: diagonal, neuron: random, alpha: 0.025}}
  2-opt net, renumbered: {<<: *hasegawa, params: *chaotic_neuron, renumber: true, control: "random neuron, renumbered"}
  random neuron, renumbered: {<<: *hasegawa, params: *random_neuron, renumber: true}

  # He et al., amended
  decaying noise:
    <<: &he {algorithm: decaying_noise, instance: hopfield10, trials: 5000}
    params: &logistic_noise {scale: 1}
    control: uniform noise
  uniform noise: {<<: *he, params: &uniform_noise {scale: 1, source: uniform}}
  decaying noise, renumbered: {<<: *he, params: *logistic_noise, renumber: true, control: "uniform noise, renumbered"}
  uniform noise, renumbered: {<<: *he, params: *uniform_noise, renumber: true}

  # Chen and Aihara
  transient chaos:
    <<: &chen {algorithm: transient_chaos, instance: hopfield10, trials: 5000}
    params: &chaotic_net {scale: 1, beta: 0.015}
    control: noisy net
  noisy net: {<<: *chen, params: &noisy_net {scale: 1, beta: 0.015, dynamics: noisy}}
  transient chaos, renumbered: {<<: *chen, params: *chaotic_net, renumber: true, control: "noisy net, renumbered"}
  noisy net, renumbered: {<<: *chen, params: *noisy_net, renumber: true}

  # The simplex paper's hybrid, amended
  simplex map:
    <<: &simplex {algorithm: simplex_annealing, instance: simplex5, trials: 2000}
    params: &chaotic_map {scale: 1}
    control: noisy descent
  noisy descent: {<<: *simplex, params: &noisy_descent {scale: 1, dynamics: noisy}}
  simplex map, renumbered: {<<: *simplex, params: *chaotic_map, renumber: true, control: "noisy descent, renumbered"}
  noisy descent, renumbered: {<<: *simplex, params: *noisy_descent, renumber: true}

  # Davendra et al., amended
  EDE:
    <<: &ede {algorithm: ede, instances: [ry48p, kro124p], trials: 100}
    sweep: &maps {source: [lozi, delayed_logistic]}
    control: uniform EDE
  uniform EDE: {<<: *ede, params: &uniform {source: uniform}}
  EDE, renumbered: {<<: *ede, sweep: *maps, renumber: true, control: "uniform EDE, renumbered"}
  uniform EDE, renumbered: {<<: *ede, params: *uniform, renumber: true}

  # Yuan et al., amended
  swarm:
    <<: &yuan {algorithm: chaotic_pso, instances: [{name: att48, metric: rounded}, eil51], trials: 300}
    control: uniform swarm
  uniform swarm: {<<: *yuan, params: *uniform}
  swarm, renumbered: {<<: *yuan, renumber: true, control: "uniform swarm, renumbered"}
  uniform swarm, renumbered: {<<: *yuan, params: *uniform, renumber: true}

  # Our extension. One sweep leaves it short of the optimum, where a difference can show.
  chaotic_search:
    <<: &search {algorithm: chaotic_search, instances: [lin318, ftv170], trials: 100}
    params: &one_sweep {sweeps: 1}
    control: random search
  random search: {<<: *search, params: &random_sweep {sweeps: 1, neuron: random}}
  chaotic_search, renumbered: {<<: *search, params: *one_sweep, renumber: true, control: "random search, renumbered"}
  random search, renumbered: {<<: *search, params: *random_sweep, renumber: true}
