"""Exact answers by integer programming with subtour cuts."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components


def tour_lengths(instance):
    """The length of every tour of a symmetric instance, shortest first."""
    n = instance.size
    a, b = np.triu_indices(n, 1)
    cost = instance.matrix[a, b]
    rules = [LinearConstraint(np.array([(a == i) | (b == i) for i in range(n)], float), 2, 2)]
    while True:
        scaled = cost * (1e4 / cost.mean())  # far above the solver's tolerances
        options = {"mip_rel_gap": 0}
        used = (
            milp(scaled, constraints=rules, integrality=1, bounds=Bounds(0, 1), options=options).x
            > 0.5
        )
        edges = np.zeros((n, n))
        edges[a[used], b[used]] = 1
        count, part = connected_components(edges, directed=False)
        if count == 1:
            yield math.fsum(cost[used])
            rules.append(LinearConstraint(used.astype(float), 0, n - 2))
        for k in range(count if count > 1 else 0):
            inside = (part[a] == k) & (part[b] == k)
            rules.append(LinearConstraint(inside.astype(float), 0, (part == k).sum() - 1))
