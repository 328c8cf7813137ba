"""Each method against its control, with 95% intervals."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from chaostsp.reporting.figures.style import BLUE, GREY, VERMILION, literal
from chaostsp.reporting.findings import Finding

_MARKS = {
    "better": (BLUE, "o", "chaos better"),
    "worse": (VERMILION, "s", "chaos worse"),
    "no difference found": (GREY, ".", "no difference found"),
    "mixed": ("black", "D", "mixed"),
}
_AXES = {"length": "mean length, % (left: chaos shorter)", "optimal": "optimal rate, points"}


def forest(findings: list[Finding]) -> Figure:
    figure = Figure(figsize=(9.0, 1.5 + 0.23 * len(findings)))
    pair = figure.subplots(1, 2, sharey=True)
    for axes, (test, label) in zip(pair, _AXES.items(), strict=True):
        axes.axvline(0, color="black", linewidth=0.6)
        for row, f in enumerate(findings):
            colour, marker, _ = _MARKS[f["outcome"]]
            axes.plot([f[f"{test}_low"], f[f"{test}_high"]], [row, row], "-", color=colour)
            axes.plot(f[test], row, marker, color=colour, markersize=4 if marker != "." else 7)
        axes.set_xlabel(label)
        axes.grid(axis="y", color="#eeeeee")
    pair[0].set_yticks(
        range(len(findings)), [literal(f"{f['arm']}: {f['instance']}") for f in findings]
    )
    pair[0].set_ylim(len(findings) - 0.4, -0.6)
    shown = [mark for name, mark in _MARKS.items() if any(f["outcome"] == name for f in findings)]
    handles = [Line2D([], [], color=colour, marker=m, label=text) for colour, m, text in shown]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    figure.suptitle("Does the chaos help? Each method minus its control, with 95% intervals")
    return figure
