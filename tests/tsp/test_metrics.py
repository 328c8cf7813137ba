import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chaostsp.tsp.metrics import METRICS
from tests.builders import from_points, random_asymmetric


@pytest.mark.parametrize(
    ("metric", "a", "b", "distance"),
    [
        ("EUC_2D", (0, 0), (2.5, 0), 3),
        ("EUC_2D", (0, 0), (1e12, 0), 1e12),
        ("EUC_3D", (0, 0, 0), (1, 2, 2), 3),
        ("CEIL_2D", (0, 0), (1, 1), 2),
        ("MAN_2D", (0, 0), (1.25, -1.25), 3),
        ("MAX_3D", (0, 0, 0), (1, -4.5, 2), 5),
        ("ATT", (0, 0), (10, 0), 4),
        ("GEO", (0, 0), (0, 0.30), 56),  # thirty minutes of arc
        ("GEO", (0, -0.30), (0, 0.30), 112),  # truncated towards zero, not floored
        ("haversine", (0, 0), (90, 0), round(6371 * math.pi / 2, 6)),
        ("euclidean", (0, 0), (1, 1), math.sqrt(2)),
    ],
)
def test_known_distances(metric, a, b, distance):
    assert from_points([a, b], metric).matrix[0, 1] == distance


@given(st.sampled_from(list(METRICS)), st.integers(0, 1000))
def test_every_metric_is_symmetric_with_a_zero_diagonal(metric, seed):
    points = np.random.default_rng(seed).uniform(-80, 80, (9, METRICS[metric].dimensions))
    matrix = from_points(points, metric).matrix
    assert np.array_equal(matrix, matrix.T)
    assert not matrix.diagonal().any()


@given(st.permutations(range(7)), st.permutations(range(7)))
def test_renumbering_and_rotation_keep_a_tours_length(order, tour):
    instance, order = random_asymmetric(7), np.array(order)
    assert instance.renumbered(order).length(tour) == instance.length(np.roll(order[tour], 3))
