"""How a paper's table is written down: what each cell prints, and which trials measure it."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

AS_PRINTED, AMENDED, OUR_SETTINGS = "as printed", "amended", "our settings"

Measure = Literal["mean", "best", "worst", "gap", "optimal", "share", "iterations", "route"]
"""`optimal` and `share` are rates: of optimal tours, and of tours as long as the target.
`route` is the target's length, and needs no trials."""


class Trials(NamedTuple):
    """The trials of one arm. Sweep points that match are pooled; instances are averaged."""

    config: str
    label: str
    instances: tuple[str, ...]
    point: Mapping[str, tuple[Any, ...]] = {}


class Claim(NamedTuple):
    row: str
    column: str
    printed: str
    """With the paper's own digits. Empty where the paper gives no value."""
    measure: Measure
    readings: Mapping[str, Trials]
    target: float | tuple[int, ...] | None = None
    """A length, or a route in city numbers."""
    impossible: str = ""
    """Why the printed value cannot be right."""
    printed_best: float | None = None
    """Marks a stand-in: the printed length against which the printed gap is taken."""


class Table(NamedTuple):
    id: str
    paper: str
    title: str
    claims: list[Claim]
    notes: tuple[str, ...] = ()

    @property
    def configs(self) -> list[str]:
        used = (t.config for c in self.claims if c.measure != "route" for t in c.readings.values())
        return list(dict.fromkeys(used))


def both_readings(config: str, *instances: str, **point: tuple[Any, ...]) -> dict[str, Trials]:
    """For a config whose arms are labelled by their reading."""
    return {reading: Trials(config, reading, instances, point) for reading in (AS_PRINTED, AMENDED)}
