import numpy as np

np.random.seed(42)


def solve(instance, seed):
    return np.random.permutation(instance.size)
