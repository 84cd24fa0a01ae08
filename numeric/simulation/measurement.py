"""Measure the mean extinction time of a model: the entry points of the simulator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from numeric.model.initial_state import initial_state, reachable
from numeric.model.model import Model
from numeric.model.structure import build_structure
from numeric.model.whole_numbers import in_whole_numbers
from numeric.runtime.dask_executor import executor_for
from numeric.runtime.errors import FadeoutError, InputError
from numeric.runtime.executor import Executor
from numeric.runtime.progress import Progress, silent
from numeric.simulation.basin import find_basin
from numeric.simulation.choice import Plan, measure
from numeric.simulation.estimate import Estimate
from numeric.simulation.setting import Setting


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    """What was simulated (`setting`), what was measured (`estimate`), and remarks on both."""

    setting: Setting
    estimate: Estimate
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def log_time(self) -> float | None:
        return self.estimate.log_time

    @property
    def log_time_error(self) -> float | None:
        return self.estimate.log_time_error

    @property
    def partial(self) -> bool:
        return self.estimate.partial


def measure_time(
    model: Model,
    *,
    method: str = "auto",
    precision: float | None = None,
    runs: int | None = None,
    max_time: float | None = None,
    start: str | None = None,
    infected: Sequence[str] = (),
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
    scheduler: str | None = None,
    on_update: Callable[[Measurement], None] = lambda _: None,
) -> Measurement:
    """Measure ln of the mean extinction time, with no theory. The arguments are `simulate`'s."""
    plan = Plan(method=method, precision=precision, runs=runs, max_time=max_time)
    setting = _setting(model, start, infected, seed)

    def result(estimate: Estimate) -> Measurement:
        interrupted = ("Interrupted: this result is partial.",) if estimate.partial else ()
        return Measurement(
            setting=setting,
            estimate=estimate,
            notes=(*setting.model.notes, *estimate.notes),
            warnings=(*setting.model.warnings, *interrupted, *estimate.warnings),
        )

    nothing_yet = Estimate(method=method, partial=True)
    try:
        on_update(result(replace(nothing_yet, partial=False)))
        with executor_for(jobs, progress, scheduler) as executor:
            return result(measure(setting, plan, executor, lambda e: on_update(result(e))))
    except KeyboardInterrupt:
        return result(nothing_yet)


def measure_within(
    model: Model,
    work: float,
    *,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Estimate | None:
    """The best measurement of ln T from everyone infected that `work` buys, or None."""
    executor = Executor(jobs, progress)
    try:
        setting = _setting(model, None, (), seed)
        nodes = setting.model.nodes
        if 5000 * nodes > work:
            return None
        if setting.endemic:
            basin = executor.one(lambda: find_basin(setting, executor.stop), "Pilot run")
            depth = (basin.median / max(basin.spread, 1)) ** 2 / 3
            if 100 * depth**2 * nodes > work:
                return None
        estimate = measure(setting, Plan(precision=0.15), executor, lambda _: None)
    except FadeoutError:
        return None
    if estimate.partial:
        raise KeyboardInterrupt
    return estimate


def _setting(model: Model, start: str | None, infected: Sequence[str], seed: int) -> Setting:
    if seed < 0:
        raise InputError(f"the seed must not be negative, but it is {seed}")
    links = model.structure.kind == "pair"
    if links:
        if model.structure.locality != 1:
            raise InputError("only --locality 1 can be simulated; for 0, simulate mixed:n=...")
        graph = build_structure(model.structure.population, kind="nodes", seed=seed)
        model = model.on(graph, np.zeros(model.nodes, int))
    else:
        model = in_whole_numbers(model)
    origin = initial_state(model, start, infected)
    return Setting(model, reachable(model, origin), origin, seed, links)
