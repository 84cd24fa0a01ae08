"""Times too long to wait for: the way into the reservoirs, and then their Markov chain."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from numeric.estimators.doubts import Doubt, Kind
from numeric.estimators.estimate import Estimate, RunRecord
from numeric.estimators.estimator import Workspace, shared
from numeric.estimators.question import Question
from numeric.estimators.runs import preparation
from numeric.estimators.runs.ensemble import EnsembleToDeadline
from numeric.estimators.runs.preparation import RunEstimator, pilot_of, prepared, setting_of
from numeric.estimators.theory.amplitude import rough_action
from numeric.runtime.errors import ConvergenceError
from numeric.simulation.chain_measurement import ChainMeasurement
from numeric.simulation.decay import EnsembleDecay
from numeric.simulation.jobs import PILOT, Job
from numeric.simulation.observables import histogram
from numeric.simulation.pilot import Pilot
from numeric.simulation.rate_measurement import RateMeasurement
from numeric.simulation.reservoir_chain import MOST_LINKED, log_chance_of_event
from numeric.simulation.reservoirs import Reservoirs, find_reservoirs

_CURVE_POINTS = 50
_LEAST_TAKE_OFFS = 1e-6
# The chain knows nothing of the time that a clearing takes, nor of rare failures to settle.
_LEAST_RELAXATIONS_OF_CHAIN, _LEAST_CHANCE_FROM_FEW = 100, 0.02


@dataclass
class Chains:
    """By the name of the estimator: the measurement that it has made, or why it could not."""

    measured: dict[str, ChainMeasurement] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)


@shared
def _reservoirs(question: Question, workspace: Workspace) -> tuple[Reservoirs, Pilot]:
    setting, pilot = prepared(question, workspace), pilot_of(question, workspace)
    precision = workspace.options.precision or Splitting.precision
    assert pilot is not None
    community_of = preparation.communities_of(question, workspace)
    return find_reservoirs(setting, pilot, community_of, precision, workspace.budget)


class Splitting(RunEstimator):
    """Each reservoir's rate of decay is the flux of a weighted ensemble into extinction."""

    name = "splitting"
    precision = 0.1
    rate_measurement: ClassVar[type[RateMeasurement]] = EnsembleDecay

    def supports(self, question: Question) -> str | None:
        if reason := super().supports(question) or self._chains.failures.get(self.name):
            return reason
        if self._chains.measured.keys() - {self.name}:
            return "the rate of extinction has been measured in another way"
        if not question.model.is_graph:  # on classes, mean-field theory tells what cannot end
            action = rough_action(setting_of(question, self.workspace).epidemic)
            self.rate_measurement.require_within_reach(action)
        pilot = pilot_of(question, self.workspace)
        return None if pilot and pilot.metastable else "the infection never settles"

    def refine(self, question: Question) -> Iterator[Estimate]:
        measured, deadline = self._measurement(question), question.deadline
        single = len(measured.decays) == 1
        early = self._early(question, measured) if deadline and single else None
        failures, mean_time = self._chains.failures, self.workspace.mean_time
        while True:
            if deadline is None:
                found = _mean_time(self.name, measured, plots=self.options.plots)
                yield found.doubted(*map(Kind.NOT_TILTED, failures.values()))
            else:
                found = (
                    _continued(self.name, early, measured, deadline)
                    if early
                    else _by_chain(self.name, measured, deadline)
                )
                if mean_time and mean_time.method in failures:
                    found = found.doubted(Kind.TILT_WITHDRAWN(failures[mean_time.method]))
                yield found
            if not measured.improve(self.aim, self.options.runs, deadline):
                return

    @property
    def _chains(self) -> Chains:
        return self.workspace.known.setdefault(Chains, Chains())

    def _measurement(self, question: Question) -> ChainMeasurement:
        """It is made once, and improved for each question about the scenario."""
        workspace, method = self.workspace, self.rate_measurement
        if self.name not in self._chains.measured:
            setting, budget = prepared(question, workspace), workspace.budget
            reservoirs, pilot = _reservoirs(question, workspace)
            budget.require(method.least_work(setting, pilot) / len(reservoirs.each) ** 2)
            self._chains.measured[self.name] = ChainMeasurement(
                setting,
                pilot,
                reservoirs,
                preparation.communities_of(question, workspace),
                budget,
                method=method,
                precision=self.aim,
                plots=self.options.plots,
            )
        return self._chains.measured[self.name]

    def _early(self, question: Question, measured: ChainMeasurement) -> Estimate:
        """The chance up to the time at which the rate of extinction has become steady."""
        assert question.deadline
        horizon, later = measured.horizon, -math.inf
        if question.deadline > horizon:
            hazard = np.log([question.deadline - horizon]) + measured.decays[0].log_rate
            later = log_chance_of_event(hazard)[0] + math.log(max(measured.survival, 1e-300))
        until = min(horizon, question.deadline)
        *_, early = EnsembleToDeadline(self.workspace).chances(question, until, later)
        return early


def _continued(
    method: str, early: Estimate, measured: ChainMeasurement, deadline: float
) -> Estimate:
    """`early`, and from its end on the steady rate of the one reservoir."""
    if deadline <= (horizon := early.times[-1]):
        return early
    assert early.value is not None and early.error is not None
    times = np.geomspace(horizon, deadline, _CURVE_POINTS + 1)[1:]
    hazards = np.log(times - horizon) + measured.decays[0].log_rate
    lasting, hazard = -math.expm1(min(early.value, -1e-300)), min(hazards[-1], 5)
    logs = np.logaddexp(early.value, math.log(lasting) + log_chance_of_event(hazards))
    error = math.hypot(
        early.error * math.exp(early.value - math.exp(hazard) - logs[-1]),
        measured.decays[0].error * lasting * math.exp(hazard - math.exp(hazard) - logs[-1]),
    )
    times, logs = np.append(early.times, times), np.append(early.log_chances, np.minimum(logs, 0))
    doubts = (Kind.RARE_BURSTS(),) * measured.decays[0].bursts
    return Estimate.of_curve(method, times, logs, error, doubts=doubts)


def _by_chain(method: str, measured: ChainMeasurement, deadline: float) -> Estimate:
    horizon = _LEAST_RELAXATIONS_OF_CHAIN * measured.relaxation
    if deadline < max(horizon, 4 * measured.delay):
        raise ConvergenceError("the deadline is too near for the chain of reservoirs")
    doublings = int(math.log2((deadline - measured.delay) / (horizon / 2)))
    times = np.ldexp(deadline - measured.delay, np.arange(-max(doublings, 0), 1))
    logs = np.minimum(measured.chain.log_chances(measured.law, times), 0)
    if not measured.setting.start.widespread and logs[-1] < math.log(_LEAST_CHANCE_FROM_FEW):
        raise ConvergenceError("a small chance from a few cases is beyond the chain of reservoirs")
    doubts = (Kind.RARE_BURSTS(),) * any(decay.bursts for decay in measured.decays)
    error = measured.error(deadline)
    return Estimate.of_curve(method, times + measured.delay, logs, error, doubts=doubts)


def _mean_time(method: str, measured: ChainMeasurement, *, plots: bool) -> Estimate:
    setting, decays, log_time = measured.setting, measured.distinct_decays, measured.log_value(None)
    count, take_off = len(measured.decays), setting.scenario.take_off
    doubts: list[Doubt] = [Kind.BURSTS()] * any(decay.bursts for decay in decays)
    longest = -min(decay.log_rate for decay in decays)
    if take_off < _LEAST_TAKE_OFFS and not measured.has_rare_links:
        unseen = math.log(max(take_off, 1e-300)) + longest > log_time - 3
        doubts += [Kind.RARE_TAKE_OFF(take_off)] * unseen
    record = RunRecord(
        method=method,
        runs=sum(decay.repeats for decay in decays),
        events=measured.budget.events,
        levels=max(decay.levels for decay in decays),
    )
    if count > 1:
        doubts.append((Kind.STRAINS if measured.chain.exclusive else Kind.PARTS)(count))
        doubts += [Kind.IN_SERIES()] * int(count > MOST_LINKED and measured.chain.prompt.any())
    else:
        waits = np.log(np.geomspace(1e-3, 8, 200))
        samples, job = measured.pilots[0].samples, Job(setting.key(PILOT))
        prevalences = setting.observables(samples, job)[:, 2] if plots else np.zeros(0)
        record = replace(
            record,
            log_times=np.logaddexp(math.log(measured.settling_time), waits + longest),
            survival=min(measured.survival, 1) * np.exp(-np.exp(waits)),
            prehistory=decays[0].prehistory,
            histogram=histogram(prevalences),
            reach=decays[0].reach,
        )
        doubts += [Kind.EXPONENTIAL_WAIT()] * plots
    error = measured.error(None)
    return Estimate.measured(method, log_time, error, doubts=tuple(doubts), record=record)
