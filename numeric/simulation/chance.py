"""The chance that the infection has died out by a given time, however small it is.

If it is not small, direct runs count it. Otherwise a weighted ensemble that starts from the initial
state gives the whole curve. Long after the start the rate of extinction is constant, and the curve
is continued with it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats
from numeric.runtime.errors import ConvergenceError
from numeric.simulation.by_parts import JoinedParts
from numeric.simulation.coordinate import Coordinate, plain_coordinate
from numeric.simulation.decay import INTERVALS_PER_RELAXATION, first_density
from numeric.simulation.direct import MOST_RUNS
from numeric.simulation.ensemble import Ensemble, log_sum
from numeric.simulation.estimate import PRECISIONS, ChanceCurve, runs_needed, student_factor
from numeric.simulation.jobs import CHANCE, CHANCE_RUNS, Budget, Job
from numeric.simulation.runs import Runs, more_runs
from numeric.simulation.setting import Setting
from numeric.simulation.splitting import Splitting

_TRIAL_RUNS, _TRIAL_DEATHS = 256, 16  # with this many deaths, direct runs are the cheaper
_LEAST_DEATHS = 30
_LEAST_INTERVALS, _CURVE_POINTS = 32, 100
_INTERVALS_PER_FACTOR_E = 3  # an ensemble reaches only so much further with each resampling
_FIRST_REPEATS, _LEAST_REPEATS, _MOST_REPEATS = 4, 16, 100_000
_MOST_SCATTER, _MOST_GROWTHS = 0.8, 4  # of the repeats, over their mean
_SHORT = 3  # relaxation times; the path to extinction within less is not the optimal one
_HORIZON_OF_PARTS = 100  # relaxation times


@dataclass(frozen=True, eq=False)
class _Question:
    setting: Setting
    budget: Budget
    method: str
    precision: float | None
    runs: int | None


def measure_chance(
    setting: Setting,
    deadline: float,
    known: Splitting | JoinedParts | None,
    budget: Budget,
    *,
    method: str,
    precision: float | None,
    runs: int | None,
) -> ChanceCurve:
    """`known` is what splitting has measured for the mean time, if it was used."""
    question = _Question(setting, budget, method, precision, runs)
    if known is None:
        return _measure(question, deadline, None, setting.relaxation)
    if isinstance(known, JoinedParts):
        relaxation = max(each.pilot.relaxation for each in known.measurements)
        if deadline <= _HORIZON_OF_PARTS * relaxation:
            return _measure(question, deadline, known.coordinate, relaxation)
        return _of_parts(known, deadline, _HORIZON_OF_PARTS * relaxation)
    relaxation, decay = known.pilot.relaxation, known.decay
    horizon = known.transient.duration + decay.burn_in
    if deadline <= horizon:
        return _measure(question, deadline, known.coordinate, relaxation)
    times = np.geomspace(horizon, deadline, _CURVE_POINTS // 2 + 1)[1:]
    hazards = np.log(times - horizon) + decay.log_rate
    later = np.where(hazards < -30, hazards, np.log(-np.expm1(-np.exp(hazards.clip(-30, 5)))))
    early = _measure(question, horizon, known.coordinate, relaxation, later[-1])
    lasting = -math.expm1(min(early.log_chances[-1], -1e-300))
    logs = np.logaddexp(early.log_chances[-1], math.log(lasting) + later)
    hazard = math.exp(min(hazards[-1], 5))
    error = math.hypot(
        early.error * math.exp(early.log_chances[-1] - hazard - logs[-1]),
        decay.error * lasting * math.exp(min(hazards[-1], 5) - hazard - logs[-1]),
    )
    logs = np.append(early.log_chances, np.minimum(logs, 0))
    return replace(early, times=np.append(early.times, times), log_chances=logs, error=error)


def _of_parts(known: JoinedParts, deadline: float, horizon: float) -> ChanceCurve:
    """The chain knows nothing of the time that the first clearing takes, so that is taken off."""
    delay = min(max(each.decay.burn_in for each in known.measurements) / 2, horizon / 2)
    doublings = int(math.log2((deadline - delay) / (horizon - delay)))
    times = np.ldexp(deadline - delay, np.arange(-doublings, 1))
    chain = known.chain
    error = chain.error_of(lambda each: each.log_chances(times[-1:])[0])
    error = math.hypot(error, known.inexactness, len(chain.log_rates) * delay / 2 / deadline)
    return ChanceCurve(times + delay, chain.log_chances(times), error, "splitting")


def _measure(
    question: _Question,
    deadline: float,
    coordinate: Coordinate | None,
    relaxation: float,
    log_later: float = -math.inf,
) -> ChanceCurve:
    """`log_later` is ln of a chance that will be added to this one, which then needs less care."""
    if question.method != "splitting":
        made = _runs(question, Runs(), question.runs or _TRIAL_RUNS, deadline)
        if question.method == "direct" or made.ended.mean() >= _TRIAL_DEATHS / _TRIAL_RUNS:
            return _by_direct_runs(question, made, deadline)
    if coordinate is None or deadline < _SHORT * relaxation:
        coordinate = plain_coordinate(question.setting, deadline)
    intervals = max(_LEAST_INTERVALS, math.ceil(INTERVALS_PER_RELAXATION * deadline / relaxation))
    intervals = max(
        intervals, math.ceil(_INTERVALS_PER_FACTOR_E * _rarity(question.setting, deadline))
    )
    return _by_splitting(question, coordinate, deadline, intervals, log_later)


def _rarity(setting: Setting, deadline: float) -> float:
    """Roughly, minus ln of the chance that the first cases alone all end by the deadline."""
    simulator, infected = setting.simulator, setting.epidemic.infected
    counts = simulator.counts(setting.initial_replicas(1, Job(setting.key(CHANCE))))[0, infected]
    durations = setting.epidemic.sojourns.sum(axis=2).T[infected]
    return float(-(counts * np.log(-np.expm1(-deadline / durations))).sum())


def _runs(question: _Question, made: Runs, total: int, deadline: float) -> Runs:
    budget = question.budget
    made = more_runs(question.setting, made, total, budget, purpose=CHANCE_RUNS, until=deadline)
    if budget.executor.stopped:
        raise KeyboardInterrupt
    return made


def _by_direct_runs(question: _Question, made: Runs, deadline: float) -> ChanceCurve:
    precision = question.precision or PRECISIONS["direct"]
    while True:
        count, deaths = len(made.times), int(made.ended.sum())
        # Two survivors are imagined, so that the error is not 0 where all have died out.
        error = math.sqrt((count - deaths + 2) / (count + 2) / max(deaths, 1))
        goal = runs_needed(count, error, precision) if deaths >= _LEAST_DEATHS else 4 * count
        if question.runs or count >= min(goal, MOST_RUNS):
            break
        made = _runs(question, made, min(goal, 4 * count, MOST_RUNS), deadline)
    if not deaths:
        raise ConvergenceError(
            f"none of {count:,} direct runs died out by the time {deadline:g}, so the chance is "
            f"below about {3 / count:.1g}; --method splitting can measure it"
        )
    ends = np.sort(made.times[made.ended])
    ranks = np.unique(np.linspace(0, deaths - 1, _CURVE_POINTS).astype(int))
    times, logs = np.append(ends[ranks], deadline), np.log(np.append(ranks + 1, deaths) / count)
    return ChanceCurve(times, logs, error, "direct")


def _by_splitting(
    question: _Question, coordinate: Coordinate, deadline: float, intervals: int, log_later: float
) -> ChanceCurve:
    setting, precision = question.setting, question.precision or PRECISIONS["splitting"]
    density, growths, goal = 2 * first_density(setting), 0, question.runs or _FIRST_REPEATS
    curves: list[Floats] = []

    def repeat(_: None, density: int, job: Job) -> Floats:
        ensemble = Ensemble.of(setting.initial_replicas(2 * density, job), density)
        logs = np.full(intervals + 1, -math.inf)
        for number in range(intervals):
            died = ensemble.towards_extinction(coordinate, deadline / intervals, job).log_weight
            logs[number + 1] = np.logaddexp(logs[number], died)
            # What is far rarer than the chance so far cannot add to it.
            least = logs[number + 1] - math.log(100 * intervals * ensemble.steps)
            ensemble.log_floor = max(ensemble.log_floor, least)
        return logs[1:]

    while True:
        items = [
            (setting.key(CHANCE, growths, n), density) for n in range(len(curves), max(goal, 2))
        ]
        stage = f"Splitting up to the time {deadline:.4g}: {goal} repeats"
        curves += question.budget.each(repeat, None, items, stage)
        last, count = np.array(curves)[:, -1], len(curves)
        mean = log_sum(last) - math.log(count)
        scatter = np.exp(last - mean).std(ddof=1) if mean > -math.inf else math.inf
        error = float(scatter / math.sqrt(count) * student_factor(count))
        share = math.exp(mean - np.logaddexp(mean, log_later)) if mean > -math.inf else 1.0
        if share < precision / 2:
            break
        if scatter * share > _MOST_SCATTER and growths < _MOST_GROWTHS:
            density, growths, curves = 4 * density, growths + 1, []
            goal = question.runs or _FIRST_REPEATS
            continue
        if scatter > 2 * _MOST_SCATTER:
            raise ConvergenceError(
                f"the chance by the time {deadline:g} is too small for splitting: it needs a "
                "sequence of events that are each very rare. For a small model, use fadeout exact"
            )
        goal = max(_LEAST_REPEATS, min(runs_needed(count, error * share, precision), 4 * count))
        if question.runs or count >= min(goal, _MOST_REPEATS):
            break
    logs = np.minimum(np.logaddexp.reduce(curves, axis=0) - math.log(count), 0)
    at = np.unique(
        np.linspace(np.isfinite(logs).argmax(), intervals - 1, _CURVE_POINTS).astype(int)
    )
    return ChanceCurve(deadline * ((at + 1) / intervals), logs[at], error, "splitting")
