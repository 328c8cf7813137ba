"""Cycles of 1, 2, 4, … sweeps, so that a run need not know how long it will last."""

from chaostsp.solvers.chaotic_search.parameters import ChaoticSearchParameters
from chaostsp.solvers.chaotic_search.sweep import Setting


def starts_cycle(sweep: int) -> bool:
    """Sweeps count from 1."""
    return sweep.bit_count() == 1


def setting_for(sweep: int, params: ChaoticSearchParameters, mean_edge: float) -> Setting:
    """In each cycle β rises and the slack falls, both in a straight line."""
    cycle = 1 << (sweep.bit_length() - 1)
    done = (sweep - cycle + 1) / cycle
    beta = params.beta_start + done * (params.beta_end - params.beta_start)
    return Setting(params.episode, beta, (1.0 - done) * params.slack, mean_edge)
