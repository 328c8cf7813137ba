"""The values printed by Yuan, Yang, Wu, Liao and Li (2007)."""

from chaostsp.papers.claims import OUR_SETTINGS, Claim, Measure, Table, Trials, both_readings

PAPER = "Yuan et al."

_COLUMNS: dict[str, Measure] = {
    "best": "best",
    "worst": "worst",
    "average": "mean",
    "error, %": "gap",
}
_TABLE_2 = {
    "burma14": "30.9062 31.022 30.9245 0.14",
    "oliver30": "425.6542 457.2354 432.2231 2.00",
    "att48": "33534 39679 34556 3.08",
    "eil51": "427 466 442 3.76",
}
_TABLE_3 = {
    "SA": "424.6918 479.8312 438.5223",
    "GA": "467.6844 502.5742 483.4572",
    "ACS": "441.9581 499.9331 450.0346",
    "proposed": "425.6542 457.2354 432.2231",
}
_TABLE_4 = {
    "SA": "35176 40536 34958",
    "GA": "38732 42458 38541",
    "ACS": "36532 42234 35876",
    "proposed": "33534 39679 34556",
}
NO_SUCH_TOUR = {
    "30.9062": ("30.8785", "31.2088"),
    "31.022": ("30.8785", "31.2088"),
    "425.6542": ("425.6490", "425.6763"),
    "33534": ("33522", "33546"),
}
"""Printed lengths that fall between those of two consecutive tours; the tests enumerate them."""

_AMENDMENT = (
    "Amended: each difference is taken from the tour it is added to, and a 2-opt sweep follows. "
    "The paper prints no budget: we run 30 particles × 1,000 as printed, and 20 × 50 amended."
)
_QUOTED = "The paper quotes SA, GA and ACS without their settings, so those are ours."


def _row(row: str, values: str, readings: dict[str, Trials]) -> list[Claim]:
    printed = dict(zip(_COLUMNS, values.split(), strict=False))
    claims = []
    for column, value in printed.items():
        reason = ""
        if value in NO_SUCH_TOUR:
            reason = "no tour lies between {} and {}".format(*NO_SUCH_TOUR[value])
        elif column == "average" and float(value) < float(printed["best"]):
            reason = f"it is below the printed best, {printed['best']}"
        claims.append(Claim(row, column, value, _COLUMNS[column], readings, impossible=reason))
    return claims


def _comparison(instance: str, rows: dict[str, str]) -> list[Claim]:
    claims = []
    for method, values in rows.items():
        ours = {OUR_SETTINGS: Trials("yuan", method, (instance,))}
        claims += _row(
            method, values, both_readings("yuan", instance) if method == "proposed" else ours
        )
    return claims


TABLES = [
    Table(
        "yuan-2",
        PAPER,
        "Table 2: four instances",
        [c for name, row in _TABLE_2.items() for c in _row(name, row, both_readings("yuan", name))],
        (
            "The printed optima imply the metrics: burma14 and oliver30 unrounded Euclidean, "
            "att48 and eil51 rounded.",
            _AMENDMENT,
        ),
    ),
    Table(
        "yuan-3",
        PAPER,
        "Table 3: oliver30",
        _comparison("oliver30", _TABLE_3),
        (_AMENDMENT, _QUOTED),
    ),
    Table("yuan-4", PAPER, "Table 4: att48", _comparison("att48", _TABLE_4), (_AMENDMENT, _QUOTED)),
]
