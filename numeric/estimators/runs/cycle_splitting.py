"""Times and chances too rare to wait for, in a model with a timeline."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.doubts import Doubt, Kind
from numeric.estimators.estimate import Estimate, RunRecord
from numeric.estimators.estimator import Workspace, shared
from numeric.estimators.question import Question
from numeric.estimators.runs import preparation
from numeric.estimators.runs.preparation import RunEstimator, pilot_of, prepared
from numeric.estimators.theory.amplitude import rough_action
from numeric.estimators.theory.assumptions import has_several_reservoirs
from numeric.model.timeline import phases
from numeric.runtime.errors import ConvergenceError
from numeric.simulation.coordinate import Coordinate, coordinate_for, plain_coordinate
from numeric.simulation.decay import INTERVALS_PER_RELAXATION, EnsembleDecay, first_density
from numeric.simulation.in_time import free_time
from numeric.simulation.in_time.cycles import Course, Repeat, run_repeat, thinned
from numeric.simulation.in_time.repeats import Pooled
from numeric.simulation.in_time.simulator import TimelineSimulator
from numeric.simulation.jobs import CHANCE, DECAY, LINKS, PILOT, Job
from numeric.simulation.pilot import PILOT_STAGE, brief_pilot
from numeric.simulation.precision import runs_needed, student_factor
from numeric.simulation.setting import Setting

_BURN_IN = 10  # relaxation times, until the flux into extinction is steady
_BLOCK = 4  # relaxation times, at least
_FIRST_REPEATS, _LEAST_REPEATS, _MOST_REPEATS = 6, 12, 20_000
_MOST_SCATTER = 0.9  # of the repeats, over their mean
_MOST_GROWTHS, _MOST_LENGTHENINGS = 3, 4
_DRIFT = (
    2.5  # standard errors between the halves of the measured blocks, beyond which it is not steady
)
_LEAST_INTERVALS, _MOST_INTERVALS = 32, 200_000
_RETURNS = 400  # from extinction to the established infection


@dataclass(eq=False)
class _Measurement:
    """The repeats so far. If they scatter or drift too much, they begin again, larger or longer."""

    growths: int = 0
    lengthenings: int = 0
    repeats: list[Repeat] = field(default_factory=list)
    course: Course | None = None


@shared
def _guide(question: Question, workspace: Workspace) -> tuple[Coordinate | None, float]:
    """The coordinate and the relaxation time of the constant model with the long-run rates."""
    setting = prepared(question, workspace)
    constant = Setting(replace(setting.scenario, timeline=None), setting.seed)
    pilot = None
    if constant.scenario.endemic:
        pilot = workspace.budget.one(
            lambda job: brief_pilot(constant, job), setting.key(PILOT, 2), PILOT_STAGE
        )
    if not (pilot and pilot.metastable):
        return None, setting.relaxation
    community_of = preparation.communities_of(question, workspace)
    with suppress(ConvergenceError):
        return coordinate_for(constant, pilot, community_of, workspace.budget), pilot.relaxation
    return None, pilot.relaxation


class CycleSplitting(RunEstimator):
    """Weighted ensembles (Huber and Kim 1996), whose flux is averaged over whole cycles."""

    name = "splitting through the timeline"
    precision = 0.1
    takes_constant, takes_timeline = False, True

    def supports(self, question: Question) -> str | None:
        if reason := super().supports(question):
            return reason
        if not question.model.is_graph:
            EnsembleDecay.require_within_reach(rough_action(question.scenario.epidemic))
        pilot = pilot_of(question, self.workspace)
        lasts = pilot and pilot.metastable
        return None if lasts or question.deadline else "the infection never settles"

    def refine(self, question: Question) -> Iterator[Estimate]:
        key = CycleSplitting, question.deadline
        measurement = self.workspace.known.setdefault(key, _Measurement())
        describe: Callable[[Question, Pooled], Estimate] = (
            self._chance if question.deadline else self._mean_time
        )
        for pooled in self._pooled(question, measurement):
            estimate = describe(question, pooled)
            if question.share_free:
                estimate = self._share_free(question, pooled)
            yield replace(estimate, tentative=not self._has_enough(len(pooled.repeats)))

    def _has_enough(self, repeats: int) -> bool:
        return repeats >= _LEAST_REPEATS or bool(self.options.runs)

    def _pooled(self, question: Question, measured: _Measurement) -> Iterator[Pooled]:
        setting, runs = prepared(question, self.workspace), self.options.runs
        goal = max(runs or _FIRST_REPEATS, 3, len(measured.repeats))
        while True:
            measured.course = measured.course or self._course(question, measured.lengthenings)
            density = first_density(setting) * 3**measured.growths
            purpose = (
                CHANCE if question.deadline else DECAY,
                measured.growths,
                measured.lengthenings,
            )
            items = [
                (setting.key(*purpose, n), density) for n in range(len(measured.repeats), goal)
            ]
            if items:
                stage = f"Splitting through the timeline: {goal} repeats"
                measured.repeats += self.workspace.budget.each(
                    run_repeat, measured.course, items, stage, remote=True
                )
            pooled, count = (
                Pooled(measured.course, measured.repeats, question.deadline),
                len(measured.repeats),
            )
            error = pooled.error
            if error * math.sqrt(count) > _MOST_SCATTER and measured.growths < _MOST_GROWTHS:
                measured.growths, measured.repeats = measured.growths + 1, []
            elif not error * math.sqrt(count) < 3 * _MOST_SCATTER:
                raise ConvergenceError(
                    "the flux of splitting comes in bursts that are too rare to measure; fadeout "
                    "exact solves a small model"
                )
            elif pooled.drift > _DRIFT and measured.lengthenings < _MOST_LENGTHENINGS:
                measured.lengthenings, measured.repeats, measured.course = (
                    measured.lengthenings + 1,
                    [],
                    None,
                )
            else:
                yield pooled
                needed = runs_needed(count, error * student_factor(count), self.aim)
                goal = max(_LEAST_REPEATS, min(needed, 3 * count), count + 2)
                if runs or count >= _MOST_REPEATS:
                    return
                continue
            goal = max(runs or _FIRST_REPEATS, 3)

    def _course(self, question: Question, lengthenings: int) -> Course:
        setting, deadline = prepared(question, self.workspace), question.deadline
        assert isinstance(setting.simulator, TimelineSimulator)
        coordinate, relaxation = _guide(question, self.workspace)
        stay = float(setting.epidemic.sojourns.sum(axis=2).max())
        simulator = setting.simulator.stretched(min(stay, relaxation))
        # Seasons and pulses drive the prevalence even where the mean rates would relax slowly.
        interval = min(relaxation, 2 * stay) / INTERVALS_PER_RELAXATION
        block = simulator.own_period * math.ceil(_BLOCK * relaxation / simulator.timeline.period)
        blocks = math.ceil(_BURN_IN * relaxation * 2**lengthenings / block)
        per_block, onset = math.ceil(block / interval), simulator.own_onset
        measured = 2 * math.ceil(0.75 * blocks)
        settling = 0 if deadline else blocks * (not setting.start.widespread or bool(onset))
        total = settling + blocks + measured
        end = simulator.own_time(deadline) if deadline else math.inf
        reached = end <= onset + (total + 2) * block
        if min(end, onset + total * block) > _MOST_INTERVALS * interval:
            raise ConvergenceError(
                "the timeline takes too long to repeat for splitting to follow it"
            )
        if reached:
            times = np.linspace(0, end, max(_LEAST_INTERVALS, math.ceil(end / interval)) + 1)
            coordinate = None if end < _BLOCK * relaxation else coordinate
        else:
            before = np.linspace(0, onset, math.ceil(onset / interval) + 1)[:-1]
            times = np.append(before, onset + block * np.arange(total * per_block + 1) / per_block)
        coordinate = coordinate or plain_coordinate(setting, end if reached else math.inf)
        return Course(
            setting=setting,
            simulator=simulator,
            coordinate=replace(coordinate, simulator=simulator),
            times=times,
            per_block=len(times) if reached else per_block,
            measured=0 if reached else measured * per_block,
            surviving=0 if deadline else len(times) - 1 - (blocks + measured) * per_block,
            cumulative=reached,
        )

    def _doubts(self, question: Question, pooled: Pooled) -> tuple[Doubt, ...]:
        """Whether the last blocks fail to stand for all that follow."""
        timeline = pooled.course.simulator.timeline
        if pooled.course.measured and len(timeline.final_classes) > 1:
            return (Kind.MIXED_WAITS() if question.is_mean_time else Kind.MIXED_CHANCES(),)
        several = has_several_reservoirs(
            question.scenario.epidemic, is_graph=question.model.is_graph
        )
        if not pooled.course.measured or not (several or pooled.drift > _DRIFT):
            return ()
        return (
            Kind.UNSETTLED_CHANCE()
            if question.deadline or question.share_free
            else Kind.UNSETTLED(),
        )

    def _mean_time(self, question: Question, pooled: Pooled) -> Estimate:
        timeline, (log_times, survival) = pooled.course.simulator.timeline, pooled.survival_curve()
        record = RunRecord(
            method="splitting",
            runs=len(pooled.repeats),
            events=self.workspace.budget.events,
            log_times=log_times,
            survival=survival,
        )
        error = pooled.error * student_factor(len(pooled.repeats))
        doubts = self._doubts(question, pooled) + (Kind.EXPONENTIAL_WAIT(),) * self.options.plots
        shares = phases.as_shares(timeline, pooled.phase_weights)
        return Estimate.measured(
            self.name, pooled.value, error, record=record, doubts=doubts, phases=shares
        )

    def _chance(self, question: Question, pooled: Pooled) -> Estimate:
        count, density = len(pooled.repeats), first_density(pooled.course.setting)
        # Where nearly all die out, a few survivors may have gone unseen.
        error = math.hypot(pooled.error * student_factor(count), 2 / (count * density))
        doubts = self._doubts(question, pooled)
        return Estimate.of_curve("splitting", *pooled.chance_curve(), error, doubts=doubts)

    def _share_free(self, question: Question, pooled: Pooled) -> Estimate:
        """By renewal: each extinction is followed by a time free, and then by a new long wait."""
        course = pooled.course
        setting, span = (
            course.setting,
            float(course.times[-1] - course.times[-1 - course.measured]) / 2,
        )

        def returns(job: Job) -> tuple[Floats, Floats]:
            ends = [each for repeat in pooled.repeats for each in repeat.ends]
            count = max(_RETURNS, round(3 / self.aim**2))
            rows = np.array([row for row, _ in thinned(ends, count, job)])
            return free_time.until_established(setting, rows, span, job)

        if (key := (CycleSplitting, "returns")) not in self.workspace.known:
            stage = "Following the returns after extinction"
            self.workspace.known[key] = self.workspace.budget.one(
                returns, setting.key(LINKS), stage
            )
        free, whole = self.workspace.known[key]
        log_wait, wait_error = pooled.settled_wait()
        log_cycle = float(np.logaddexp(log_wait, math.log(whole.mean())))
        value = math.log(free.mean()) - log_cycle
        error = math.hypot(
            wait_error * student_factor(len(pooled.repeats)) * math.exp(log_wait - log_cycle),
            (free / free.mean() - whole * math.exp(-log_cycle)).std() / math.sqrt(len(free)),
        )
        return Estimate.measured(self.name, value, error, doubts=self._doubts(question, pooled))
