"""The unit of distance of the methods that weigh a tour's length against penalties."""

from collections.abc import Sequence
from typing import Literal

from chaostsp.core.arrays import Floats
from chaostsp.solvers.parameters import Positive
from chaostsp.tsp.instance import Instance

Scale = Positive | Literal["auto"]


def scaled_distances(instances: Sequence[Instance], scale: Scale, span: float) -> list[Floats]:
    """Each instance's distances over `scale`; a single matrix when all are the same instance."""
    if all(instance is instances[0] for instance in instances):
        instances = instances[:1]
    return [
        x.matrix / ((x.matrix.max() / span or 1.0) if scale == "auto" else scale) for x in instances
    ]
