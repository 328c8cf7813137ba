"""Set a run's earlier results aside when a plan no longer uses their trials, and say why."""

import itertools
import shutil
import warnings
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from chaostsp.core.errors import InputWarning
from chaostsp.core.text import listed
from chaostsp.experiment.planning.plan import Plan
from chaostsp.experiment.storage.export import SUMMARY, TRIALS
from chaostsp.experiment.storage.manifest import MANIFEST, read_manifest
from chaostsp.experiment.storage.old_versions import doubt_about
from chaostsp.experiment.storage.origin import what_changed
from chaostsp.experiment.storage.reuse import StoredSet


def set_aside_superseded(
    folder: Path, plan: Plan, stored: Mapping[str, StoredSet], rerun: Collection[str]
) -> None:
    """If the plan drops any earlier trials, move the CSV files and manifest to `superseded/<n>/`.

    A warning says which trials are stale, and why. `rerun` names the arms that the user wants run
    again.
    """
    manifest = read_manifest(folder)
    planned: dict[str, int] = {}
    for condition in plan.conditions:
        planned[condition.key] = max(planned.get(condition.key, 0), condition.trials)
    earlier = manifest["conditions"] if manifest else []
    dropped = [old for old in earlier if planned.get(old["key"], 0) < old["trials"]]
    if manifest and not dropped:
        return
    for line in _why_dropped(dropped, plan, stored, rerun):
        warnings.warn(line, InputWarning, stacklevel=1)
    if not any((folder / name).exists() for name in (TRIALS, SUMMARY)):
        return
    places = (folder / "superseded" / str(number) for number in itertools.count(1))
    place = next(place for place in places if not place.exists())
    place.mkdir(parents=True)
    for name in (TRIALS, SUMMARY, MANIFEST):
        if (folder / name).exists():
            try:
                (folder / name).rename(place / name)
            except PermissionError:  # It is open in another program, and is replaced later.
                shutil.copyfile(folder / name, place / name)
    warnings.warn(f"the earlier results are now in {place}", InputWarning, stacklevel=1)


def _why_dropped(
    dropped: list[dict[str, Any]],
    plan: Plan,
    stored: Mapping[str, StoredSet],
    rerun: Collection[str],
) -> list[str]:
    """Return one line for each cause of dropped trials, with the arms and instances concerned."""
    successors = {(c.instance.name, c.label, repr(c.point)): c for c in plan.conditions}
    plugins = {plugin for condition in plan.conditions for plugin in condition.plugins}
    asked_for = {condition.key for condition in plan.conditions if condition.label in rerun}
    by_cause: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for old in dropped:
        new = successors.get((old["instance"], old["label"], repr(old["point"])))
        if new is None or new.key == old["key"] or old["key"] not in stored:
            cause = "are left out: the settings changed (fewer trials, points, arms or instances)"
        elif new.key in asked_for:
            cause = "are run again, as you asked"
        else:
            origin = stored[old["key"]].origin
            why = doubt_about(origin, new.plugins, plugins) or what_changed(origin, new)
            cause = f"are stale: {why}"
        by_cause[cause].append(old)
    lines = []
    for cause, conditions in by_cause.items():
        labels = dict.fromkeys(old["label"] for old in conditions)
        arms = listed([f"“{label}”" if "," in label else label for label in labels])
        instances = listed(list(dict.fromkeys(old["instance"] for old in conditions)))
        lines.append(f"trials of {arms} on {instances} {cause}")
    return lines
