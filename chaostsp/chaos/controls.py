"""The one table of controls: what each of them is, and the words in which we speak of it.

A method can be chaotic in two ways. It can take its numbers from a map, or the equations of its
search, its dynamics, can be chaotic. Each way has a ladder of controls, called rungs, which runs
from plain randomness up to the control that is most like the method.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

LadderKind = Literal["map", "dynamics"]


class Control(NamedTuple):
    """One rung of a ladder."""

    name: str
    ladder: LadderKind
    noun: str
    """What the control has in place of the chaos, in words that can follow "a lead over"."""
    definition: str
    """What the control is, in full, for a note or a paragraph of methods."""
    change: str
    """What is done to the chaotic arm, in words that can be followed by "makes its tours"."""
    cause: str = ""
    """The name of a gain that first appears at this rung: what it has and the rung below lacks."""
    cause_in_words: str = ""
    is_chaos_off: bool = False
    """Whether this is the method with its chaos switched off, and nothing else put in."""
    nouns: Mapping[str, str] = {}
    """A more exact `noun` for some of the built-in methods."""

    def noun_in(self, algorithm: str) -> str:
        """Return what the control has in place of the chaos in one method."""
        return self.nouns.get(algorithm, self.noun)


_TABLE = (
    Control(
        "uniform",
        "map",
        noun="ordinary random numbers",
        definition="an ordinary pseudo-random generator",
        change="replacing its map with ordinary random numbers",
        is_chaos_off=True,
    ),
    Control(
        "shuffled",
        "map",
        noun="the map's shuffled numbers",
        definition="a surrogate that shuffles the map's numbers, and keeps only their distribution",
        change="shuffling the map's numbers",
        cause="distribution",
        cause_in_words="the distribution of the map's numbers",
    ),
    Control(
        "iaaft",
        "map",
        noun="look-alike random numbers",
        definition="a surrogate with the map's distribution and autocorrelation, made by the "
        "iterated amplitude-adjusted Fourier transform",
        change="replacing its map with look-alike random numbers",
        cause="autocorrelation",
        cause_in_words="the autocorrelation of the map's numbers",
    ),
    Control(
        "noise",
        "dynamics",
        noun="random noise",
        definition="the same method with random noise in place of its chaos",
        change="replacing its chaos with random noise",
    ),
    Control(
        "twin",
        "dynamics",
        noun="its twin without chaos",
        definition="the same method, set to keep its memory and to have no chaos",
        change="switching its chaos off",
        cause="memory",
        cause_in_words="the method's memory",
        is_chaos_off=True,
        nouns={
            "chaotic_2opt": "an on/off neuron",
            "chaotic_search": "an on/off neuron",
            "decaying_noise": "a periodic map",
            "transient_chaos": "weaker self-feedback",
            "simplex_annealing": "shorter steps",
        },
    ),
    Control(
        "graded",
        "dynamics",
        noun="a graded neuron",
        definition="a neuron whose output is graded, but too smooth for chaos",
        change="making its neurons too smooth for chaos",
        cause="grading",
        cause_in_words="the neuron's graded output",
    ),
)

CONTROLS = {control.name: control for control in _TABLE}
LADDERS: dict[LadderKind, tuple[str, ...]] = {
    kind: tuple(control.name for control in _TABLE if control.ladder == kind)
    for kind in ("map", "dynamics")
}
"""The names of each ladder's rungs, from plain randomness up."""
