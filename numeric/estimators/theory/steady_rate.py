"""The chance of extinction by a deadline, from the mean time T.

Once the infection is established, it ends at the constant rate 1 / T, after a delay: the time that
the optimal path itself takes. From a few cases it can also end before it is established, with the
chance of a branching process. The wait is exponential only if there is one metastable state.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from numeric.arrays import Floats
from numeric.estimators.doubts import Kind
from numeric.estimators.estimate import Estimate
from numeric.estimators.estimator import Estimator
from numeric.estimators.question import Question
from numeric.estimators.theory import assumptions
from numeric.estimators.theory.branching import constantly, log_chances_gone
from numeric.estimators.theory.node_level import NodeLevel, node_level, rivals
from numeric.estimators.theory.threshold import growth_rate
from numeric.model.scenario import Scenario
from numeric.runtime.units import with_unit
from numeric.simulation.reservoir_chain import log_chance_of_event

_CURVE_POINTS = 40
_DELAY_FACTOR_OF_CLASSES, _DELAY_FACTOR_OF_GRAPH = 1.5, 2.5  # by which the delay may be off
_RARE_DELAYS = 3  # a mean time of fewer delays is far from exponential
_GROWTH_TIMES = 25  # after so many, the lineages that will die out have done so
_USUAL_ACTION = 0.5  # the action that the usual fluctuations about the endemic state spend


class SteadyRate(Estimator):
    name = "a steady rate of extinction"

    def supports(self, question: Question) -> str | None:
        mean, scenario = self.workspace.mean_time, question.scenario
        if not question.deadline or mean is None or mean.value is None or mean.high is None:
            return "it needs a deadline and the mean time"
        node = node_level(question, self.workspace)
        if not node.path or node.action < assumptions.RARE_ACTION:
            return "extinction is not rare"
        routes = rivals(node.routes)
        if assumptions.rival_routes(scenario, routes) or sum(len(r.copies) for r in routes) > 1:
            return "there is more than one metastable state"
        delay = _delay(scenario, node)
        if mean.value < math.log(_RARE_DELAYS * delay * _delay_factor(scenario)):
            return "extinction is not rare"
        few_cases = assumptions.failure_to_settle(scenario, node.action).branching
        if question.deadline < 2 * delay * _delay_factor(scenario) and not few_cases:
            return "the deadline is within the time that the way to extinction takes"
        return None

    def refine(self, question: Question) -> Iterator[Estimate]:
        scenario, deadline, mean = question.scenario, question.deadline, self.workspace.mean_time
        assert deadline and mean and mean.value is not None and mean.high is not None
        node = node_level(question, self.workspace)
        delay, factor = _delay(scenario, node), _delay_factor(scenario)
        failure = assumptions.failure_to_settle(scenario, node.action)
        first = min(delay, deadline) / 30 if failure.branching else 2 * delay
        times = np.geomspace(first, deadline, _CURVE_POINTS)
        gone = _gone_early(scenario, times) if failure.branching else np.full(len(times), -np.inf)

        def curve(log_time: float, delay: float, log_failure: float) -> Floats:
            """The mean time counts the delay, and also the runs that fail to settle."""
            early = np.minimum(gone + log_failure - failure.low, 0) if failure.branching else gone
            settling = -math.expm1(min(log_failure, -1e-300))
            wait = log_time - math.log(settling)
            wait += math.log1p(-min(delay * math.exp(-wait), 0.9))
            with np.errstate(divide="ignore"):
                late = log_chance_of_event(np.log(np.maximum(times - delay, 0)) - wait)
            return np.minimum(np.logaddexp(early, math.log(settling) + late), 0)

        logs, low = (
            curve(mean.value, delay, failure.value),
            curve(mean.high, delay * factor, failure.low),
        )
        found = Estimate(
            basis=mean.basis if mean.basis != "measured" else "node",
            method=self.name,
            value=float(logs[-1]),
            low=float(low[-1]),
            times=times,
            log_chances=logs,
            doubts=(Kind.STEADY_RATE(with_unit(delay, question.model.unit, 2)),),
        )
        if mean.low is None or failure.trough is not None or failure.high == 0:
            yield found.doubted(*[Kind.EARLY_END()] * (mean.low is not None))
        else:
            high = max(
                curve(mean.low, delay / factor, each)[-1] for each in (failure.low, failure.high)
            )
            yield replace(found, high=float(high))


def _delay_factor(scenario: Scenario) -> float:
    return _DELAY_FACTOR_OF_GRAPH if scenario.model.is_graph else _DELAY_FACTOR_OF_CLASSES


def _delay(scenario: Scenario, node: NodeLevel) -> float:
    """The path's time from the edge of the usual fluctuations to the end of the last lineage.

    From any start but the endemic one, reaching those fluctuations takes about as long as leaving
    them.
    """
    path = node.path
    assert path
    x: Floats
    p: Floats
    if node.routes:
        x, p = path.shares * node.routes[0].component.sizes, path.momenta
    else:  # the pair model's densities
        x, p = scenario.model.nodes * path.x[:, None], path.p[:, None]
    spent = np.append(0, np.cumsum(((p[1:] + p[:-1]) / 2 * np.diff(x, axis=0)).sum(axis=(1, 2))))
    lineages = (x * np.expm1(-p[-1]) * np.exp(p[-1])).sum(axis=(1, 2))
    leaves = path.times[np.argmax(spent > _USUAL_ACTION)]
    ends = path.times[np.flatnonzero(np.abs(lineages) > np.exp(-np.euler_gamma)).max(initial=0)]
    return float(max(ends - leaves, 0) + (scenario.start.chances is None) * max(-leaves, 0))


def _gone_early(scenario: Scenario, times: Floats) -> Floats:
    """ln of the chance that independent lineages among the disease-free are gone by each time."""
    epidemic = scenario.epidemic
    slowest = min(growth_rate(epidemic, epidemic.r0), 1 / epidemic.sojourns.sum(axis=2).max())
    at, place = np.unique(np.minimum(times, _GROWTH_TIMES / slowest), return_inverse=True)
    exposed = constantly(epidemic.disease_free[list(epidemic.dynamics.shape.sources)])
    kept = np.unique(np.linspace(len(at) - 1, 0, 1 + 100_000 // scenario.shares.size).astype(int))
    return np.interp(at, at[kept], log_chances_gone(scenario, at[kept], exposed))[place]
