description: "The random neuron's best α for does_chaos_help, on seeds that the study does not use"
instances: [kroA100, kroB100, kroC100]
algorithm: chaotic_2opt
params: {neuron: random, scale: diagonal}
sweep: {alpha: [0.009, 0.0115, 0.013, 0.015, 0.017, 0.02, 0.025]}
trials: 8
seed: 2
