"""Check an arm with a user's code by running one of its late trials again, in a fresh process.

We cannot know all that such a trial depends on, so we watch what it gives. The same test means
different things at different times:

- Right after a run, nothing has had time to change. A difference then means that the method does
  not repeat: it has a generator without a seed, or keeps a global variable between trials.
- Before stored trials are reused, a difference means that something has changed, such as a data
  file, a library or our own code. The trials are then stale.

An arm that is known not to repeat is not checked again, or its trials would be run for ever.
"""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.planning.condition import Condition
from chaostsp.experiment.storage.store import Store


class RerunSample(NamedTuple):
    """Stored trials that are to be run again."""

    condition: Condition
    trials: list[Trial]


Rerun = Callable[[list[RerunSample]], list[list[Trial]]]
"""A function that runs the samples' trials again in new processes, and returns them in order."""


class Replayed(Enum):
    """What running a trial again has shown about its arm."""

    REPEATS = auto()
    DOES_NOT_REPEAT = auto()
    CHANGED = auto()


def after_a_run(conditions: Iterable[Condition], store: Store, rerun: Rerun) -> dict[str, Replayed]:
    """Return, by label, whether each arm repeats. A trial that fails this time shows nothing."""
    samples = _late_trials(conditions, store)
    return {
        condition.label: Replayed.REPEATS if _agree(stored, again) else Replayed.DOES_NOT_REPEAT
        for (condition, [stored]), [again] in zip(samples, rerun(samples), strict=True)
        if not again.error
    }


def before_reuse(
    conditions: Iterable[Condition], store: Store, rerun: Rerun
) -> dict[str, Replayed]:
    """Return, by label, whether each arm still gives the trials that are stored under its keys.

    An interrupted run was never checked, so a difference could still mean either. The trial is
    therefore run once more, which tells whether it at least agrees with itself.
    """
    found = {}
    differing = []
    samples = _late_trials(conditions, store)
    for (condition, [stored]), [again] in zip(samples, rerun(samples), strict=True):
        if _agree(stored, again):
            found[condition.label] = Replayed.REPEATS
            store.add_what_was_watched(condition.key, again)
        else:
            differing.append((RerunSample(condition, [stored]), again))
    twice = rerun([sample for sample, _ in differing])
    for (sample, first), [second] in zip(differing, twice, strict=True):
        is_steady = bool(first.error or second.error) or _agree(first, second)
        found[sample.condition.label] = Replayed.CHANGED if is_steady else Replayed.DOES_NOT_REPEAT
    return found


def _agree(first: Trial, second: Trial) -> bool:
    return (first.length, first.tour, first.error) == (second.length, second.tour, second.error)


def _late_trials(conditions: Iterable[Condition], store: Store) -> list[RerunSample]:
    """Choose one trial for each arm, from the last of its conditions that has any."""
    samples: dict[str, RerunSample] = {}
    for condition in reversed(list(conditions)):
        if condition.label not in samples and (trial := _late_trial(condition, store)):
            samples[condition.label] = RerunSample(condition, [trial])
    return list(samples.values())


def _late_trial(condition: Condition, store: Store) -> Trial | None:
    """Return the last trial with a tour, since a worker's globals have had the longest to gather.

    A method that remembers its best tour gives it again and again, so such a trial is preferred.
    """
    seen: set[int] = set()
    best: tuple[bool, bool, int] | None = None
    for number, tour, error in store.read(condition.key, condition.trials, "trial, tour, error"):
        if not error:
            rank = (bool(tour), hash(tour) in seen, number)
            best = max(best or rank, rank)
            seen.add(hash(tour))
    return None if best is None else store.trial(condition.key, best[-1])
