"""The measured extinction time, with theory beside it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.model.initial_state import initial_state, reachable
from numeric.model.model import Model
from numeric.model.structure import build_structure
from numeric.model.whole_numbers import in_whole_numbers
from numeric.prediction.prediction import Prediction, predict
from numeric.runtime.dask_executor import executor_for
from numeric.runtime.errors import FadeoutError, InputError
from numeric.runtime.progress import Progress, silent
from numeric.simulation.choice import Plan, measure
from numeric.simulation.estimate import Estimate
from numeric.simulation.setting import Setting

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_THEORY_SITES = 100_000  # the path of a larger graph takes gigabytes


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    setting: Setting
    estimate: Estimate
    theory: Prediction | None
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

    def summary(self) -> dict[str, Any]:
        estimate, theory = self.estimate, self.theory
        every = len(estimate.survival) // 50 + 1
        keys = "method log_time log_time_error log_time_lower_bound runs censored events levels"
        return {
            **self.setting.model.summary(),
            "start": self.setting.start.name,
            **{key: getattr(estimate, key) for key in keys.split()},
            "partial": estimate.partial,
            "predicted_log_time": theory and theory.log_time,
            "action": theory and theory.action,
            "log_time_quantiles": {str(each): estimate.log_quantile(each) for each in QUANTILES},
            "survival": {
                "log_time": estimate.log_times[::every],
                "probability": estimate.survival[::every],
            },
        }


def simulate(
    model: Model,
    *,
    method: str = "auto",
    precision: float | None = None,
    runs: int | None = None,
    max_time: float | None = None,
    start: str | None = None,
    infected: Sequence[str] = (),
    seed: int = 0,
    theory: bool = True,
    jobs: int | None = None,
    progress: Progress = silent,
    scheduler: str | None = None,
    on_update: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Measure ln of the mean extinction time, to the standard error `precision` or with `runs`.

    An interrupt during the runs returns the estimate so far, marked as `partial`.
    `on_update` is given the result so far, first with no estimate and then after each round.
    """
    plan = Plan(method=method, precision=precision, runs=runs, max_time=max_time)
    if seed < 0:
        raise InputError(f"the seed must not be negative, but it is {seed}")
    links = model.structure.kind == "pair"
    theory_model = in_whole_numbers(model)
    model = _graph_of_pair_model(model, seed) if links else theory_model
    origin = initial_state(model, start, infected)
    setting = Setting(model, reachable(model, origin), origin, seed, links)
    notes, warnings, prediction = list(model.notes), list(model.warnings), None
    if links:
        warnings += theory_model.structure.warnings
        notes.append(
            f"The runs are on the graph itself, whose eigenvalue gives R0 = {model.r0:.4g}; "
            f"the pair model's mean degree gives {theory_model.r0:.4g}."
        )
    if theory and len(theory_model.sizes) > _THEORY_SITES:
        notes.append("Theory is left out for so many nodes; fadeout predict gives it.")
    elif theory and setting.endemic and setting.whole:
        try:
            prediction = predict(theory_model, theory="node", jobs=jobs, progress=progress)
        except FadeoutError as error:
            warnings.append(f"There is no theory to compare with: {error}.")

    def result(estimate: Estimate) -> Simulation:
        interrupted = ("Interrupted: this result is partial.",) if estimate.partial else ()
        return Simulation(
            setting=setting,
            estimate=estimate,
            theory=prediction,
            notes=(*notes, *estimate.notes),
            warnings=(*warnings, *interrupted, *estimate.warnings),
        )

    def update(estimate: Estimate) -> None:
        if on_update:
            on_update(result(estimate))

    progress("Preparing the simulation (the first run compiles it)", None)
    nothing_yet = Estimate(method=method, partial=True)
    try:
        update(replace(nothing_yet, partial=False))
        with executor_for(jobs, progress, scheduler) as executor:
            estimate = measure(setting, plan, executor, update)
    except KeyboardInterrupt:
        return result(nothing_yet)
    if scheduler and estimate.method == "direct":
        notes.append("Direct runs are made on this machine; only splitting uses the scheduler.")
    return result(estimate)


def _graph_of_pair_model(model: Model, seed: int) -> Model:
    if model.structure.locality != 1:
        raise InputError("only --locality 1 can be simulated; for 0, simulate mixed:n=...")
    graph = build_structure(model.structure.population, kind="nodes", seed=seed)
    return model.on(graph, np.zeros(model.nodes, int))
