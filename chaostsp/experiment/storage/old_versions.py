"""All that we know about the runs of earlier versions: what they lack, and what they got wrong.

`store.py` has the migrations of the store itself. Old trials were not watched as they ran, so here
alone the user's code is searched for words. At worst, that runs sound trials once more.
"""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chaostsp.core.plugins import Plugin, is_plugin
from chaostsp.experiment.storage.manifest import read_manifest

if TYPE_CHECKING:  # That module loads numba, which reading a run does not need.
    from chaostsp.experiment.storage.origin import Origin

_GLOBAL_GENERATOR = (
    r"\brandom\.(?!default_rng\b)[a-z]|\brandom +as\b|\brandom +import +(?!default_rng|[A-Z])"
)
_THREADS = r"threading|\b_thread|concurrent"
_PROGRAMS = r"subprocess|multiprocessing|joblib|popen|(os\.|os import .*|')system\b"
_IDENTITY = r"\bid\(|'id'"
_SAVED_OBJECTS = r"pickle|joblib|torch|dill"
_RUNGS_ADDED_IN_0_3 = {"chaotic_2opt": "graded"}
"""For each method, the rung above its twin without which a lead cannot be credited to chaos."""


def doubt_about(old: "Origin", own: Collection[Plugin], plugins: Collection[Plugin]) -> str | None:
    """Say why an earlier version may have stored these trials wrongly, or return None.

    Args:
        old: The origin of the stored trials.
        own: The plugins of the arm that would reuse them.
        plugins: The plugins of every arm of the run, since one arm could disturb another.
    """
    if old.before_0_3:
        version, fault = "a version of chaostsp before 0.3.0", _fault_of_0_2(old, own, plugins)
    elif old.before_0_4 and is_plugin(old.algorithm):
        version, fault = "chaostsp 0.3.0", _fault_of_0_3(own)
    else:
        return None
    return fault and f"{version} may have stored them wrongly ({fault})"


def _fault_of_0_2(old: "Origin", own: Collection[Plugin], run: Collection[Plugin]) -> str | None:
    if any(plugin.has_helpers for plugin in own):
        return "it could run another file of the same name in place of a module that is imported"
    if any(one.mentions(_GLOBAL_GENERATOR) and not one.mentions(r"seed\(") for one in own):
        return "it did not seed the global `random` and `np.random`"
    if any(plugin.mentions("capped_matrix|writeable|setflags") for plugin in run):
        return "one arm could change the distances that another saw"
    if old.seconds is not None and (
        any(plugin.mentions(_PROGRAMS) for plugin in own)
        or any(plugin.mentions(_THREADS) for plugin in run)
    ):
        return "it did not count the time of other threads and programs correctly"
    if old.may_be_retried:
        return "it ran a trial again if it had given no tour in time"
    return None


def _fault_of_0_3(own: Collection[Plugin]) -> str | None:
    if any(plugin.has_helpers or plugin.mentions(_SAVED_OBJECTS) for plugin in own):
        return "it could run a second copy of one of your modules"
    if any(plugin.mentions(_IDENTITY) for plugin in own):
        return "a cache that is keyed by `id` could mistake one instance for another"
    return None


def origins_of_format_1(folder: Path) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield each key, a stand-in for its code's digest and the fields of its origin, newest first.

    Format 1 describes its trials only in the manifest, and in those under `superseded/`.
    """
    earlier = sorted(folder.glob("superseded/*"), key=lambda path: path.name.zfill(9), reverse=True)
    names = ("instance", "algorithm", "params", "renumber", "seed", "plugins")
    for place in (folder, *earlier):
        manifest = read_manifest(place)
        if manifest is not None and manifest["format"] == 1:
            for entry in manifest["conditions"]:
                instance = manifest["instances"][entry["instance"]]
                fields = {name: entry[name] for name in names}
                fields |= {"checksum": instance["checksum"], "optimum": instance["optimum"]}
                yield entry["key"], f"format 1, manifest {place.name}", fields


def clock_before_format_3(condition: Mapping[str, Any]) -> str:
    """Return what a trial's time measures. Only a plugin without a budget had elapsed time."""
    by_the_wall = is_plugin(condition["algorithm"]) and not condition.get("seconds")
    return "elapsed" if by_the_wall else "processor"


def missing_rung(algorithm: str, ladder: Collection[str]) -> str | None:
    """Return the rung that today's ladder has, and that a run of version 0.2.0 lacks."""
    added = _RUNGS_ADDED_IN_0_3.get(algorithm) if "twin" in ladder else None
    return None if added in ladder else added
