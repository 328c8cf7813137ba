# The main experiment of the study in docs/study.md: one chaotic arm for each method, with its controls.
#
# does_chaos_help_design is the design, as it was fixed before any tuning or test. does_chaos_help is
# the same file with the tuned values in `params`, as written by
#
#   chaostsp tune does_chaos_help_design --evaluations 32 --write configs/does_chaos_help.yaml
#
# An arm labelled "X, noise", "X, twin" or "X, graded" is that control of X. Every arm of a method is
# tuned on the same instances, which are never tested on.
#
# A margin is a tenth of the chaotic arm's mean gap in pilot runs on other instances, rounded down to
# 1, 2 or 5 times a power of ten. A small net gets the largest of 10, 12, 15, 20, 30, 40, 50 and 60
# cities at which that gap was under 20%, where a trial with no tour counts as 100%.
description: "Does the chaos help? Each method against its controls"
seed: 7
renumber: true
arms:
  # Hasegawa, Ikeguchi and Aihara. The net is chaotic where epsilon is below about alpha / 10. So alpha
  # is held still, and the range of epsilon keeps each family on its own side of that border.
  chaotic_2opt:
    <<: &hasegawa
      algorithm: chaotic_2opt
      instances:
        - {generate: uniform, cities: 200, count: 450, seed: 11}
        - {generate: clustered, cities: 200, count: 550, seed: 11}
        - lin105
        - si175
        - fl417
        - gr431
        - pr439
        - pcb442
        - d493
        - att532
        - ali535
        - si535
        - u574
        - rat575
      trials: 2
      margin: 0.05 # the pilots' gap was 0.9%
      tuning:
        instances:
          - {generate: uniform, cities: 200, count: 32, seed: 12}
          - {generate: clustered, cities: 200, count: 32, seed: 12}
        trials: 1
    controls: auto
    params: {iterations: 2000, alpha: 0.015, h: 1.4, k_r: 0.965, epsilon: 0.00075}
    tune:
      epsilon: {low: 0.0003, high: 0.0011}
      k_r: &decay {low: 0.94, high: 0.975}
      h: &gain {low: 1.0, high: 2.0, log: true}
      R: &rate {low: 1.4, high: 2.8, log: true}
  chaotic_2opt, noise:
    <<: *hasegawa
    params: {iterations: 2000, neuron: random, alpha: 0.03, h: 1.5, R: 1.7}
    tune:
      alpha: {low: 0.015, high: 0.05, log: true}
      h: {low: 1.0, high: 2.6, log: true}
      R: {low: 1, high: 4, log: true}
  chaotic_2opt, twin:
    <<: *hasegawa
    params: {iterations: 2000, neuron: step, alpha: 0.015, h: 1.4, k_r: 0.965}
    tune: {k_r: *decay, h: *gain, R: *rate}
  chaotic_2opt, graded:
    <<: *hasegawa
    params: {iterations: 2000, neuron: graded, alpha: 0.015, h: 1.4, k_r: 0.965, epsilon: 0.0017}
    tune:
      epsilon: {low: 0.0017, high: 0.0025}
      k_r: *decay
      h: *gain
      R: *rate

  # He, Wang and Xu, with a noise generator for each neuron, as the paper describes it. In the twin the
  # logistic map starts with period 2.
  decaying_noise:
    <<: &he
      algorithm: decaying_noise
      instances: [{generate: uniform, cities: 10, count: 400, seed: 11}]
      trials: 64
      margin: 1 # the pilots' gap was 17%
      tuning: {instances: [{generate: uniform, cities: 10, count: 96, seed: 12}], trials: 32}
      tune:
        gamma: {low: 0.005, high: 3, log: true}
        B: {low: 0.5, high: 1.3}
        epsilon: {low: 0.003, high: 0.005}
    controls: auto
    params: {noise: per_neuron, gamma: 0.9, B: 0.8, epsilon: 0.0038}
  decaying_noise, noise:
    <<: *he
    params: {noise: per_neuron, source: uniform, gamma: 0.9, B: 0.8, epsilon: 0.0038}
  decaying_noise, twin:
    <<: *he
    params: {noise: per_neuron, a_start: 3.4, gamma: 0.9, B: 0.8, epsilon: 0.0038}

  # Chen and Aihara. The controls' self-feedback is tuned up to 0.042, which is too low a limit: on 50
  # cities the net is free of chaos up to about 0.065. does_chaos_help_afterwards has better controls.
  transient_chaos:
    <<: &chen
      algorithm: transient_chaos
      instances: [{generate: uniform, cities: 50, count: 150, seed: 11}]
      trials: 32
      margin: 1 # the pilots' gap was 12%
      tuning: {instances: [{generate: uniform, cities: 50, count: 12, seed: 12}], trials: 16}
    controls: auto
    params: {sweeps: 1200, beta: 0.0014, W2: 0.7, z_start: 0.1}
    tune:
      z_start: {low: 0.085, high: 0.14}
      beta: &cooling {low: 0.0008, high: 0.004, log: true}
      W2: &weight {low: 0.55, high: 1.0}
  transient_chaos, noise:
    <<: *chen
    params: {sweeps: 1200, beta: 0.0014, W2: 0.7, dynamics: noisy, z_start: 0.05, stable_z: 0.04, noise_level: 0.01}
    tune:
      stable_z: &stable_z {low: 0.025, high: 0.042}
      noise_level: {low: 0.003, high: 0.1, log: true}
      beta: *cooling
      W2: *weight
  transient_chaos, twin:
    <<: *chen
    params: {sweeps: 1200, beta: 0.0014, W2: 0.7, dynamics: noisy, z_start: 0.05, stable_z: 0.04, noise_level: 0}
    tune: {stable_z: *stable_z, beta: *cooling, W2: *weight}

  # The simplex paper's hybrid, with our two changes. The controls' steps are too short for chaos.
  simplex_annealing:
    <<: &simplex
      algorithm: simplex_annealing
      instances: [{generate: uniform, cities: 12, count: 250, seed: 11}]
      trials: 8
      margin: 1 # the pilots' gap was 18%
      tuning: {instances: [{generate: uniform, cities: 12, count: 48, seed: 12}], trials: 4}
    controls: auto
    params: {delta_t0: 0.15, T: 5}
    tune:
      delta_t0: {low: 0.15, high: 0.4, log: true}
      T: &threshold {low: 0.3, high: 50, log: true}
  simplex_annealing, noise:
    <<: *simplex
    params: {dynamics: noisy, stable_delta_t: 0.055, noise_level: 20, T: 5}
    tune:
      stable_delta_t: &stable_delta_t {low: 0.02, high: 0.09}
      noise_level: {low: 5, high: 150, log: true}
      T: *threshold
  simplex_annealing, twin:
    <<: *simplex
    params: {dynamics: noisy, stable_delta_t: 0.08, noise_level: 0, T: 5}
    tune: {stable_delta_t: *stable_delta_t, T: *threshold}

  # In the last two methods a map only supplies numbers. Every arm keeps the method's default values,
  # so that the arms differ in their numbers alone. Both have the local search that we added.

  # Davendra, Zelinka, Senkerik and Bialic-Davendra
  ede:
    algorithm: ede
    instances: [{generate: uniform, cities: 100, count: 150, seed: 11, optimum: unknown}]
    trials: 4
    margin: 0.2 # the pilots' gap was 2.5%
    controls: auto
    params: {local_search: or_opt, source: lozi}

  # Yuan, Yang, Wu, Liao and Li
  chaotic_pso:
    algorithm: chaotic_pso
    instances: [{generate: uniform, cities: 50, count: 150, seed: 11}]
    trials: 12
    margin: 0.1 # the pilots' gap was 1.3%
    controls: auto
    params: {update: chained, local_search: two_opt, particles: 20, iterations: 50}
