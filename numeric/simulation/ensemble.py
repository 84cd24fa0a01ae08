"""A weighted ensemble (Huber and Kim 1996): replicas with weights, resampled to favour rare states.

The replicas are ranked by a coordinate, the rarest first, and their weights are laid end to end.
That line is cut into strata that widen geometrically, `density` of them for each factor e of
weight. One replica is drawn from each stratum, and gets the stratum's weight. So each factor e of
rarity holds equally many replicas, the total weight is kept, and every mean stays unbiased.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import ConvergenceError
from numeric.simulation.coordinate import Coordinate
from numeric.simulation.jobs import Job

MOST_ENTRIES = 4e8  # in all replicas of one ensemble
_REACH = 1.5  # the strata reach at most this much further in ln(weight) than before
_TURNOVER = 0.4  # the share of replicas that a resampling should replace
_MOST_STEPS = 10_000
_WORK_OF_RESAMPLING, _WORK_OF_REPLICA, _WORK_OF_ENTRY = 16_000, 16.0, 0.006


class Extinctions(NamedTuple):
    """ln of the weight that died out in one interval, and the moments of its age."""

    log_weight: float
    mean_age: float
    mean_squared_age: float


@dataclass
class Ensemble:
    """A replica's age is the time since it was last in the commoner half of the weight.

    `steps` is the number of resamplings in an interval. Weight rarer than exp(`log_floor`) is not
    resolved further. `parents` says from which replica each descends, since it was last reset.
    """

    replicas: Ints
    log_weights: Floats
    ages: Floats
    parents: Ints
    density: int
    steps: float = 1.0
    log_floor: float = -math.inf

    @classmethod
    def of(cls, replicas: Ints, density: int) -> "Ensemble":
        count = len(replicas)
        weights = np.full(count, -math.log(count))
        return cls(replicas, weights, np.zeros(count), np.arange(count), density)

    @property
    def log_total(self) -> float:
        return log_sum(self.log_weights)

    def resample(self, order: Ints, job: Job) -> float:
        """Keep only the replicas in `order`, which is rarest first. Return the share replaced."""
        if not len(order):
            self._select(order, np.zeros(0))
            return 0.0
        ends = _cumulative_logs(self.log_weights[order])
        self.ages[order[ends.searchsorted(ends[-1] - math.log(2)) + 1 :]] = 0
        lowest = max(self.log_floor, ends[0] + math.log(self.density) - _REACH)
        marks, log_weights = _strata(lowest, ends[-1], self.density, job.random.random())
        if marks.size * self.replicas[0].nbytes > MOST_ENTRIES:
            raise ConvergenceError("splitting needs more replicas than memory holds")
        chosen = np.minimum(ends.searchsorted(marks), len(order) - 1)
        self._select(order[chosen], log_weights)
        each = _WORK_OF_REPLICA + _WORK_OF_ENTRY * self.replicas[0].nbytes
        job.spend(_WORK_OF_RESAMPLING + len(chosen) * each)
        return 1 - (np.count_nonzero(chosen[1:] != chosen[:-1]) + 1) / len(order)

    def towards_extinction(
        self,
        coordinate: Coordinate,
        interval: float,
        job: Job,
        on_deaths: Callable[[Ints, Floats], None] | None = None,
    ) -> Extinctions:
        """Advance by `interval`, and favour the replicas that are nearest to extinction.

        `on_deaths` is given the parents and the log weights of those that die out.
        """
        steps, turnover = round(self.steps), 0.0
        logs: list[Floats] = [np.zeros(0)]
        ages: list[Floats] = [np.zeros(0)]
        for _ in range(steps):
            if not len(self.replicas):
                break
            dead = coordinate.simulator.advance(self.replicas, interval / steps, job) < np.inf
            self.ages += interval / steps
            ranks = -coordinate(self.replicas, job)
            ranks[dead] = np.inf
            deaths = int(np.count_nonzero(dead))
            if deaths:
                logs.append(self.log_weights[dead])
                ages.append(self.ages[dead])
                if on_deaths:
                    on_deaths(self.parents[dead], logs[-1])
            # The floor is the weight that dies out in a step, averaged over about four intervals.
            memory = 1 / (4 * steps)
            lost = log_sum(logs[-1]) + math.log(memory) if deaths else -math.inf
            self.log_floor = float(np.logaddexp(self.log_floor - memory, lost))
            turnover += self.resample(ranks.argsort(kind="stable")[: len(ranks) - deaths], job)
        growth = min(max(turnover / steps / _TURNOVER, 0.5), 2)
        self.steps = min(max(self.steps * growth, 1), _MOST_STEPS)
        log_weights, age = np.concatenate(logs), np.concatenate(ages)
        total = log_sum(log_weights)
        shares = np.exp(log_weights - total)
        return Extinctions(total, float((shares * age).sum()), float((shares * age**2).sum()))

    def _select(self, rows: Ints, log_weights: Floats) -> None:
        self.replicas, self.log_weights = self.replicas.take(rows, axis=0), log_weights
        self.ages, self.parents = self.ages[rows], self.parents[rows]


def log_sum(logs: Floats) -> float:
    """ln of the sum of exp(logs)."""
    top = logs.max(initial=-math.inf)
    return float(top + math.log(np.exp(logs - top).sum())) if top > -math.inf else -math.inf


def _cumulative_logs(logs: Floats) -> Floats:
    top = logs.max()
    if logs.min() > top - 600:  # the range of floating point; this way is several times faster
        return np.log(np.exp(logs - top).cumsum()) + top
    return np.logaddexp.accumulate(logs)


def _strata(lowest: float, total: float, density: int, offset: float) -> tuple[Floats, Floats]:
    """ln of a point in each stratum of the weight from 0 to exp(`total`), and of its width.

    Below about exp(`lowest`) there are `density` equal strata. All points share the uniform
    `offset`, which replaces the fewest replicas.
    """
    count = max(0, math.ceil((total - lowest) * density))
    tops, bottom = total - np.arange(count - 1, -1, -1) / density, total - count / density
    width = -math.expm1(-1 / density)
    equal = bottom + np.log((np.arange(1, density + 1) - offset) / density)
    points = np.concatenate([equal, tops + math.log1p(-offset * width)])
    widths = np.concatenate([np.full(density, bottom - math.log(density)), tops + math.log(width)])
    return points, widths
