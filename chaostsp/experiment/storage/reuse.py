"""Decide which stored trials can be reused.

Trials are reused if their `Origin` is the same as the condition's. If our source code or a library
has changed since they were stored, a sample of them is first run again and must agree to the bit.
An arm with a user's code is always checked, by `replays.py`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np

from chaostsp.core.fingerprint import digest
from chaostsp.core.plugins import is_plugin, using
from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.execution.trials import code_digest
from chaostsp.experiment.planning.condition import Condition
from chaostsp.experiment.storage import replays
from chaostsp.experiment.storage.old_versions import doubt_about, origins_of_format_1
from chaostsp.experiment.storage.origin import (
    Origin,
    checksum_with,
    origin_of,
    sees_optimum,
)
from chaostsp.experiment.storage.replays import Replayed, Rerun, RerunSample
from chaostsp.experiment.storage.store import Store
from chaostsp.solvers.registry import find_solver

SAMPLE_SIZE = 3
"""This many trials of a condition are run again, or more if the method runs more in one call."""
SAMPLED_INSTANCES = 12
"""An arm is checked on at most this many instances of each metric, spread over their sizes."""


class StoredSet(NamedTuple):
    """The stored trials that have one key."""

    key: str
    code: str
    """A digest of the code that last ran or confirmed them."""
    origin: Origin


class StoredSets:
    """All the sets of trials that a run folder has ever stored."""

    def __init__(self, folder: Path, store: Store) -> None:
        self._store = store
        self.sets = {stored.key: stored for stored in _sets_in(store)}
        inherited = {old.key: old for old in _sets_of_format_1(folder) if old.key not in self.sets}
        self._trusted: set[str] = set()
        """The keys that have been given out since the folder was opened."""
        self._unchanged: set[tuple[str, ...]] = set()
        """The label and the code of each user's arm that has passed its check since then."""
        self._by_identity: dict[str, dict[str, StoredSet]] = defaultdict(dict)
        self._optima: dict[str, set[float | None]] = defaultdict(set)
        for stored in reversed(self.sets.values()):
            self._index(stored)
        self._remember(list(reversed(inherited.values())))

    def assign_keys(
        self, conditions: list[Condition], rerun: Rerun, afresh: Collection[str] = ()
    ) -> list[Condition]:
        """Give each condition the key of the stored trials that it can reuse, or a new key.

        The arms whose labels are in `afresh` get new keys, whatever is stored.
        """
        origins = {condition: origin_of(condition) for condition in conditions}
        plugins = {plugin for condition in conditions for plugin in condition.plugins}
        codes = {name: _current_code(name) for name in {c.algorithm for c in conditions}}
        # Arms that differ only in their label share trials, so keep the one that has the most.
        distinct: dict[str, Condition] = {}
        for condition in conditions:
            leader = distinct.setdefault(origins[condition].identity, condition)
            if condition.trials >= leader.trials:
                distinct[origins[condition].identity] = condition
        unwanted = {origins[c].identity for c in conditions if c.label in afresh}
        candidates = {}
        for identity, condition in distinct.items():
            found = [] if identity in unwanted else self._with_origin(condition, origins[condition])
            trusted = [
                one for one in found if not doubt_about(one.origin, condition.plugins, plugins)
            ]
            code = codes[condition.algorithm]
            candidates[condition] = sorted(trusted, key=lambda stored: stored.code != code)
        reused = self._confirm(candidates, codes, rerun)
        chosen = {}
        for identity, condition in distinct.items():
            code = codes[condition.algorithm]
            key = reused.get(condition) or digest(identity, code, str(len(self.sets)))
            repeats = self.sets[key].origin.repeats if key in self.sets else None
            chosen[identity] = StoredSet(key, code, replace(origins[condition], repeats=repeats))
        self._remember([new for new in chosen.values() if new != self.sets.get(new.key)])
        self._trusted.update(stored.key for stored in chosen.values())
        return [self._with_key(c, chosen[origins[c].identity].key) for c in conditions]

    def check_repeats(
        self, conditions: list[Condition], ran: Collection[Condition], rerun: Rerun
    ) -> list[Condition]:
        """Find out whether the users' arms that just `ran` repeat, and return the conditions."""
        known = {c.label for c in conditions if c.repeats is False}
        unsure = [c for c in conditions if c.plugins and c in ran and c.label not in known]
        self._note(replays.after_a_run(unsure, self._store, rerun), conditions)
        return [self._with_key(condition, condition.key) for condition in conditions]

    def _with_key(self, condition: Condition, key: str) -> Condition:
        return replace(condition, key=key, repeats=self.sets[key].origin.repeats)

    def _note(self, found: dict[str, Replayed], conditions: list[Condition]) -> None:
        """Store with each condition's trials whether its arm repeats."""
        noted = []
        for condition in conditions:
            stored = self.sets[condition.key]
            if found.get(condition.label) in (Replayed.REPEATS, Replayed.DOES_NOT_REPEAT):
                repeats = found[condition.label] is Replayed.REPEATS
                if repeats != stored.origin.repeats:
                    noted.append(stored._replace(origin=replace(stored.origin, repeats=repeats)))
        self._remember(noted)

    def _with_origin(self, condition: Condition, origin: Origin) -> list[StoredSet]:
        """Return the sets of this origin, newest first, whatever optimum they were stored with."""
        instance = condition.instance
        optima = {origin.optimum}
        if not sees_optimum(condition):
            optima |= {instance.optimum, *self._optima[instance.name]}
        found: list[StoredSet] = []
        for optimum in sorted(optima, key=repr, reverse=True):
            checksum = checksum_with(instance, optimum)
            variant = origin if checksum == origin.checksum else replace(origin, checksum=checksum)
            found += reversed(self._by_identity[variant.identity].values())
        return found

    def _confirm(
        self, candidates: dict[Condition, list[StoredSet]], codes: dict[str, str], rerun: Rerun
    ) -> dict[Condition, str]:
        """Return, for each condition, the key of its first candidate that this code reproduces."""
        keys: dict[Condition, str] = {}
        refuted: set[tuple[str, ...]] = set()
        while tried := {c: sets.pop(0) for c, sets in candidates.items() if sets and c not in keys}:
            built_in = {c: stored for c, stored in tried.items() if not is_plugin(c.algorithm)}
            samples = self._samples(
                {c: s for c, s in built_in.items() if s.code != codes[c.algorithm]}
            )
            for sample, again in zip(samples, rerun(samples), strict=True):
                if list(map(_result, sample.trials)) != list(map(_result, again)):
                    # A sample can miss a rare change, so one difference rules out every set that
                    # the same code made.
                    refuted.add(_code_identity(tried[sample.condition]))
            ruled_out = refuted | self._changed_plugins(tried, rerun)
            for condition, stored in tried.items():
                if stored.key in self._trusted or _code_identity(stored) not in ruled_out:
                    keys[condition] = stored.key
        return keys

    def _changed_plugins(
        self, tried: dict[Condition, StoredSet], rerun: Rerun
    ) -> set[tuple[str, ...]]:
        """Return the `_code_identity` of each user's arm that no longer gives its trials."""
        unrepeatable = {c.label for c, stored in tried.items() if stored.origin.repeats is False}
        unsure = [
            replace(condition, key=stored.key)
            for condition, stored in tried.items()
            if condition.plugins and condition.label not in unrepeatable
            if stored.key not in self._trusted
            if (condition.label, *_code_identity(stored)) not in self._unchanged
        ]
        found = replays.before_reuse(unsure, self._store, rerun)
        self._note(found, unsure)
        changed = set()
        for condition in unsure:
            code = _code_identity(self.sets[condition.key])
            if found.get(condition.label) is Replayed.CHANGED:
                changed.add(code)
            elif condition.label in found:
                self._unchanged.add((condition.label, *code))
        return changed

    def _samples(self, doubtful: dict[Condition, StoredSet]) -> list[RerunSample]:
        """Choose the trials to run again: for each setting, those of a few instances per metric."""
        alike: dict[str, list[RerunSample]] = defaultdict(list)
        for condition, stored in doubtful.items():
            if trials := self._sample(condition, stored.key):
                kind = (_code_identity(stored), stored.origin.settings, condition.instance.metric)
                alike[repr(kind)].append(RerunSample(condition, trials))
        chosen = []
        for samples in alike.values():
            samples.sort(key=lambda sample: sample.condition.instance.size)
            last = len(samples) - 1
            places = {k * last // (SAMPLED_INSTANCES - 1) for k in range(SAMPLED_INSTANCES)}
            chosen += [samples[place] for place in sorted(places)]
        return chosen

    def _sample(self, condition: Condition, key: str) -> list[Trial]:
        """Return a few trials under a key, evenly spread. One with an error cannot be repeated."""
        rows = self._store.read(key, 2**62, "trial, error")
        finished = [number for number, error in rows if not error]
        with using(condition.plugins):
            size = max(SAMPLE_SIZE, find_solver(condition.algorithm).lanes)
        stride = max(len(finished) // size, 1)
        return [self._store.trial(key, number) for number in finished[::stride][:size]]

    def _remember(self, sets: list[StoredSet]) -> None:
        self._store.add_origins((s.key, s.code, s.origin.to_json()) for s in sets)
        for stored in sets:
            if earlier := self.sets.get(stored.key):
                del self._by_identity[earlier.origin.identity][stored.key]
            self.sets[stored.key] = stored
            self._index(stored)

    def _index(self, stored: StoredSet) -> None:
        self._by_identity[stored.origin.identity][stored.key] = stored
        self._optima[stored.origin.instance].add(stored.origin.optimum)


def _current_code(algorithm: str) -> str:
    """Return a digest of our code and of the libraries that take part in a method's trials."""
    return digest(code_digest(algorithm), f"numpy {np.__version__}, numba {numba.__version__}")


def _code_identity(stored: StoredSet) -> tuple[str, ...]:
    """Return the method, and the digests of our code and the user's, that made a set."""
    return (stored.origin.algorithm, stored.code, *stored.origin.plugins.values())


def _result(trial: Trial) -> Trial:
    """Return the trial without the fields that depend on timing, or that older formats lack."""
    return trial._replace(
        seconds=0.0, curve=b"", replay="", evaluations=None, evaluation_curve=b"", clock=""
    )


def _sets_in(store: Store) -> Iterator[StoredSet]:
    """Yield the sets whose origins the store holds, the newest first."""
    has_replaced_trials = cache(store.has_replaced_trials)
    for key, code, text in store.origins():
        origin = Origin.from_json(text)
        if origin.before_0_3 and origin.seconds is not None and is_plugin(origin.algorithm):
            origin = replace(origin, may_be_retried=has_replaced_trials())
        yield StoredSet(key, code, origin)


def _sets_of_format_1(folder: Path) -> Iterator[StoredSet]:
    for key, code, fields in origins_of_format_1(folder):
        yield StoredSet(key, code, Origin(**fields))
