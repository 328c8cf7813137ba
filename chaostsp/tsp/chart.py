"""Where to draw an instance's cities."""

from typing import NamedTuple

import numpy as np

from chaostsp.tsp.instance import Instance
from chaostsp.tsp.metrics import SPHERICAL_METRICS


class Chart(NamedTuple):
    numbers: list[int]
    names: list[str] | None
    points: list[list[float]]
    kind: str
    """`plane`, `globe` (longitude, latitude), or `circle` for cities that have no coordinates."""


def chart(instance: Instance) -> Chart:
    if instance.coordinates is None:
        angles = 2 * np.pi * np.arange(instance.size) / instance.size
        kind, points = "circle", np.column_stack([np.sin(angles), np.cos(angles)])
    elif instance.metric in SPHERICAL_METRICS:
        kind, points = "globe", instance.coordinates[:, ::-1]
    else:
        kind, points = "plane", instance.coordinates[:, :2]
    names = None if instance.names is None else list(instance.names)
    return Chart(instance.numbers.tolist(), names, points.tolist(), kind)
