# This config was made afterwards, when the results of does_chaos_help were known. It is not part of
# the study's design. It was run once, on instances and seeds that nothing else had used.
#
# It tests Chen and Aihara's net against better controls than the study's. The two retuned nets, with
# and without chaos, were tuned in seven parameters with equal effort, on other instances. Arms that
# have the same parameters share their trials, so only six nets are run.
description: "Made afterwards: Chen and Aihara's net against better controls"
seed: 8
renumber: true
algorithm: transient_chaos
instances: [{generate: uniform, cities: 50, count: 96, seed: 16}]
trials: 32
margin: 1
arms:
  # The study's net and its tuned noise, with the retuned net without chaos as the twin. One factor
  # multiplies that twin's alpha, epsilon and z, which only shrinks its random start.
  transient_chaos against a retuned twin:
    controls: auto
    params: &study {sweeps: 1200, beta: 0.001615, W2: 0.5772, z_start: 0.09351}
  transient_chaos against a retuned twin, noise:
    params: &noise {sweeps: 1200, beta: 0.0009916, W2: 0.6255, dynamics: noisy, z_start: 0.05, stable_z: 0.04105, noise_level: 0.01048}
  transient_chaos against a retuned twin, twin:
    params: &twin {sweeps: 1200, dynamics: noisy, noise_level: 0, k: 0.848, alpha: 5.258, epsilon: 1.1497, z_start: 17.017, stable_z: 17.017, beta: 0.0009743, I0: 0.5034, W2: 0.876}

  # The chaotic net is retuned too.
  transient_chaos with both retuned:
    controls: auto
    params: {sweeps: 1200, k: 0.9228, alpha: 0.06168, epsilon: 0.012081, z_start: 0.3739, beta: 0.001324, I0: 0.467, W2: 0.6444}
  transient_chaos with both retuned, noise:
    params: *noise
  transient_chaos with both retuned, twin:
    params: *twin

  # The study's net against itself, with its self-feedback capped just below the onset of chaos. This
  # asks only what the chaotic phase does at these settings, so the noise is left untuned.
  transient_chaos against itself capped:
    controls: auto
    params: *study
  transient_chaos against itself capped, twin:
    params: {<<: *study, dynamics: noisy, noise_level: 0, stable_z: 0.064}
