"""Instances by bundled name or by path."""

import csv
from pathlib import Path

import numpy as np
import tsplib95

from chaostsp.core.bundle import bundled
from chaostsp.tsp.instance import Instance

METRIC_CHOICES = ("tsplib", "euclidean", "rounded", "haversine")


def load_instance(source: str | Path, metric: str | None = None) -> Instance:
    """Load a bundled instance by name, or a file by path."""
    rows = list(csv.DictReader((bundled("instances") / "catalogue.csv").open()))
    rows = [row for row in rows if row["name"] == source]
    path = bundled("instances") / rows[0]["file"] if rows else Path(source)
    optimum = next((float(r["optimum"]) for r in rows if r["metric"] == (metric or "")), None)
    if path.suffix == ".csv":
        points = np.loadtxt(path, delimiter=",", skiprows=1)
        numbers = np.arange(1, len(points) + 1)
        return Instance(path.stem, numbers, "euclidean", points, optimum=optimum)
    problem = tsplib95.load(path)
    nodes = list(problem.get_nodes())
    numbers = np.arange(1, len(nodes) + 1)
    if problem.edge_weight_type == "EXPLICIT":
        weights = np.array([[problem.get_weight(a, b) for b in nodes] for a in nodes], float)
        np.fill_diagonal(weights, 0)
        return Instance(path.stem, numbers, "EXPLICIT", weights=weights, optimum=optimum)
    points = np.array([problem.node_coords[a] for a in nodes], float)
    return Instance(path.stem, numbers, metric or problem.edge_weight_type, points, optimum=optimum)
