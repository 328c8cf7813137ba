from math import nan

import pytest

from chaostsp.papers.claims import Claim
from chaostsp.papers.verdicts import verdict


@pytest.mark.parametrize(
    ("measure", "printed", "measured", "expected"),
    [
        ("mean", "1010", (1012.5, 1012, 1013), "match"),
        ("mean", "1010", (1012.6, 1012, 1013), "worse"),
        ("mean", "1010", (1005, 1004, 1006), "better"),
        ("mean", "1010", (1020, 1005, 1035), "unclear"),
        ("mean", "1010", (nan, nan, nan), "worse"),
        ("best", "1010", (1020, nan, nan), "worse"),
        ("gap", "2.00", (2.2, 2.1, 2.3), "match"),
        ("optimal", "100", (98, 97, 99), "match"),
        ("optimal", "100", (97.9, 97, 99), "worse"),
        ("share", "20.8", (30, 29, 31), "better"),
        ("iterations", "80", (88, 88, 88), "match"),
        ("iterations", "80", (71, 71, 71), "better"),
        ("mean", "", (1, 1, 1), ""),
    ],
)
def test_the_rule(measure, printed, measured, expected):
    assert verdict(Claim("", "", printed, measure, {}), measured, optimum=1000) == expected


def test_impossible_values_and_stand_ins_are_never_a_match():
    claim = Claim("", "", "1000", "mean", {})
    assert verdict(claim._replace(impossible="why"), (1000,) * 3, 1000) == "impossible"
    assert verdict(claim._replace(printed_best=999), (1000,) * 3, 1000) == "stand-in"
