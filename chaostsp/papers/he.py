"""The values printed by He, Wang and Xu. GM is the rate of optimal tours; NI, the iterations."""

from collections.abc import Mapping

from chaostsp.papers.claims import OUR_SETTINGS, Claim, Table, Trials, both_readings

PAPER = "He et al."

_GM, _NI = "GM, %", "NI"
_TABLE_1 = {0.1: "19", 0.05: "33", 0.015: "80", 0.008: "138", 0.003: "350", 0.001: "1022"}
_TABLE_2 = {1.0: "175", 0.8: "159", 0.6: "139", 0.45: "119", 0.3: "93", 0.1: "80"}
_TABLE_3 = {10628: "22", 10835: "63", 10926: "10", 11298: "5"}
_TABLE_4 = {0.1: "19", 0.05: "33", 0.015: "80", 0.01: "112", 0.005: "208", 0.003: "350"}
_CHEN_AIHARA = {
    0.015: ("98.9", "81"),
    0.01: ("99.4", "119"),
    0.005: ("99.9", "234"),
    0.003: ("100", "398"),
}
_AMENDMENT = "Amended: all neurons share one noise generator, from a fitted z(0) = 0.5."
_NUMBERING = "The 100% holds for this numbering of the cities only: see does_chaos_help."
_ATT48 = "The paper gives no unit of distance for att48, and none that we tried reproduces it."


def _sweep(config: str, name: str, symbol: str, counts: Mapping[float, str]) -> list[Claim]:
    claims = []
    for x, count in counts.items():
        column, readings = f"{symbol} = {x:g}", both_readings(config, "hopfield10", **{name: (x,)})
        claims.append(Claim(_GM, column, "100", "optimal", readings))
        claims.append(Claim(_NI, column, count, "iterations", readings))
    return claims


def _pair(row: str, net: str, gm: str, ni: str, readings: Mapping[str, Trials]) -> list[Claim]:
    return [
        Claim(row, f"{net} {_GM}", gm, "optimal", readings),
        Claim(row, f"{net} {_NI}", ni, "iterations", readings),
    ]


def _table_4() -> list[Claim]:
    claims = []
    for beta, count in _TABLE_4.items():
        row, point = f"β = {beta:g}", {"beta": (beta,)}
        claims += _pair(row, "He", "100", count, both_readings("he_table4", "hopfield10", **point))
        if beta in _CHEN_AIHARA:
            ours = {OUR_SETTINGS: Trials("he_table4", "chen-aihara", ("hopfield10",), point)}
            claims += _pair(row, "Chen", *_CHEN_AIHARA[beta], ours)
    ours = {OUR_SETTINGS: Trials("he_att48", "chen-aihara", ("att48",))}
    claims += _pair("att48", "He", "22", "20236", both_readings("he_att48", "att48"))
    return claims + _pair("att48", "Chen", "5", "25632", ours)


TABLES = [
    Table(
        "he-4city",
        PAPER,
        "four cities, γ = 0.1",
        [
            Claim(
                _GM,
                f"β = {b:g}",
                "100",
                "optimal",
                both_readings("he_4city", "hopfield4", beta=(b,)),
            )
            for b in (0.05, 0.015, 0.008, 0.005, 0.003, 0.001)
        ],
        (_AMENDMENT,),
    ),
    Table(
        "he-1",
        PAPER,
        "Table 1: ten cities, γ = 0.1",
        _sweep("he_table1", "beta", "β", _TABLE_1),
        (_AMENDMENT, _NUMBERING),
    ),
    Table(
        "he-2",
        PAPER,
        "Table 2: ten cities, β = 0.015",
        _sweep("he_table2", "gamma", "γ", _TABLE_2),
        (_AMENDMENT, _NUMBERING),
    ),
    Table(
        "he-3",
        PAPER,
        "Table 3: the tours that att48 ends in",
        [
            Claim(
                "share, %", str(length), share, "share", both_readings("he_att48", "att48"), length
            )
            for length, share in _TABLE_3.items()
        ],
        (_AMENDMENT, _ATT48),
    ),
    Table(
        "he-4",
        PAPER,
        "Table 4: ten cities and att48, beside Chen and Aihara's net",
        _table_4(),
        (
            _AMENDMENT,
            _ATT48,
            "Chen and Aihara's settings are ours, and their unit for att48 is fitted.",
            "NI is a mean over all trials, whether or not they end on a tour.",
        ),
    ),
]
