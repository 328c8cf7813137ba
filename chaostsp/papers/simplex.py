"""The values printed in the paper on chaos on a simplex (SICE 2002)."""

from chaostsp.papers.claims import AMENDED, AS_PRINTED, Claim, Table, Trials

PAPER = "Simplex paper"

# route: its length, and the per cent of trials that end in it under each schedule
_ROUTES = {
    (1, 2, 5, 3, 4): ("26.63", {"classical": "2.5", "hybrid": "20.8"}),
    (1, 4, 3, 2, 5): ("27.61", {"classical": "0.1", "hybrid": "14.3"}),
    (1, 3, 2, 5, 4): ("27.80", {"classical": "0.3", "hybrid": "13.8"}),
    (1, 3, 5, 2, 4): ("28.40", {"classical": "0.6", "hybrid": "9.4"}),
    (1, 2, 5, 4, 3): ("28.73", {"classical": "1.2", "hybrid": "9.1"}),
}


def _name(route: tuple[int, ...]) -> str:
    return "-".join(map(str, route))


def _arms(schedule: str, *readings: str) -> dict[str, Trials]:
    return {r: Trials("simplex", f"{schedule} {r}", ("simplex5",)) for r in readings}


TABLES = [
    Table(
        "simplex-2",
        PAPER,
        "Table 2: the five shortest routes",
        [
            Claim(_name(route), "length", length, "route", _arms("hybrid", AS_PRINTED), route)
            for route, (length, _) in _ROUTES.items()
        ],
        ("Computed from the printed coordinates. The last two printed lengths are 0.01 short.",),
    ),
    Table(
        "simplex-3",
        PAPER,
        "Table 3: the trials that end in each route",
        [
            Claim(
                _name(route), f"{name}, %", share, "share", _arms(name, AS_PRINTED, AMENDED), route
            )
            for route, (_, shares) in _ROUTES.items()
            for name, share in shares.items()
        ],
        (
            "Amended, both fitted: the logarithms are floored at log 1e-7, and the hybrid "
            "restarts from its candidate at each cooling.",
            "The classical column depends on rounding, and its small values match almost anything.",
        ),
    ),
]
