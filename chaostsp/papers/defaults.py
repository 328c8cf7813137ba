"""A table of our own: every method with its defaults. Through it, `check` covers every solver."""

from chaostsp.papers.claims import OUR_SETTINGS, Claim, Measure, Table, Trials

_SMALL = {
    "decaying_noise": ("hopfield10",),
    "transient_chaos": ("hopfield10",),
    "simplex_annealing": ("simplex5",),
}
_STAND_INS = tuple(f"random50{letter}" for letter in "abcde")
_LARGE = (
    *("chaotic_2opt", "ede", "chaotic_pso", "chaotic_search", "two_opt"),
    *("simulated_annealing", "genetic", "ant_colony", "elastic_net", "som"),
)
_COLUMNS: dict[str, Measure] = {
    "gap, %": "gap",
    "optimal, %": "optimal",
    "iterations": "iterations",
}

TABLE = Table(
    "defaults",
    "chaostsp",
    "every method with its default parameters",
    [
        Claim(method, column, "", measure, {OUR_SETTINGS: Trials("defaults", method, instances)})
        for method, instances in (_SMALL | dict.fromkeys(_LARGE, _STAND_INS)).items()
        for column, measure in _COLUMNS.items()
    ],
    (
        "The two Hopfield nets run on hopfield10, the simplex map on simplex5, and the others on "
        "random50a to random50e. The gap is of the trials that end on a tour.",
    ),
)
