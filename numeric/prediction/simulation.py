"""The measured extinction time, with the prediction beside it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from numeric.estimators.question import Question
from numeric.model.model import Model
from numeric.model.timeline.phases import phase_summary
from numeric.prediction.lifetime import ALL_THEORIES, THEORIES
from numeric.prediction.measurement import Measurement, measure_time
from numeric.prediction.prediction import Prediction, prediction_for
from numeric.runtime.arguments import one_of, optional_whole
from numeric.runtime.display import Displayable
from numeric.runtime.errors import FadeoutError
from numeric.runtime.progress import Progress, silent
from numeric.runtime.times import optional_time
from numeric.simulation.precompile import loops_of_runs, start_compiling
from numeric.simulation.setting import Setting

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_THEORY_SITES = 100_000  # the path of a larger graph takes gigabytes
_EFFORT = 0.05  # of `predict`'s, so that the theory does not keep the runs waiting


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Measurement, Displayable):
    """A measurement, and `theory`'s answer to the same question, if it has one."""

    command = "simulate"

    theory: Prediction | None

    def summary(self) -> dict[str, Any]:
        estimate, theory, curve = self.estimate, self.theory, self.estimate.chance_curve
        every = len(estimate.survival) // 50 + 1
        keys = "method log_time log_time_error log_time_lower_bound runs censored events levels"
        keys += " log_time_low log_time_high"
        predicted = "log_time log_time_low log_time_high log_time_basis"
        predicted += " log_chance_by log_chance_by_error" * bool(curve)
        timeline = self.setting.scenario.timeline
        free = "log_share_free log_share_free_error" * bool(timeline and timeline.keeps_importing)
        chance = curve and {
            "log_chance_by": self.log_chance_by,
            "log_chance_by_error": self.log_chance_by_error,
            "log_chance_by_low": curve.low,
            "log_chance_by_high": curve.high,
            "chance_method": curve.method,
            "chance_curve": {"time": curve.times, "log_chance": curve.log_chances},
        }
        return {
            **self.setting.model.summary(),
            "start": self.setting.start.name,
            **{key: getattr(estimate, key) for key in keys.split()},
            "partial": estimate.partial,
            **(chance or {}),
            **{key: getattr(estimate, key) for key in free.split()},
            **phase_summary(timeline, estimate.phases),
            **phase_summary(
                timeline, theory.lifetime.node.phases if theory else None, "predicted_"
            ),
            **{f"predicted_{key}": theory and getattr(theory, key) for key in predicted.split()},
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
    max_time: float | str | None = None,
    start: Any = None,
    infected: Sequence[Any] = (),
    by: float | str | None = None,
    seed: int | None = 0,
    theory: bool | str = True,
    jobs: int | None = None,
    progress: Progress = silent,
    scheduler: str | None = None,
    on_update: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Measure the mean time to extinction by exact stochastic simulation.

    Parameters
    ----------
    model : Model
        From `build_model`.
    method : {"auto", "direct", "splitting", "tilted"}
        Direct runs wait for extinction, and splitting reaches times too long to wait for. "tilted"
        is splitting with the rates tilted along the optimal path, which is far faster; where its
        guard fails, plain splitting takes over.
    precision : float, optional
        The standard error to reach in ln T: by default 0.02 direct, and 0.1 by splitting.
    runs : int, optional
        Make this many runs, or repeats of splitting, whatever the error.
    max_time : float or str, optional
        Cut direct runs off at this time, in the unit of the rates or like "10y".
    start : str, dict or path, optional
        "all" infected (the default), "one" random case, or the "endemic" state before any plan.
        Or numbers by state, placed at random, as in "I=20,R=300", "I=5%" or {"I": 20}. Or a CSV
        file with the columns label, state and, for classes, count.
    infected : sequence of labels, optional
        The first cases, in place of `start`.
    by : float or str, optional
        A time, given like `max_time`. The chance of extinction by then is measured too.
    seed : int or None
        Decides the result, on any number of cores. None draws a fresh seed.
    theory : bool or {"auto", "node", "edge"}
        The theory to set beside it. True is "auto", the best that is quick, and False is none.
    jobs : int, optional
        The cores to use; all by default.
    progress : callable, optional
        Called often with the stage and the share done. If it raises KeyboardInterrupt, the
        result is the estimate so far, marked as `partial`.
    scheduler : str, optional
        The address of a Dask scheduler, for the repeats of splitting.
    on_update : callable, optional
        Given the result so far: first with no estimate, and then after each round.

    Returns
    -------
    Simulation
        `log_time` is ln of the mean time, and `log_time_error` its standard error. With `by`,
        so are `log_chance_by` and `log_chance_by_error`. `estimate` has the survival curve.

    Examples
    --------
    >>> from numeric import build_model
    >>> simulation = simulate(build_model("mixed:n=100", r0=2), theory=False)
    >>> simulation.estimate.method, round(simulation.log_time)
    ('tilted', 19)
    """
    question, jobs = Question.of(model, start, infected, by), optional_whole("jobs", jobs)
    if isinstance(theory, str):
        one_of("theory", theory, THEORIES)
    comparisons: list[_Comparison] = []

    def with_theory(found: Measurement) -> Simulation:
        if not comparisons:  # the first call comes when the flags are checked, before any run
            may_split = method != "direct" and max_time is None
            start_compiling(loops_of_runs(found.setting.model, may_split=may_split), jobs)
            comparisons.append(_compare(question, found.setting, theory, jobs, progress))
        return Simulation(
            setting=found.setting,
            estimate=found.estimate,
            theory=comparisons[0].prediction,
            notes=found.notes + comparisons[0].notes,
            warnings=found.warnings + comparisons[0].warnings,
        )

    def update(found: Measurement) -> None:
        simulation = with_theory(found)
        if on_update:
            on_update(simulation)

    measurement = measure_time(
        question,
        method=method,
        precision=precision,
        runs=runs,
        max_time=optional_time(model.unit, max_time, "max_time"),
        seed=seed,
        plots=True,
        jobs=jobs,
        progress=progress,
        scheduler=scheduler,
        on_update=update,
    )
    return with_theory(measurement)


@dataclass(frozen=True)
class _Comparison:
    prediction: Prediction | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _compare(
    question: Question, setting: Setting, theory: bool | str, jobs: int | None, progress: Progress
) -> _Comparison:
    if not setting.links:  # in whole numbers, as the runs are
        question = replace(question, scenario=setting.scenario)
    model = question.model
    notes: tuple[str, ...] = ()
    warnings = model.structure.warnings if setting.links else ()
    if setting.links:
        notes += (
            f"The runs are on the graph itself, whose eigenvalue gives R0 = {setting.model.r0:.4g};"
            f" the pair model's mean degree gives {model.r0:.4g}.",
        )
    if theory and len(model.sizes) > _THEORY_SITES:
        notes += ("Theory is left out for so many nodes; fadeout predict gives it.",)
    elif theory and (question.scenario.endemic or (not model.is_graph and model.r0)):
        level = theory if isinstance(theory, str) else "auto"
        try:
            prediction = prediction_for(
                question, level, ALL_THEORIES, effort=_EFFORT, jobs=jobs, progress=progress
            )
            says = prediction.log_time is not None or prediction.path
            return _Comparison(prediction if says else None, notes, warnings)
        except FadeoutError as error:
            warnings += (f"There is no theory to compare with: {error}.",)
    return _Comparison(None, notes, warnings)
