"""Measure the mean extinction time of a model, and the chance by a deadline, with no theory."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from numeric.estimators.chooser import ESTIMATORS, Estimators, answer
from numeric.estimators.doubts import Kind
from numeric.estimators.estimate import ChanceCurve, Estimate, RunRecord
from numeric.estimators.estimator import Workspace
from numeric.estimators.question import Options, Question
from numeric.estimators.runs.direct import DirectRuns
from numeric.estimators.runs.preparation import RunEstimator, setting_of
from numeric.estimators.runs.tilted import TiltedRates
from numeric.runtime.arguments import checked_seed, one_of, optional_real, optional_whole
from numeric.runtime.dask_executor import executor_for
from numeric.runtime.errors import InputError
from numeric.runtime.executor import Executor
from numeric.runtime.progress import Progress, silent
from numeric.simulation.setting import Setting

_RUNS = tuple(each for each in ESTIMATORS if issubclass(each, RunEstimator))
METHODS: dict[str, Estimators] = {
    "auto": _RUNS,
    "direct": (DirectRuns,),
    "splitting": (*(each for each in _RUNS if each not in (DirectRuns, TiltedRates)), DirectRuns),
    "tilted": (*(each for each in _RUNS if each is not DirectRuns), DirectRuns),
}
_SPLITTING = "splitting", "tilted"


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    """What was simulated (`setting`), what was measured (`estimate`), and remarks on both."""

    setting: Setting
    estimate: RunRecord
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
    def log_share_free(self) -> float | None:
        """With imports, ln of the long-run share of time in which no one is infected."""
        return self.estimate.log_share_free

    @property
    def partial(self) -> bool:
        return self.estimate.partial


def measure_time(
    question: Question,
    *,
    method: str = "auto",
    precision: float | None = None,
    runs: int | None = None,
    max_time: float | None = None,
    seed: int | None = 0,
    plots: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
    scheduler: str | None = None,
    on_update: Callable[[Measurement], None] = lambda _: None,
) -> Measurement:
    """The arguments are `simulate`'s. `plots` also records what the plots of a simulation show.

    An interrupt gives the estimate so far, marked as `partial`.
    """
    estimators = METHODS[one_of("method", method, tuple(METHODS))]
    options = Options(
        precision=optional_real("precision", precision),
        runs=optional_whole("runs", runs),
        max_time=optional_real("max_time", max_time),
        seed=checked_seed(seed),
        plots=plots,
        unlimited=True,
        jobs=jobs,
    )
    if max_time and method in _SPLITTING:
        raise InputError("--max-time cuts off direct runs; it has no meaning for splitting")
    if method == "tilted" and question.scenario.timeline:
        raise InputError(
            "--method tilted takes no seasons, pulses or imported cases; use splitting"
        )
    workspace = Workspace(options, Executor(jobs, progress))
    setting, mean_time = setting_of(question, workspace), replace(question, deadline=None)
    record = RunRecord(method=method)
    chance: Estimate | None = None
    timeline = question.scenario.timeline
    chance_first = bool(timeline and timeline.is_pulse.any())  # the mean time is then far slower

    def result() -> Measurement:
        found = _with_chance(record, chance, workspace.budget.events) if chance else record
        interrupted = ("Interrupted: this result is partial.",) * record.partial
        here = "Direct runs are made on this machine; only splitting uses the scheduler."
        unused = (here,) * bool(scheduler and record.method == "direct")
        return Measurement(
            setting=setting,
            estimate=found,
            notes=(*setting.model.notes, *setting.start.notes, *record.notes, *unused),
            warnings=(*setting.model.warnings, *interrupted, *found.warnings),
        )

    def update(estimate: Estimate) -> None:
        nonlocal record
        fell_back = method in _SPLITTING and estimate.method == DirectRuns.name
        record = _record_of(estimate.doubted(*[Kind.NOTHING_TO_SPLIT()] * fell_back))
        on_update(result())

    def update_chance(estimate: Estimate) -> None:
        nonlocal chance
        chance = estimate
        on_update(result())

    def measure_chance() -> None:
        if question.deadline:
            update_chance(answer(question, workspace, estimators, update_chance))

    on_update(result())
    try:
        with executor_for(jobs, progress, scheduler) as executor:
            workspace.executor = workspace.budget.executor = executor
            if chance_first:
                measure_chance()
            update(answer(mean_time, workspace, (DirectRuns,) if max_time else estimators, update))
            if not chance_first:
                measure_chance()
            if (free := question.of_share_free) and not max_time:
                record = _with_share(
                    record, answer(free, workspace, _RUNS), workspace.budget.events
                )
                on_update(result())
    except KeyboardInterrupt:
        record = replace(record, partial=True)
    return result()


def _record_of(estimate: Estimate) -> RunRecord:
    assert estimate.record
    return replace(
        estimate.record,
        log_time=estimate.value,
        log_time_error=estimate.error,
        log_time_low=estimate.low,
        log_time_high=estimate.high,
        log_time_lower_bound=estimate.low if estimate.value is None else None,
        phases=estimate.phases,
        notes=estimate.notes,
        warnings=estimate.warnings,
    )


def _with_share(record: RunRecord, share: Estimate, events: int) -> RunRecord:
    found = replace(record, log_share_free=share.value, log_share_free_error=share.error)
    return replace(found, events=events, warnings=record.warnings + share.warnings)


def _with_chance(record: RunRecord, chance: Estimate, events: int) -> RunRecord:
    assert chance.error is not None
    method = "direct" if chance.method == DirectRuns.name else chance.method
    curve = ChanceCurve(
        chance.times, chance.log_chances, chance.error, method, chance.low, chance.high
    )
    warnings = record.warnings + chance.warnings
    return replace(record, chance_curve=curve, events=events, warnings=warnings)
