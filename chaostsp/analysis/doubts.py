"""What watching a user's method has shown to be wrong with its trials, in sentences.

`core/watching.py` records what a method does, and `experiment/storage/replays.py` finds out whether
it repeats. A sound method gets none of these sentences.
"""

import math
from collections.abc import Callable, Iterable, Sequence

from chaostsp.analysis.groups import Group
from chaostsp.core.plugins import is_plugin
from chaostsp.core.text import listed
from chaostsp.core.watching import Sign

UNUSED_SHARE = 0.1
"""An arm may leave this share of its evaluations unused, as when a generation does not fit."""

_MAY_BE_UNEQUAL = "so the budgets may be unequal"


def doubts_about(groups: Iterable[Group]) -> list[str]:
    """Return a sentence for each reason not to trust the trials of some of these arms."""
    by_label: dict[str, list[Group]] = {}
    for group in groups:
        is_users = is_plugin(group.algorithm) and not group.is_imported
        if (is_users or group.repeats is False) and len(group.lengths):
            by_label.setdefault(group.label, []).append(group)
    arms_by_doubt: dict[str, list[str]] = {}
    for label, own in by_label.items():
        for doubt in filter(None, (check(own) for check in _CHECKS)):
            arms_by_doubt.setdefault(doubt, []).append(f"“{label}”" if "," in label else label)
    return [
        doubt.replace("ARMS", f"the {'arm' if len(arms) == 1 else 'arms'} {listed(arms)}", 1)
        for doubt, arms in arms_by_doubt.items()
    ]


def unused_maps(groups: Sequence[Group]) -> list[str]:
    """Return the maps that an arm was given, and from which none of its trials drew a number."""
    if _has_sign(groups, Sign.DREW_ELSEWHERE):
        return []
    used = {source for group in groups for source, count in group.drawn.items() if count}
    return list(dict.fromkeys(s for group in groups for s in group.drawn if s not in used))


def uses_no_map(groups: Sequence[Group]) -> bool:
    """Return whether an arm was given maps, and drew from none of them."""
    return bool(unused_maps(groups)) and not any(any(group.drawn.values()) for group in groups)


def _has_sign(groups: Sequence[Group], sign: Sign) -> bool:
    return any(sign in group.signs for group in groups)


def _does_not_repeat(groups: Sequence[Group]) -> str | None:
    if all(group.repeats is not False for group in groups):
        return None
    return (
        "The trials of ARMS do not repeat: run again in a fresh process, one gave another tour. "
        "The method may draw from a generator without a seed, or keep a global variable from one "
        "trial to the next, and in that case its trials are not independent."
    )


def _ignores_a_map(groups: Sequence[Group]) -> str | None:
    if not (unused := unused_maps(groups)):
        return None
    return (
        f"In ARMS, the method drew no number from {listed(unused)}. A library may have made a "
        "generator of its own: call it inside `with chaostsp.drawing_from(source, seed):`."
    )


def _lets_ordinary_numbers_slip(groups: Sequence[Group]) -> str | None:
    given_a_map = any(group.drawn for group in groups)
    if not (given_a_map and _has_sign(groups, Sign.DREW_ORDINARY_NUMBERS)):
        return None
    return (
        "In ARMS, ordinary random numbers slipped past `drawing_from`, so only some of the numbers "
        "came from the map. Run the method once with `chaostsp solve`, which says how they did."
    )


def _uncounted(groups: Sequence[Group], sign: Sign) -> bool:
    """Return whether the method showed this sign under a budget, and counted nothing itself."""
    return any(
        group.max_evaluations and sign in group.signs and Sign.COUNTED_ITSELF not in group.signs
        for group in groups
    )


def _reads_the_matrix(groups: Sequence[Group]) -> str | None:
    if not _uncounted(groups, Sign.READ_MATRIX):
        return None
    return (
        "In ARMS, the method reads `instance.matrix` and reports no evaluations of its own, "
        f"{_MAY_BE_UNEQUAL}. Report them with `instance.count_evaluations(k)`, with k = 0 if it "
        "evaluates nothing that way."
    )


def _evaluates_elsewhere(groups: Sequence[Group]) -> str | None:
    if not _uncounted(groups, Sign.EVALUATED_ELSEWHERE):
        return None
    return (
        "In ARMS, the method evaluates tours in another process, where they are not counted, "
        f"{_MAY_BE_UNEQUAL}. Report them with `instance.count_evaluations(k)`."
    )


def _leaves_its_budget_unused(groups: Sequence[Group]) -> str | None:
    counted = [g for g in groups if g.max_evaluations and g.mean_evaluations > 0]
    if not counted:
        return None
    made = math.fsum(group.mean_evaluations for group in counted) / len(counted)
    budget = counted[0].max_evaluations or 0
    if made >= (1 - UNUSED_SHARE) * budget:
        return None
    return (
        f"In ARMS, a trial made {made:,.0f} evaluations on average, against a budget of "
        f"{budget:,}, {_MAY_BE_UNEQUAL}."
    )


def _never_gives_a_tour(groups: Sequence[Group]) -> str | None:
    if any(len(group.tours) or group.errors for group in groups):
        return None
    return (
        "No trial of ARMS gave a tour. End a function with `return tour`, or `yield` each new best "
        "tour. For a net, `chaostsp trace` shows where it ends."
    )


_CHECKS: tuple[Callable[[Sequence[Group]], str | None], ...] = (
    _does_not_repeat,
    _ignores_a_map,
    _lets_ordinary_numbers_slip,
    _reads_the_matrix,
    _evaluates_elsewhere,
    _leaves_its_budget_unused,
    _never_gives_a_tour,
)
