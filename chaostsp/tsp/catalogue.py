"""The bundled instances, and the optima that are known."""

import csv
from functools import cache
from pathlib import Path

from chaostsp.core.bundle import bundled
from chaostsp.core.fingerprint import digest
from chaostsp.tsp.instance import Instance


@cache
def catalogue() -> list[dict[str, str]]:
    """One row per instance and metric. A row with no `file` only records an optimum."""
    with (bundled("instances") / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def bundled_instances() -> dict[str, Path]:
    return {row["name"]: bundled("instances") / row["file"] for row in catalogue() if row["file"]}


def content_digest(instance: Instance) -> str:
    """A digest of the distances alone: no name, label or file format changes it."""
    data = instance.coordinates if instance.has_points else instance.weights
    assert data is not None
    metric = "rounded" if instance.metric.startswith("EUC_") else instance.metric
    return digest(metric, str(data.shape), (data + 0.0).astype("<f8").tobytes())


def known_optimum(instance: Instance) -> float | None:
    """By content, so that an edited file never inherits the optimum of its name."""
    wanted = content_digest(instance)
    return next((float(row["optimum"]) for row in catalogue() if row["digest"] == wanted), None)
