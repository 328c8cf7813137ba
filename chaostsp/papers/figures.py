"""List the papers' figures by ID."""

import importlib
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from chaostsp.papers.reproduction import RunConfig


class FigureEntry(NamedTuple):
    """A figure that `chaostsp plot` can draw."""

    caption: str
    function: str
    """The function that draws it, as `module.function`. It is imported only when it is needed."""
    arguments: Callable[["RunConfig"], tuple[Any, ...]] = lambda _: ()
    """Returns that function's arguments, and may run configs to get them."""
    package: str = __package__
    """The package that holds the module."""

    def drawing(self, run_config: "RunConfig") -> Callable[[], "Figure"]:
        """Run the trials that the figure needs, and return a function that draws it."""
        arguments = self.arguments(run_config)
        module_name, _, function_name = self.function.partition(".")
        module = importlib.import_module(f"{self.package}.{module_name}")
        return partial(getattr(module, function_name), *arguments)


PAPER_FIGURES = {
    "hasegawa-fig2": FigureEntry(
        "Hasegawa et al., Fig. 2: chaotic_2opt's mean gap over k_r and α",
        "drawings.landscape",
        lambda run: (run("hasegawa_fig2"),),
    ),
    "he-fig1": FigureEntry(
        "He et al., Fig. 1: decaying_noise's energies in time", "drawings.energies"
    ),
    "he-fig2": FigureEntry("He et al., Fig. 2: two neurons' outputs in time", "drawings.outputs"),
    "simplex-fig1": FigureEntry(
        "Simplex paper, Fig. 1: the cities and their shortest route", "drawings.cities"
    ),
    "simplex-fig2": FigureEntry(
        "Simplex paper, Fig. 2: bifurcations, with the Lyapunov exponent", "drawings.bifurcation"
    ),
    "simplex-fig3": FigureEntry(
        "Simplex paper, Fig. 3: classical annealing",
        "drawings.annealing",
        lambda _: ("classical",),
    ),
    "simplex-fig4": FigureEntry(
        "Simplex paper, Fig. 4: hybrid annealing", "drawings.annealing", lambda _: ("hybrid",)
    ),
    "davendra-fig9": FigureEntry(
        "Davendra et al., Fig. 9: the Lozi attractor",
        "drawings.attractor",
        lambda _: ("lozi", "The Lozi map"),
    ),
    "davendra-fig10": FigureEntry(
        "Davendra et al., Fig. 10: the delayed logistic attractor",
        "drawings.attractor",
        lambda _: ("delayed_logistic", "The delayed logistic map"),
    ),
}
