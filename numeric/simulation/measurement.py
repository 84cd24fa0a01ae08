"""Measure the mean extinction time of a model: the entry points of the simulator."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.model.deadline import check_deadline
from numeric.model.initial_state import initial_state, reachable
from numeric.model.model import Model, checked_model
from numeric.model.structure import build_structure
from numeric.model.whole_numbers import in_whole_numbers
from numeric.runtime.arguments import checked_seed, one_of, optional_real, optional_whole
from numeric.runtime.dask_executor import executor_for
from numeric.runtime.errors import FadeoutError, InputError
from numeric.runtime.executor import Executor
from numeric.runtime.progress import Progress, silent
from numeric.simulation.choice import METHODS, Plan, measure
from numeric.simulation.estimate import ChanceCurve, Estimate
from numeric.simulation.jobs import Budget, OutOfWork
from numeric.simulation.precompile import finish_compiling
from numeric.simulation.setting import Setting

_PREPARING = "Preparing the simulation (the first run compiles it)"
_ENOUGH_PRECISION = 0.15
_ENOUGH_RUNS = 64
_WORST_ERROR = 0.5  # with a larger one, an interval of two errors is no longer to be trusted
_LEAST_WORK_OF_LINK = 300  # the tables, and a few runs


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
    def log_chance_by(self) -> float | None:
        curve = self.estimate.chance_curve
        return float(curve.log_chances[-1]) if curve else None

    @property
    def log_chance_by_error(self) -> float | None:
        return self.estimate.chance_curve.error if self.estimate.chance_curve else None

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
    infected: Sequence[Any] = (),
    by: float | None = None,
    seed: int | None = 0,
    plots: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
    scheduler: str | None = None,
    on_update: Callable[[Measurement], None] = lambda _: None,
) -> Measurement:
    """Measure ln of the mean extinction time, with no theory. The arguments are `simulate`'s.

    `plots` also records what the plots of a simulation show. An interrupt gives the estimate so
    far, marked as `partial`.
    """
    plan = Plan(
        method=one_of("method", method, METHODS),
        precision=optional_real("precision", precision),
        runs=optional_whole("runs", runs),
        max_time=optional_real("max_time", max_time),
        by=check_deadline(by),
        plots=plots,
    )
    setting = _setting(model, start, infected, seed)

    def result(estimate: Estimate) -> Measurement:
        interrupted = ("Interrupted: this result is partial.",) if estimate.partial else ()
        here = "Direct runs are made on this machine; only splitting uses the scheduler."
        unused = (here,) if scheduler and estimate.method == "direct" else ()
        return Measurement(
            setting=setting,
            estimate=estimate,
            notes=(*setting.model.notes, *estimate.notes, *unused),
            warnings=(*setting.model.warnings, *interrupted, *estimate.warnings),
        )

    estimate = Estimate(method=method)
    on_update(result(estimate))
    try:
        with executor_for(jobs, progress, scheduler) as executor:
            _prepare(setting, executor)
            for estimate in measure(setting, plan, Budget(executor)):
                on_update(result(estimate))
    except KeyboardInterrupt:
        estimate = replace(estimate, partial=True)
    return result(estimate)


def measure_within(
    model: Model,
    work: float,
    *,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Estimate | None:
    """The best measurement of ln T, from everyone infected, that `work` buys.

    Work is a deterministic count of effort, of which 1e8 is about a second on one core. The
    measurement ends early once its standard error is 0.15. The result is None if no estimate that
    can be trusted is affordable. An interrupt is raised again.
    """
    budget, best = Budget(Executor(jobs, progress), work), None
    plan = Plan(precision=_ENOUGH_PRECISION, plots=False, least_runs=_ENOUGH_RUNS)
    with suppress(OutOfWork, FadeoutError):
        setting = _setting(model, None, (), seed)
        budget.require(_LEAST_WORK_OF_LINK * setting.epidemic.contacts.matrix.nnz)
        _prepare(setting, budget.executor)
        for best in measure(setting, plan, budget):
            if best.partial:
                raise KeyboardInterrupt
    if best is None or best.log_time_error is None or best.log_time_error > _WORST_ERROR:
        return None
    # A few runs suffice only if their times are much alike, as far below threshold.
    doubts = [each for each in best.warnings if "fewer than 30" not in each]
    return None if doubts or (best.warnings and best.log_time_error > 0.1) else best


def chance_within(
    model: Model,
    by: float,
    work: float,
    *,
    start: str | None = None,
    infected: Sequence[Any] = (),
    seed: int | None = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> ChanceCurve | None:
    """The chance of extinction by the time `by`, to about 0.15 in its logarithm, or None if that
    takes more than `work`, which is counted as for `measure_within`."""
    budget, curve = Budget(Executor(jobs, progress), work), None
    setting = _setting(model, start, infected, seed)
    plan = Plan(
        precision=_ENOUGH_PRECISION, by=by, plots=False, least_runs=_ENOUGH_RUNS, mean=False
    )
    with suppress(OutOfWork, FadeoutError):
        budget.require(_LEAST_WORK_OF_LINK * setting.epidemic.contacts.matrix.nnz)
        _prepare(setting, budget.executor)
        for estimate in measure(setting, plan, budget):
            if estimate.partial:
                raise KeyboardInterrupt
            curve = estimate.chance_curve
    return curve


def _prepare(setting: Setting, executor: Executor) -> None:
    """Build the tables once, before any jobs share them."""
    executor.one(finish_compiling, _PREPARING)
    executor.one(lambda: setting.simulator, _PREPARING)


def _setting(model: Model, start: str | None, infected: Sequence[Any], seed: int | None) -> Setting:
    model, seed = checked_model(model), checked_seed(seed)
    links = model.structure.kind == "pair"
    if links:
        if model.structure.locality != 1:
            raise InputError("only --locality 1 can be simulated; for 0, simulate mixed:n=...")
        graph = build_structure(model.structure.population, kind="nodes", seed=seed)
        model = model.on(graph, np.zeros(model.nodes, int))
    else:
        model = in_whole_numbers(model)
    initial = initial_state(model, start, infected)
    return Setting(model, reachable(model, initial), initial, seed, links)
