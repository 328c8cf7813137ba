"""Methods with caches, annotations and argument names of their own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import tools

if TYPE_CHECKING:
    from collections.abc import Sequence

    import chaostsp

TOURS = {}


def cached_by_the_matrix(instance, seed):
    return TOURS.setdefault(id(instance.matrix), tools.walk(instance))


def cached_by_the_instance(instance, seed):
    return TOURS.setdefault(("instance", id(instance)), tools.walk(instance))


def annotated(instance: chaostsp.Instance, seed: int) -> Sequence[int]:
    return tools.walk(instance)


def oddly_named(points, unused):
    return list(range(points.size))


def plain(instance, seed):
    return tools.walk(instance)
