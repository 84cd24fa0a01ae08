"""From the initial state to the quasi-stationary one: how long it takes, and what share arrives.

Arriving can be rare, as from one weakly linked case, or when the first wave of a disease with
immunity usually burns out. A weighted ensemble therefore favours the replicas that are furthest
from extinction.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.simulation.coordinate import Coordinate
from numeric.simulation.decay import Decay
from numeric.simulation.ensemble import MOST_ENTRIES, Ensemble, log_sum
from numeric.simulation.estimate import student_factor
from numeric.simulation.jobs import TRANSIENT, Budget, Job
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting

_SETTLING = 8  # relaxation times, at least
_MOST_SETTLINGS = 200
_STEPS_PER_RELAXATION = 2
_DENSITY = 24
_TAKE_OFFS = 3  # expected in each repeat, at least
_STEADY_LOSS = 0.03  # beyond the steady rate, over the later half of the settling time
_NEGLIGIBLE = math.log(1e-3)
_LEAST_REPEATS, _MOST_REPEATS = 12, 2000


@dataclass(frozen=True, eq=False)
class Transient:
    """By the `duration`, repeat r has lived for `leads[r]`, and exp(`log_survivals[r]`) is left."""

    leads: Floats
    log_survivals: Floats
    duration: float

    @property
    def log_survival(self) -> float:
        return log_sum(self.log_survivals) - math.log(len(self.leads))

    def log_time(self, log_rate: float) -> tuple[float, float, float]:
        """ln of the mean extinction time, its error from here, and the survivors' share of it."""
        logs = np.logaddexp(np.log(self.leads), self.log_survivals - log_rate)
        mean, count = log_sum(logs) - math.log(len(logs)), len(logs)
        error = np.exp(logs - mean).std(ddof=1) / math.sqrt(count) * student_factor(count)
        return mean, float(error), math.exp(self.log_survival - log_rate - mean)


def measure_transient(
    setting: Setting,
    pilot: Pilot,
    coordinate: Coordinate,
    decay: Decay,
    budget: Budget,
    precision: float,
    *,
    initial: Callable[[int, Job], Ints] | None = None,
    purpose: tuple[int, ...] = (),
) -> Transient:
    """Add repeats until their error in ln T is `precision`. `initial` replaces the start."""
    most = MOST_ENTRIES / pilot.samples[0].nbytes / 40
    take_off = 1.0 if initial else max(setting.take_off, 1e-30)
    density = int(max(_DENSITY, min(max(_TAKE_OFFS / take_off, 0.5 / precision), most, 1e5)))
    draw = initial or setting.initial_replicas

    def repeat(_: None, __: None, job: Job) -> tuple[float, float, float]:
        ensemble = Ensemble.of(draw(2 * density, job), density)
        return _settle(ensemble, pilot, coordinate, decay, job)

    rows: list[tuple[float, float, float]] = []
    goal = 2 if setting.start.widespread and not initial else _LEAST_REPEATS
    while True:
        items = [(setting.key(TRANSIENT, *purpose, n), None) for n in range(len(rows), goal)]
        rows += budget.each(repeat, None, items, "Splitting: from the start to the endemic state")
        leads, log_survivals, durations = np.array(rows).T
        transient = Transient(leads, log_survivals, float(durations.max()))
        error = transient.log_time(decay.log_rate)[1]
        lossless = log_survivals.min() > -1e-9
        if lossless or goal >= _MOST_REPEATS or (goal >= _LEAST_REPEATS and error <= precision):
            return transient
        wanted = goal * min(1.1 * (error / precision) ** 2 + 0.1, 4)
        goal = int(np.clip(wanted + 1, max(_LEAST_REPEATS, goal + 2), _MOST_REPEATS))


def _settle(
    ensemble: Ensemble, pilot: Pilot, coordinate: Coordinate, decay: Decay, job: Job
) -> tuple[float, float, float]:
    """The mean time lived, ln of the weight that is left, and the time at which it settled."""
    step, rate = pilot.relaxation / _STEPS_PER_RELAXATION, math.exp(decay.log_rate)
    least = _SETTLING * _STEPS_PER_RELAXATION
    typical = np.quantile(coordinate(pilot.samples[:64], job), 0.9)
    lead, totals = 0.0, [0.0]
    while len(totals) < _MOST_SETTLINGS * least:
        ends = coordinate.simulator.advance(ensemble.replicas, step, job)
        lead += float((np.exp(ensemble.log_weights) * np.minimum(ends, step)).sum())
        alive, ranks = np.flatnonzero(np.isinf(ends)), coordinate(ensemble.replicas, job)
        negligible = math.log(lead) + decay.log_rate + _NEGLIGIBLE
        established = log_sum(ensemble.log_weights[alive[ranks[alive] <= typical]])
        ensemble.log_floor = max(established, negligible)
        ensemble.resample(ranks, np.isfinite(ends), job)
        totals.append(ensemble.log_total)
        if totals[-1] < negligible:
            break
        if len(totals) > least and established > totals[-1] - math.log(4):
            loss = totals[-1 - least // 2] - totals[-1]
            if loss < _STEADY_LOSS + 2 * rate * step * least:
                break
    return lead, totals[-1], step * (len(totals) - 1)
