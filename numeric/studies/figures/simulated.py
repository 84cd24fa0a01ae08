"""Panels that set simulated runs beside the optimal path."""

import numpy as np

from numeric.prediction.comparison import prehistory_density, settled_density, theory_in_views
from numeric.prediction.simulation import Simulation
from numeric.studies.figures.figure import line, panel, points
from numeric.studies.plot_data import HeatMap, Plot

PREHISTORY_NOTE = (
    "Low and high are split where they differ most, not at the paper's bounds. Where "
    "extinction is too rare to wait for, runs are the lineages of splitting that died out."
)


def prehistory_panel(
    title: str,
    simulation: Simulation,
    observables: tuple[int, int] = (0, 1),
    labels: tuple[str, str] | None = None,
) -> Plot:
    """The density of the states that runs passed just before extinction, over two observables.

    By default those are the infected fractions of the low and the high group.
    """
    across, up = observables
    x_label, y_label = labels or (f"infected, {name}" for name in simulation.setting.groups.names)
    counts, x_edges, y_edges = prehistory_density(simulation, observables)
    theory = theory_in_views(simulation)
    paths = {"optimal": theory.optimal, "deterministic": theory.deterministic} if theory else {}
    return Plot(
        title=title,
        x_label=x_label,
        y_label=y_label,
        series=tuple(
            line(f"{name} path", path[:, across], path[:, up])
            for name, path in paths.items()
            if path is not None
        ),
        heat=HeatMap("ln (1 + visits)", x_edges, y_edges, np.log1p(counts)),
    )


def quasistationary_panel(title: str, simulation: Simulation) -> Plot:
    """The measured distribution of the prevalence while the infection lasts, and exp(-S)."""
    prevalence, density = settled_density(simulation)
    series = [points("histogram", prevalence, np.log10(density))]
    if theory := theory_in_views(simulation):
        series.append(line("exp(-S)", theory.optimal[:, 2], -theory.action / np.log(10)))
    return panel(title, "centrality-weighted prevalence", "probability over its peak", series, "y")
