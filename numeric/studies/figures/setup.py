"""What all the computations of one figure share: the sample size, the seed and the cores."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

import numeric
from numeric.jobs.sources import Context
from numeric.model.model import Model
from numeric.networks.network import Population
from numeric.prediction.prediction import Prediction
from numeric.prediction.simulation import Simulation
from numeric.studies.figures.checkpoint import FigureCheckpoint, restored_plot
from numeric.studies.plot_data import Plot

Value = TypeVar("Value")
Size: TypeAlias = Literal["tiny", "quick", "full"]


@dataclass(frozen=True)
class Setup:
    """Networks, predictions and simulations with the figure's seed and context.

    The size "full" is the paper's, "quick" takes up to a few minutes, and "tiny" is for tests.
    `draw` numbers independent draws of a random network, or of a simulation.
    """

    context: Context
    school: Population | None
    size: Size
    seed: int
    checkpoint: FigureCheckpoint | None = None
    _places: list[str] = field(default_factory=list, init=False)  # of the `counted` loops under way

    @property
    def running(self) -> dict[str, Any]:
        """`Context.running`, with progress that also says how far the whole figure has come."""

        def progress(stage: str, done: float | None) -> None:
            place = ", ".join(self._places).capitalize()
            self.context.progress(f"{place}: {stage}" if place else stage, done)

        return self.context.running | {"progress": progress}

    def counted(self, noun: str, items: Collection[Value]) -> Iterator[Value]:
        """Yield the items. Meanwhile, progress starts with words such as "Point 2 of 9"."""
        for number, item in enumerate(items, 1):
            self._places.append(f"{noun} {number} of {len(items)}")
            yield item
            self._places.pop()

    def kept(self, point: str, compute: Callable[..., Any], *arguments: Any) -> Any:
        """`compute(*arguments)`, from the checkpoint if it is there. `point` names all that the
        value depends on, but for the figure, its size and seed, and the school."""
        if self.checkpoint is None:
            return compute(*arguments)
        if point not in self.checkpoint.rows:
            self.checkpoint.keep(point, compute(*arguments))
        return self.checkpoint.value(point)

    def kept_panel(self, point: str, compute: Callable[..., Plot], *arguments: Any) -> Plot:
        if self.checkpoint is None:
            return compute(*arguments)
        return restored_plot(self.kept(point, lambda: asdict(compute(*arguments))))

    def by_size(self, tiny: Value, quick: Value, full: Value) -> Value:
        return {"tiny": tiny, "quick": quick, "full": full}[self.size]

    def network(self, spec: str, draw: int = 0) -> Population:
        return numeric.load_network(spec, seed=self.seed + draw)

    def model(self, network: str | Population, draw: int = 0, **options: Any) -> Model:
        population = self.network(network, draw) if isinstance(network, str) else network
        return numeric.build_model(population, seed=self.seed + draw, **options)

    def predict(self, model: Model, **options: Any) -> Prediction:
        """By node-level theory, which is the papers'."""
        return numeric.predict(model, theory="node", **options, **self.running)

    def simulate(self, model: Model, draw: int = 0, **options: Any) -> Simulation:
        """An interrupt ends the whole figure, rather than leave a partial point in it."""
        options |= {"seed": self.seed + draw, "scheduler": self.context.scheduler}
        options.setdefault("theory", "node")
        simulation = numeric.simulate(model, **options, **self.running)
        if simulation.partial:
            raise KeyboardInterrupt
        return simulation

    def measured_log_time(self, model: Model, draw: int = 0, **options: Any) -> float:
        log_time = self.simulate(model, draw, theory=False, **options).log_time
        return np.nan if log_time is None else log_time
