"""A small chance of extinction by a deadline, from weighted ensembles that run until then."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.estimate import Estimate
from numeric.estimators.question import Question
from numeric.estimators.runs import preparation
from numeric.estimators.runs.preparation import RunEstimator, pilot_of, prepared
from numeric.model.epidemic import THRESHOLD
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.units import with_unit
from numeric.simulation.coordinate import Coordinate, coordinate_for, plain_coordinate
from numeric.simulation.decay import INTERVALS_PER_RELAXATION, first_density
from numeric.simulation.ensemble import Ensemble, log_sum
from numeric.simulation.jobs import CHANCE, Job
from numeric.simulation.precision import runs_needed, student_factor
from numeric.simulation.setting import Setting

_LEAST_INTERVALS, _CURVE_POINTS = 32, 100
_INTERVALS_PER_FACTOR_E = 3  # an ensemble reaches only so much further with each resampling
_FIRST_REPEATS, _LEAST_REPEATS, _MOST_REPEATS = 4, 16, 100_000
_MOST_SCATTER, _MOST_GROWTHS = 0.8, 4  # of the repeats, over their mean
_UNSEEN_SURVIVORS = 2
_SHORT = 3  # relaxation times; the path to extinction within less is not the optimal one
_CHEAP_RELAXATIONS = 30  # to a later deadline, the steady rate of decay costs less
_WORK_OF_REPLICA = 10  # in one interval, at least


class EnsembleToDeadline(RunEstimator):
    """The weighted ensemble of Huber and Kim (1996), doi:10.1016/S0006-3495(96)79552-8."""

    name = "splitting up to the deadline"
    precision = 0.1

    def supports(self, question: Question) -> str | None:
        return super().supports(question) if question.deadline else "it gives no mean time"

    def work(self, question: Question) -> float:
        assert question.deadline
        setting, pilot = prepared(question, self.workspace), pilot_of(question, self.workspace)
        rarity = _rarity(setting, question.deadline)
        replicas = _LEAST_REPEATS * first_density(setting) * (1 + rarity)
        moving = pilot.work_rate * question.deadline if pilot else setting.scenario.cases
        return replicas * (moving + _WORK_OF_REPLICA * _INTERVALS_PER_FACTOR_E * rarity)

    def is_cheap(self, question: Question) -> bool:
        assert question.deadline
        pilot = pilot_of(question, self.workspace)
        lasts = pilot and pilot.metastable
        return not (pilot and lasts) or question.deadline <= _CHEAP_RELAXATIONS * pilot.relaxation

    def refine(self, question: Question) -> Iterator[Estimate]:
        assert question.deadline
        return self.chances(question, question.deadline)

    def chances(
        self, question: Question, deadline: float, log_later: float = -math.inf
    ) -> Iterator[Estimate]:
        """`log_later` is ln of a chance to be added to this one, which then needs less care."""
        setting, runs = prepared(question, self.workspace), self.options.runs
        coordinate, intervals = self._coordinate(question, deadline)
        repeat = partial(_repeat, setting, coordinate, deadline, intervals)
        density, growths, goal = 2 * first_density(setting), 0, max(runs or _FIRST_REPEATS, 2)
        curves: list[Floats] = []
        time = with_unit(deadline, question.model.unit)
        while True:
            items = [(setting.key(CHANCE, growths, n), density) for n in range(len(curves), goal)]
            stage = f"Splitting up to {time}: {goal} repeats"
            curves += self.workspace.budget.each(repeat, None, items, stage)
            last, count = np.array(curves)[:, -1], len(curves)
            mean = log_sum(last) - math.log(count)
            scatter = np.exp(last - mean).std(ddof=1) if mean > -math.inf else math.inf
            share = math.exp(mean - np.logaddexp(mean, log_later)) if mean > -math.inf else 1.0
            negligible = share < self.aim / 2
            if not negligible and scatter * share > _MOST_SCATTER and growths < _MOST_GROWTHS:
                density, growths, curves = 4 * density, growths + 1, []
                goal = max(runs or _FIRST_REPEATS, 2)
                continue
            if not negligible and scatter > 2 * _MOST_SCATTER:
                raise ConvergenceError(
                    f"the chance by {time} is too small for splitting: it needs a "
                    "sequence of events that are each very rare. fadeout exact solves a small model"
                )
            error = float(scatter / math.sqrt(count) * student_factor(count))
            # Where nearly all die out, a few survivors may have gone unseen.
            error = math.hypot(error, _UNSEEN_SURVIVORS / (count * density))
            goal = max(_LEAST_REPEATS, min(runs_needed(count, error * share, self.aim), 4 * count))
            enough = negligible or bool(runs) or count >= _LEAST_REPEATS
            yield _mean_curve(curves, deadline, error, tentative=not enough)
            if negligible or runs or count >= min(goal, _MOST_REPEATS):
                return

    def _coordinate(self, question: Question, deadline: float) -> tuple[Coordinate, int]:
        """And the number of intervals between which it ranks the replicas."""
        workspace = self.workspace
        setting, pilot = prepared(question, workspace), pilot_of(question, workspace)
        relaxation = pilot.relaxation if pilot and pilot.metastable else setting.relaxation
        intervals = max(
            _LEAST_INTERVALS,
            INTERVALS_PER_RELAXATION * deadline / relaxation,
            _INTERVALS_PER_FACTOR_E * _rarity(setting, deadline),
        )
        if not (pilot and pilot.metastable) or deadline < _SHORT * relaxation:
            return plain_coordinate(setting, deadline), math.ceil(intervals)
        community_of = preparation.communities_of(question, workspace)
        fitted = coordinate_for(setting, pilot, community_of, workspace.budget)
        return fitted, math.ceil(intervals)


def _repeat(
    setting: Setting,
    coordinate: Coordinate,
    deadline: float,
    intervals: int,
    _: None,
    density: int,
    job: Job,
) -> Floats:
    """ln of the weight that has died out by the end of each interval."""
    ensemble = Ensemble.of(setting.initial_replicas(2 * density, job), density)
    logs = np.full(intervals + 1, -math.inf)
    for number in range(intervals):
        now = _for_time_left(coordinate, setting, deadline * (1 - (number + 1) / intervals))
        died = ensemble.towards_extinction(now, deadline / intervals, job).log_weight
        logs[number + 1] = np.logaddexp(logs[number], died)
        # What is far rarer than the chance so far cannot add to it.
        least = logs[number + 1] - math.log(100 * intervals * ensemble.steps)
        ensemble.log_floor = max(ensemble.log_floor, least)
    return logs[1:]


def _for_time_left(coordinate: Coordinate, setting: Setting, left: float) -> Coordinate:
    """Up to threshold, a case's lineage outlasts n infections with a chance of at most about 2 / n.

    So early on the loss of one case means little, and replicas need to pause less often.
    """
    if setting.scenario.endemic or setting.epidemic.r0 > THRESHOLD:
        return coordinate
    infections = min(left / setting.epidemic.sojourns.sum(axis=2).max(), 1e6)
    pause = coordinate.pause._replace(fall=round(coordinate.pause.fall * (1 + infections / 2)))
    return replace(coordinate, pause=pause)


def _mean_curve(
    curves: list[Floats], deadline: float, error: float, *, tentative: bool
) -> Estimate:
    logs = np.minimum(np.logaddexp.reduce(curves, axis=0) - math.log(len(curves)), 0)
    at = np.unique(
        np.linspace(np.isfinite(logs).argmax(), len(logs) - 1, _CURVE_POINTS).astype(int)
    )
    times = deadline * ((at + 1) / len(logs))
    return Estimate.of_curve("splitting", times, logs[at], error, tentative=tentative)


def _rarity(setting: Setting, deadline: float) -> float:
    """Roughly, minus ln of the chance that the first cases alone all end by the deadline."""
    epidemic = setting.epidemic
    durations = np.maximum(epidemic.sojourns.sum(axis=2).T, 1e-3 * deadline)
    return -setting.scenario.log_chance_of_all(np.log(-np.expm1(-deadline / durations)))
