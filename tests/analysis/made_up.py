"""Tables of trials with lengths that a test chooses, and no folder."""

from dataclasses import replace

import numpy as np

from chaostsp.analysis.groups import Group
from chaostsp.analysis.ladders import find_causes
from chaostsp.analysis.trials import Provenance, TrialTable


def group_of(label, lengths, instance="x", optimum=None, point=None, **fields):
    lengths = np.array(lengths, dtype=float)

    def load_curves(axis):
        """Each trial starts at twice its length, and reaches it after as many milliseconds."""
        for number, length in enumerate(lengths if axis == "seconds" else ()):
            yield number, np.array([[0.001, 2 * length], [length / 1000, length]])

    known = {
        "algorithm": "m",
        "planned": len(lengths),
        "times": np.full(len(lengths), 0.25),
        "iterations": np.zeros(len(lengths)),
        "load_curves": load_curves,
    }
    return Group(instance, label, lengths, optimum, point=point or {}, **known | fields)


def run_from(groups):
    groups = list(groups)
    provenance = Provenance(1, {"chaostsp": "1", "python": "3"}, {"system": "Linux", "cpu": "any"})
    cities = {group.instance: 9 for group in groups}
    return TrialTable("run", groups, cities=cities, provenance=provenance)


def run_of(optimum=None, **arms):
    """Return a table with one instance."""
    return run_from([group_of(label, lengths, optimum=optimum) for label, lengths in arms.items()])


def run_across(optimum=None, **arms):
    """Return a table in which each arm has a row of lengths, or one length, for each instance."""
    return run_from(
        [
            group_of(label, np.atleast_1d(lengths), f"i{number}", optimum)
            for number, row in enumerate(zip(*arms.values(), strict=True))
            for label, lengths in zip(arms, row, strict=True)
        ]
    )


EXPONENTS = {"mine": 0.4, "noise": -0.1, "twin": -0.04, "graded": -0.02}


def ladder_groups(
    own, instances=1, trials=60, spread=0.3, seed=0, exponents=(), arm="mine", **rungs
):
    """Lengths are normal about each arm's gap above an optimum of 100. The rungs are tuned."""
    rng = np.random.default_rng(seed)
    ladder = {rung: f"{arm}, {rung}" for rung in rungs}
    return [
        group_of(
            ladder.get(name, arm),
            rng.normal(100 + gap, spread, trials),
            f"i{number}",
            100,
            ladder=ladder if name == "mine" else {},
            untuned=(),
            lyapunov=(EXPONENTS | dict(exponents)).get(name),
        )
        for number in range(instances)
        for name, gap in {"mine": own, **rungs}.items()
    ]


def judged(groups, margin=None, **fields):
    [result] = find_causes(run_from(replace(group, **fields) for group in groups), margin)
    return result
