"""Find what each column of a table of results means: its role.

The user's `--columns` come first, and the other roles go by the columns' titles. `propose` looks
further, at titles in other languages and at the cells, but only to suggest a command.
"""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from chaostsp.analysis.importing.grid import Column, Grid, letters
from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.core.arrays import Ints
from chaostsp.core.errors import InputError
from chaostsp.core.text import shortened
from chaostsp.tsp.loading import known_name

Roles = dict[str, Column]

MEAN = r"mean|average|avg|ave"
STATISTIC = (
    r"best|worst|min|max|minimum|maximum|median|std|stdev|stddev|std\.? dev\.?|sd|variance|"
    r"standard deviation|gap|error|err|rpd|pd|time|seconds|p|p.?value|count"
)
SIZE = re.compile(r"n|(problem|instance)?size|(n|no|num|number)?(of)?(cities|nodes)|dim|dimension")
_MEASURES = "length distance cost fitness"
_SYNONYMS = {
    "instance": "instance instances instancename problem problems probleminstance problemname "
    "dataset benchmark tsp tspinstance tsplib testcase inst file filename",
    "arm": "arm label variant configuration config",
    "algorithm": "algorithm algorithms algorithmname method methods algo alg solver optimizer "
    "optimiser heuristic approach",
    "length": "length tourlength bestlength finallength besttourlength routelength pathlength len "
    "distance totaldistance bestdistance tourdistance dist cost tourcost bestcost totalcost "
    "objective objectivevalue obj fitness bestfitness result value score",
    "mean": "mean average avg "
    + " ".join(f"{m}{x} {x}{m}" for m in ("mean", "average", "avg") for x in _MEASURES.split()),
    "best": "best",
    "trial": "trial run trialnumber runnumber trialno runno trialid runid repetition rep "
    "replicate replication repeat",
    "seed": "seed randomseed runseed",
    "seconds": "seconds secs sec time times runtime runtimes cputime cpu cpuseconds elapsed "
    "elapsedtime walltime duration timesec timeseconds timems runtimems ms",
    "evaluations": "trialevaluations evaluations evals functionevaluations nfe nfev fes nevals",
    "iterations": "iterations iters generations",
    "tour": "tour besttour route bestroute permutation",
    "optimum": "optimum opt optimal optimallength optimalvalue optimalsolution optimumlength "
    "knownoptimum bks bestknown bestknownsolution",
    "valid": "valid feasible",
    "error": "error",
}
_TITLES_OF = {role: words.split() for role, words in _SYNONYMS.items()}
"""The titles that give a column each role, as `letters` writes them, with the preferred first."""
TITLES = frozenset(title for titles in _TITLES_OF.values() for title in titles)
LENGTH_ROLES = ("length", "mean", "best")
_MUST_BE_CLEAR = ("instance", "length")
"""If several columns could have one of these roles, one must have the role's very name."""

# Parts of titles in several languages. They only shape a proposal.
_HINTS = {
    "instance": r"inst|prob|data|file|archiv|arquiv|fich|plik|graph|map|name|nom|实例|数据",
    "size": r"^n$|size|cit|ciud|cidad|vill|node|nod|vert|point|punt|pont|dim|tama|tail|rozm|städ",
    "arm": r"alg|meth|mét|meto|verfahr|heur|solver|strat|алг|мет|算法|方法",
    "trial": r"^run|trial|exec|ejec|exper|lauf|rep|essai|prób",
    "length": r"dist|len|long|läng|cost|cust|coût|kos|fit|tour|bestf|result|wyn|valu|valor|sol|"
    r"długo|lungh|длин|рассто|距离|长度",
    "step": r"it[eé]r|^it$|gen|[eé]po|step|pas|schritt|eval|time|итер|покол|迭代|代",
    "mean": r"mean|av[eg]|m[eé]di[ao]\b|prom|moy|mittel|[śs]redn|средн|平均",
    "other": r"time|tiemp|temp|zeit|czas|врем|时间|sec|\bm?s\b|std|dev|desv|gap|err|%|ratio|opt\b|"
    r"optim|known|worst|max|initial|iter|gen|seed|mem",
}


def find_column(grid: Grid, wanted: str) -> Column | None:
    """Return the column with this title, or else at this place, counted from 1."""
    for spelling in (str, lambda title: " ".join(title.casefold().split())):
        found = [column for column in grid.columns if spelling(column.title) == spelling(wanted)]
        if len(found) > 1:
            raise InputError(f"two columns are titled {wanted!r}. Give the place of one, from 1.")
        if found:
            return found[0]
    is_place = wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(grid.columns)
    return grid.columns[int(wanted) - 1] if is_place else None


def name_of(grid: Grid, *columns: Column) -> str:
    """Return what stands for these columns in an option: their titles, or else their places."""
    titles = [column.title for column in grid.columns]
    names = []
    for column in columns:
        is_clear = titles.count(column.title) == 1 and re.fullmatch(r"[^+,=]{1,40}", column.title)
        names.append(column.title if is_clear else str(grid.columns.index(column) + 1))
    return "+".join(names)


def assigned_columns(grid: Grid, columns: Mapping[str, str]) -> dict[str, list[Column]]:
    """Return the columns that the user has given each role."""
    assigned: dict[str, list[Column]] = {role: [] for role in columns}
    for role, text in columns.items():
        parts = text.split("+") if text else []
        while parts:  # A title may itself hold a plus, so the longest that fits is taken.
            titles = ["+".join(parts[:count]).strip() for count in range(len(parts), 0, -1)]
            found = [find_column(grid, title) for title in titles]
            if not any(found):
                raise UnclearTable(f"it has no column {titles[-1]!r} for the {role}.", Options())
            assigned[role].append(column := next(filter(None, found)))
            parts = parts[len(parts) - found.index(column) :]
    return assigned


def roles_by_title(grid: Grid, columns: list[Column], settled: Collection[str] = ()) -> Roles:
    """Return the column of each role that is not yet settled.

    The instances may also be found by content, as in a column that names bundled ones.
    """
    roles: Roles = {}
    has_length = not set(settled).isdisjoint(LENGTH_ROLES)
    for role, titles in _TITLES_OF.items():
        if role in settled or (role in LENGTH_ROLES and has_length):
            continue
        found = [column for title in titles for column in columns if column.key == title]
        if role in LENGTH_ROLES:  # `objective` may say what was measured, and not how much.
            found = [column for column in found if column.holds_numbers]
        if len(found) > 1:
            is_clear = found[0].key == role or role not in _MUST_BE_CLEAR
            if found[0].title == found[1].title or not is_clear:
                likeliest = max(found, key=_likeness_to_a_length) if role == "length" else found[0]
                raise UnclearTable(
                    f"the columns {shown(found[0])} and {shown(found[1])} could both hold the "
                    f"{role}.",
                    Options({role: name_of(grid, likeliest)}),
                )
        if found:
            roles[role] = found[0]
    if not has_length and roles.keys().isdisjoint(LENGTH_ROLES):
        for role in roles.keys() & {"arm", "algorithm"}:
            if roles[role].holds_numbers:  # These are the lengths of an arm called `heuristic`.
                del roles[role]
    if "instance" not in roles and "instance" not in settled:
        texts = [c for c in columns if c not in roles.values() and not c.holds_numbers]
        if named := [column for column in texts if any(map(known_name, column.texts[:1000]))]:
            roles["instance"] = named[0]
    return roles


def shown(column: Column) -> str:
    """Return a column's title for a message."""
    return repr(shortened(column.title)) if column.title else "(no title)"


def propose(grid: Grid, roles: Roles, lengths: Sequence[Column] = ()) -> Options:
    """Return the likeliest roles that the table lacks. `lengths` are columns that may be arms."""
    rest = [c for c in grid.columns if c not in roles.values() and c not in lengths]
    texts = [column for column in rest if column.holds_names]
    numbers = [column for column in rest if column.holds_numbers and any(column.texts)]
    proposal: dict[str, list[Column]] = {}

    def take(role: str, candidates: Sequence[Column], hint: str = "") -> None:
        taken = [column for own in proposal.values() for column in own]
        free = [c for c in candidates if c not in taken and (not hint or hints_at(hint, c.title))]
        is_known = role in roles or (role == "arm" and ("algorithm" in roles or len(lengths) > 1))
        if free and role not in proposal and not is_known:
            proposal[role] = free[:1]

    take("arm", texts, "arm")
    take("instance", texts, "instance")
    take("instance", [c for c in numbers if not hints_at("length", c.title)], "size")
    take("trial", [column for column in numbers if column.counts_up], "trial")
    take("instance" if len(lengths) > 1 else "arm", [c for c in texts if 1 < c.distinct < 200])
    take("instance", [column for column in texts if 2 < 2 * column.distinct <= len(grid.places)])
    if len(lengths) > 1:
        has_trials = "trial" in roles or "trial" in proposal
        proposal["length" if has_trials else "mean"] = list(lengths)
    elif roles.keys().isdisjoint(LENGTH_ROLES):
        taken = [column for own in proposal.values() for column in own]
        candidates = [c for c in (*lengths, *numbers) if c not in taken and not c.counts_up]
        if best := max(candidates, key=_likeness_to_a_length, default=None):
            proposal["mean" if hints_at("mean", best.title) else "length"] = [best]
            settings = [c for c in candidates if c is not best and splits_evenly(c.codes)]
            if settings and {*roles, *proposal}.isdisjoint(("arm", "algorithm")):
                proposal["arm"] = settings
    return Options({role: name_of(grid, *columns) for role, columns in proposal.items()})


def hints_at(kind: str, title: str) -> bool:
    """Return whether a title has a word, in some language, that suggests a kind of column."""
    return re.search(_HINTS[kind], title[:200].casefold().replace("_", " ")) is not None


def splits_evenly(codes: Ints) -> bool:
    """Return whether several cells come equally often, and more than once, as a setting's do."""
    counts = np.unique(codes, return_counts=True)[1]
    return len(counts) > 1 and bool(counts.min() == counts.max() > 1)


def _likeness_to_a_length(column: Column) -> tuple[bool, bool, bool, bool, float]:
    size = float(np.median(np.nan_to_num(column.bare()[0].numbers())))
    return (
        not hints_at("other", column.title) or letters(column.title).startswith("bestf"),
        hints_at("mean", column.title),
        hints_at("length", column.title),
        column.distinct > 1 and not 1e9 < size < 3e9,  # That would be a date, in Unix time.
        size * (size < 1e9),
    )
