"""Ladders whose differences are exact, so that a test can spell out every sentence about them."""

from dataclasses import replace

import numpy as np

from tests.analysis.made_up import EXPONENTS, group_of

SPREAD = np.linspace(-0.01, 0.01, 20)


def ladder(own=5, instances=12, exponents=(), **rungs):
    """Each arm has its gap above an optimum of 100. A gap may be a list, which instances share."""
    labels = {rung: f"mine, {rung}" for rung in rungs}
    return [
        group_of(
            labels.get(name, "mine"),
            100 + np.resize(gap, instances)[number] + SPREAD,
            f"i{number}",
            100,
            ladder=labels if name == "mine" else {},
            untuned=(),
            lyapunov=(EXPONENTS | dict(exponents)).get(name),
        )
        for number in range(instances)
        for name, gap in {"mine": own, **rungs}.items()
    ]


def with_fields(groups, only=None, **fields):
    """Change the fields of every group, or only of those with one label."""
    return [replace(g, **fields) if only in (None, g.label) else g for g in groups]


def with_lost_trials(groups, label):
    """The first and the last of the 20 trials, which leaves their mean, find no tour."""
    lost = np.isin(np.arange(len(SPREAD)), [0, len(SPREAD) - 1])
    return [
        replace(g, lengths=np.where(lost, np.nan, g.lengths)) if g.label == label else g
        for g in groups
    ]
