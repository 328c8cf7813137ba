"""The helper that the methods beside it share."""

import enum
import logging

LOG = logging.getLogger(__name__)
START = 0
SLOPE = 1.5


class Rule(enum.Enum):
    NEAREST = "nearest"
    FARTHEST = "farthest"


def walk(instance, rule=Rule.NEAREST):
    """Go on to the nearest unvisited city each time, or to the farthest."""
    pick = min if rule is Rule.NEAREST else max
    tour = [START]
    left = set(range(instance.size)) - {START}
    while left:
        tour.append(pick(sorted(left), key=instance.matrix[tour[-1]].__getitem__))
        left.remove(tour[-1])
    return tour
