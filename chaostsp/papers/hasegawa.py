"""The values printed by Hasegawa, Ikeguchi and Aihara (1997)."""

from chaostsp.papers.claims import AS_PRINTED, Claim, Table, Trials

PAPER = "Hasegawa et al."

_TABLE_I = {
    "kroA100": ("21285.8", "21953.0"),
    "kroB100": ("22150.7", "22510.7"),
    "kroC100": ("20749.7", "21365.3"),
    "kroD100": ("21294.0", "21587.3"),
    "kroE100": ("22078.7", "22407.3"),
}


def _arm(config: str, label: str, instance: str) -> dict[str, Trials]:
    return {AS_PRINTED: Trials(config, label, (instance,))}


_CHAOTIC, _RANDOM = (_arm("hasegawa_lin105", label, "lin105") for label in ("chaotic", "random"))
_PLAIN, _POLISHED = (_arm("hasegawa_lin318", label, "lin318") for label in ("plain", "polished"))

TABLES = [
    Table(
        "hasegawa-1",
        PAPER,
        "Table I: mean length after 10,000 iterations",
        [
            Claim(name, f"{neuron} neuron", printed, "mean", _arm("hasegawa_kro", neuron, name))
            for name, values in _TABLE_I.items()
            for neuron, printed in zip(("chaotic", "random"), values, strict=True)
        ],
        ("The paper omits the unit of distance. Here it is the diagonal of the bounding box.",),
    ),
    Table(
        "hasegawa-lin105",
        PAPER,
        "lin105 with k_r = 0.95 and α = 0.015",
        [
            Claim("chaotic neuron", "optimal, %", "100", "optimal", _CHAOTIC),
            Claim("chaotic neuron", "iterations", "463.5", "iterations", _CHAOTIC),
            Claim("random neuron", "optimal, %", "0", "optimal", _RANDOM),
        ],
        ("The unit of distance is the longer side of the bounding box.",),
    ),
    Table(
        "hasegawa-lin318",
        PAPER,
        "lin318 after 10,000 iterations",
        [
            Claim("net alone", "best", "42196", "best", _PLAIN),
            Claim("net alone", "mean", "", "mean", _PLAIN),
            Claim("with 2-opt", "best", "42112", "best", _POLISHED),
            Claim("with 2-opt", "mean", "", "mean", _POLISHED),
        ],
        (
            "The paper gives one length a setting and no trial count; we read it as a best.",
            "Both units of distance are fitted.",
        ),
    ),
]
