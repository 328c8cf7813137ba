"""Write a trace's rows as CSV, and say in one sentence what it shows."""

import math

import numpy as np

from chaostsp.core.text import csv_text, format_number
from chaostsp.experiment.tracing import Trace

_NEAR_AN_END = 0.1
"""Chaos that begins or ends within this share of the steps from an end is said to reach it."""


def trace_csv(trace: Trace) -> str:
    """Return the rows. A cell is empty where there is no number."""
    rows = zip(*(values.tolist() for values in trace.columns.values()), strict=True)
    cells = ([None if math.isnan(x) else f"{x:.10g}" for x in row] for row in rows)
    return csv_text([trace.columns, *cells])


def trace_sentence(trace: Trace) -> str:
    """Return a sentence such as "Chaotic until step 230; the tour settled at step 540, …"."""
    length = trace.lengths[-1]
    if np.isnan(length):
        outcome = "it ended on no tour"
    else:
        event = "the tour settled" if trace.neurons else "the best tour was found"
        shown = format_number(float(f"{length:.8g}"))
        outcome = f"{event} at step {trace.settled:,}, with length {shown}"
    sentence = "; ".join(filter(None, (_about_the_chaos(trace), outcome)))
    return f"{sentence[0].upper()}{sentence[1:]}."


def _about_the_chaos(trace: Trace) -> str | None:
    if np.isnan(trace.exponents).all():
        return "too few steps to measure chaos" if trace.neurons else None
    if not trace.chaos:
        return "no lasting chaos was measured"
    first, last, end = trace.chaos[0], trace.chaos[-1], trace.steps[-1]
    start = f"from step {first:,} " if first > max(_NEAR_AN_END * end, 100) else ""
    until = "the end" if last > (1 - _NEAR_AN_END) * end else f"step {last:,}"
    return f"chaotic {start}until {until}"
