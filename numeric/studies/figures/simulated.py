"""Panels that set simulated runs beside the optimal path."""

from dataclasses import replace

import numpy as np

from numeric.model.model import Model
from numeric.prediction.comparison import prehistory_density, settled_density, theory_in_views
from numeric.prediction.simulation import Simulation
from numeric.studies.figures.figure import line, panel, points
from numeric.studies.figures.setup import Setup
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
    earlier: Plot | None = None,
) -> Plot:
    """The density of the states that runs passed just before extinction, over two observables.

    By default those are the infected fractions of the low and the high group. The runs are
    added to those of an `earlier` panel, in its cells.
    """
    if earlier and (heat := earlier.heat):
        x, y = simulation.estimate.prehistory[:, observables].T
        counts = np.histogram2d(x, y, [heat.x_edges, heat.y_edges])[0]
        return replace(earlier, heat=replace(heat, values=np.log(np.exp(heat.values) + counts)))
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


def kept_prehistory_panel(setup: Setup, title: str, model: Model, runs: int) -> Plot:
    """That of so many runs, which a checkpoint may hold."""
    point = f"{title}: {runs} runs of {model.nodes} nodes at R0 = {model.r0:.4g}"
    return setup.kept_panel(
        point, lambda: prehistory_panel(title, setup.simulate(model, runs=runs))
    )


def quasistationary_panel(title: str, simulation: Simulation) -> Plot:
    """The measured distribution of the prevalence while the infection lasts, and exp(-S)."""
    prevalence, density = settled_density(simulation)
    series = [points("histogram", prevalence, np.log10(density))]
    if theory := theory_in_views(simulation):
        series.append(line("exp(-S)", theory.optimal[:, 2], -theory.action / np.log(10)))
    return panel(title, "centrality-weighted prevalence", "probability over its peak", series, "y")
