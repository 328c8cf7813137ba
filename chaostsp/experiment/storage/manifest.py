"""Find a run folder, and read and write its `manifest.json`, which describes the run."""

import json
import math
import os
import platform
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chaostsp import __version__
from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.core.errors import InputError
from chaostsp.core.files import describe, reading, user_path, write_text
from chaostsp.core.limits import MAX_RESULTS_BYTES
from chaostsp.experiment.storage.store import FORMAT, check_format

if TYPE_CHECKING:
    from chaostsp.experiment.planning.condition import Condition
    from chaostsp.experiment.planning.plan import Plan
    from chaostsp.tsp.instance import Instance

MANIFEST = "manifest.json"

_CONFIG_KEY = re.compile(rb"""^[^#\n]*?\b(instances?|arms|algorithm)["']? *:""", re.MULTILINE)


def is_config_file(name: str) -> bool:
    """Return whether a name is that of a YAML file."""
    return Path(name).suffix.lower() in (".yaml", ".yml")


def results_file(name: str, out: Path) -> Path | None:
    """Return the path of a file of results, or None if the name is that of a run or a config.

    A file with an unusual ending holds results unless it has a config's keys. A run's
    `summary.csv` stands for the run.
    """
    path = user_path(name)
    if is_config_file(name) or os.path.isdir(path):  # noqa: PTH112 (the name may be too long)
        return None
    if path.name == "summary.csv" and stored_run(name, out):
        return None
    is_table = re.search(r"\.(csv|tsv)(\.gz)?$", name, re.IGNORECASE) is not None
    if not os.path.exists(path):  # noqa: PTH110
        is_run = (out / "runs" / name / MANIFEST).is_file() if len(name) < 200 else False
        return path if is_table and not is_run else None
    if is_table or not path.is_file():  # A pipe cannot be read twice.
        return path
    if not path.suffix and stored_run(name, out):
        return None
    with reading(path, MAX_RESULTS_BYTES) as file:
        return None if _CONFIG_KEY.search(file.head.replace(b"\0", b"")) else path


def find_run(name: str, out: Path) -> Path | None:
    """Return the folder of a run given by its path, its name, a CSV file in it or its config."""
    path = Path(name)
    by_file = path.parent if path.suffix == ".csv" else out / "runs" / path.stem
    places = (path, out / "runs" / name, by_file)
    return next((place for place in places if (place / MANIFEST).is_file()), None)


def stored_run(name: str, out: Path) -> Path | None:
    """Return a run's folder as `find_run` does, but None for a config, which must be run first."""
    return None if is_config_file(name) else find_run(name, out)


def write_manifest(
    folder: Path,
    plan: "Plan",
    exponents: Mapping[str, MeasuredExponent],
    digests: Mapping[str, str],
    complete: bool,
) -> None:
    """Describe the plan and its Lyapunov exponents.

    Args:
        folder: The run's folder.
        plan: The plan, whose conditions have their keys.
        exponents: The exponents that are known, by condition key.
        digests: The digest of the code that measures each exponent, by condition key.
        complete: Whether every trial has been run.
    """
    from importlib import metadata  # It is slow to import, and most commands write no manifest.

    instances = {c.instance.name: c.instance for c in plan.conditions}
    manifest = {
        "format": FORMAT,
        "name": plan.config.name,
        "complete": complete,
        "config": plan.config.document.value,
        "instances": {name: _describe_instance(i) for name, i in instances.items()},
        "conditions": [_describe(c, exponents.get(c.key), digests[c.key]) for c in plan.conditions],
        "versions": {
            "chaostsp": __version__,
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in ("numpy", "numba", "llvmlite")},
        },
        "machine": {
            "system": platform.system(),
            "cpu": platform.machine(),
            "cores": os.cpu_count(),
        },
    }
    write_text(folder / MANIFEST, _as_json(manifest))


def _as_json(manifest: dict[str, Any]) -> str:
    """Return JSON with one line for each condition, which is much faster than indenting them."""
    encode = json.JSONEncoder(ensure_ascii=False, default=repr).encode
    entries = []
    for name, value in manifest.items():
        if name == "conditions":
            text = "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        else:
            text = json.dumps(value, indent=1, ensure_ascii=False, default=repr)
            text = text.replace("\n", "\n ")
        entries.append(f' "{name}": {text}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _describe_instance(instance: "Instance") -> dict[str, Any]:
    return {
        "checksum": instance.checksum,
        "cities": instance.size,
        "metric": instance.metric,
        "optimum": instance.optimum,
    }


def _describe(
    condition: "Condition", exponent: MeasuredExponent | None, code: str
) -> dict[str, Any]:
    value, error = exponent or (None, 0.0)
    return {
        "key": condition.key,
        "instance": condition.instance.name,
        "algorithm": condition.algorithm,
        "label": condition.label,
        "control": condition.control,
        "point": condition.point,
        "params": {**condition.defaults, **condition.params},
        "renumber": condition.renumber,
        "seed": condition.seed,
        "trials": condition.trials,
        "plugins": {plugin.reference: plugin.digest for plugin in condition.plugins},
        "seconds": condition.seconds,
        "max_evaluations": condition.max_evaluations,
        "margin": condition.margin,
        "ladder": dict(condition.ladder),
        "untuned": condition.untuned,
        "maps": condition.maps,
        "repeats": condition.repeats,
        "solve_arguments": condition.solve_arguments,
        "fits_schedule": condition.fits_schedule,
        # JSON has no infinite number.
        "lyapunov": value if value is None or math.isfinite(value) else str(value),
        "lyapunov_error": error,
        "lyapunov_code": None if exponent is None else code,
    }


def stored_exponents(
    manifest: dict[str, Any] | None, digests: Mapping[str, str]
) -> dict[str, MeasuredExponent]:
    """Return, by condition key, the stored exponents that code with these digests measured."""
    return {
        c["key"]: MeasuredExponent(float(c["lyapunov"]), c["lyapunov_error"])
        for c in (manifest["conditions"] if manifest else [])
        if c.get("lyapunov_code") and c["lyapunov_code"] == digests.get(c["key"])
    }


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """Return a folder's manifest, or None if it has none that can be understood."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        version = int(manifest["format"])
        check_format(path, version)
        if not all("key" in condition for condition in manifest["conditions"]):
            return None
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {describe(error)}") from None
    return dict(manifest)
