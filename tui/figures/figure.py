"""A recomputed figure, and the bench on which its numbers are made."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

import numeric
from numeric.jobs.sources import Context
from numeric.model.model import Model
from numeric.networks.network import Population
from numeric.prediction.comparison import theory_in_views
from numeric.prediction.prediction import Prediction
from numeric.prediction.simulation import Simulation
from tui.views.plot import Plot, Series
from tui.views.simulation import prehistory_plots

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Figure:
    """`notes` state what was chosen where the paper is silent. `values` answer its claims."""

    plots: Sequence[Plot]
    notes: tuple[str, ...] = ()
    values: dict[str, float] = field(default_factory=dict)
    name: str = ""
    title: str = ""
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        def panel(plot: Plot) -> dict[str, Any]:
            series, heat = [vars(each) for each in plot.series], plot.heat and vars(plot.heat)
            return vars(plot) | {"series": series, "heat": heat}

        return {
            "name": self.name,
            "title": self.title,
            "values": self.values,
            "series": [{"panel": p.title, **vars(s)} for p in self.plots for s in p.series],
            "panels": [panel(plot) for plot in self.plots],
        }


@dataclass(frozen=True)
class Bench:
    context: Context
    school_file: str | None
    full: bool
    seed: int

    def size(self, quick: Value, full: Value) -> Value:
        return full if self.full else quick

    def network(self, spec: str, draw: int = 0) -> Population:
        return numeric.load_network(spec, seed=self.seed + draw)

    def school(self) -> Population | None:
        return numeric.load_network(self.school_file) if self.school_file else None

    def model(self, network: str | Population, draw: int = 0, **options: Any) -> Model:
        population = self.network(network, draw) if isinstance(network, str) else network
        return numeric.build_model(population, seed=self.seed + draw, **options)

    def predict(self, model: Model, **options: Any) -> Prediction:
        return numeric.predict(model, **options, **self.context.running)

    def simulate(self, model: Model, draw: int = 0, **options: Any) -> Simulation:
        options |= {"seed": self.seed + draw, "scheduler": self.context.scheduler}
        simulation = numeric.simulate(model, **options, **self.context.running)
        if simulation.partial:
            raise KeyboardInterrupt
        return simulation

    def log_time(self, model: Model, draw: int = 0, **options: Any) -> float:
        log_time = self.simulate(model, draw, theory=False, **options).log_time
        return np.nan if log_time is None else log_time

    def prehistory(self, title: str, model: Model, runs: int) -> Plot:
        simulation = self.simulate(model, runs=runs)
        return replace(prehistory_plots(simulation, theory_in_views(simulation))[0], title=title)


def line(label: str, x: Any, y: Any) -> Series:
    return Series(label, np.asarray(x, float), np.asarray(y, float))


def points(label: str, x: Any, y: Any) -> Series:
    return replace(line(label, x, y), style="points")


def panel(title: str, x_label: str, y_label: str, series: Sequence[Series], logs: str = "") -> Plot:
    """On an axis named in `logs`, the series hold log10 of the quantity."""
    return Plot(
        title=title,
        x_label=x_label,
        y_label=y_label,
        series=tuple(series),
        x_log10="x" in logs,
        y_log10="y" in logs,
    )


PREHISTORY_NOTE = (
    "Low and high are split where they differ most, not at the paper's bounds. Where "
    "extinction is too rare to wait for, runs come from splitting, and are joined between levels."
)
