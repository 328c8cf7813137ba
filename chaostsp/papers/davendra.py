"""The values printed by Davendra, Zelinka, Senkerik and Bialic-Davendra (2010)."""

from chaostsp.papers.claims import OUR_SETTINGS, Claim, Table, Trials, both_readings

PAPER = "Davendra et al."

_SOURCES = {"EDE": ("uniform",), "EDEC": ("lozi", "delayed_logistic")}
_STAND_INS = tuple(f"random50{letter}" for letter in "abcde")
_COLUMNS_3 = ("ACS", "SA", "EN", "SOM", "EDE", "EDEC")
_TABLE_3 = {
    "set 1": "5.88 5.88 5.98 6.06 5.98 5.89",
    "set 2": "6.05 6.01 6.03 6.25 6.04 6.02",
    "set 3": "5.58 5.65 5.70 5.83 5.69 5.61",
    "set 4": "5.74 5.81 5.86 5.87 5.81 5.78",
    "set 5": "6.18 6.33 6.49 6.70 6.48 6.21",
    "average": "5.88 5.93 6.01 6.14 6.00 5.90",
}
# ACS-3-opt's best and mean, EDE's mean, EDEC's mean
_TABLE_4 = {
    "p43": ("5620", "5620", "5639", "5620"),
    "ry48p": ("14422", "14422", "15074", "14525"),
    "ft70": ("38673", "38679.8", "40285", "39841"),
    "kro124p": ("36230", "36230", "41180", "39574"),
    "ftv170": ("2755", "2755", "6902", "4578"),
}
_NOTES = (
    "EDE draws from the ordinary generator; EDEC pools the Lozi and delayed logistic maps.",
    "Amended: every child gets one Or-opt sweep before selection.",
    "The paper quotes the other methods without their settings, so those are ours.",
)


def _readings(config: str, method: str, *instances: str) -> dict[str, Trials]:
    if method in _SOURCES:
        return both_readings(config, *instances, source=_SOURCES[method])
    return {OUR_SETTINGS: Trials(config, method, instances)}


def _table_3() -> list[Claim]:
    instances = [*((name,) for name in _STAND_INS), _STAND_INS]
    return [
        Claim(
            row,
            method,
            printed,
            "mean",
            _readings("davendra_table3", method, *names),
            printed_best=min(map(float, values.split())),
        )
        for (row, values), names in zip(_TABLE_3.items(), instances, strict=True)
        for method, printed in zip(_COLUMNS_3, values.split(), strict=True)
    ]


def _row_4(name: str, best: str, *means: str) -> list[Claim]:
    claims = [
        Claim(name, "ACS-3-opt best", best, "best", _readings("davendra_table4", "ACS-3-opt", name))
    ]
    return claims + [
        Claim(name, f"{method} mean", printed, "mean", _readings("davendra_table4", method, name))
        for method, printed in zip(("ACS-3-opt", *_SOURCES), means, strict=True)
    ]


TABLES = [
    Table(
        "davendra-3",
        PAPER,
        "Table 3: mean length on five sets of 50 cities",
        _table_3(),
        (
            "The paper's city sets could not be found. We measure on random50a to random50e, so "
            "only the gaps compare: ours to the optimum, the printed ones to their row's best.",
            *_NOTES,
        ),
    ),
    Table(
        "davendra-4",
        PAPER,
        "Table 4: asymmetric instances",
        [claim for name, values in _TABLE_4.items() for claim in _row_4(name, *values)],
        _NOTES,
    ),
]
