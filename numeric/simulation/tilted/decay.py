"""The rate at which the quasi-stationary state dies out, from repeats with tilted rates.

The weight that dies out is unbiased whatever the tilt. But if the path is not the route that the
epidemic takes, its mean rests on replicas too rare to be seen, and the time comes out too long with
a small error. So the measurement checks itself, and raises `TiltError` where it is in doubt.
"""

import math
import time
from typing import Self

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.executor import time_left
from numeric.simulation.ensemble import MOST_ENTRIES, log_sum
from numeric.simulation.jobs import PILOT, TILTED, Budget, Job
from numeric.simulation.pilot import Pilot
from numeric.simulation.precision import student_factor
from numeric.simulation.rate_measurement import Decay, RateMeasurement
from numeric.simulation.setting import Setting
from numeric.simulation.tilted.forward_flux import Repeat, Sampling, run_repeat, sampling_for
from numeric.simulation.tilted.guard import TiltError, most_variance, require_mixing
from numeric.simulation.tilted.simulator import PREVALENCE_BINS
from numeric.simulation.tilted.tilt import tilt_for

LEAST_REPEATS = 8  # fewer do not show whether they scatter too much
_TRIALS, _FIRST_REPEATS, _MOST_REPEATS_AT_ONCE = 2, 2, 2048
_REPLICAS, _FEWEST_REPLICAS = 64, 32  # at first; the fewer in trials, and where work is limited
_MOST_VARIANCE_OF_REPEAT, _AIMED_VARIANCE = 0.3, 0.15  # relative; more makes a repeat skewed
# Few repeats may scatter by chance, so the limit on the variance is higher until there are many.
_SURE_REPEATS, _EARLY_TOLERANCE = 32, 4
_STRENGTHS = 0.5, 1.2  # a measured action outside these shares of the path's is on another route
# Each of two tilts is scaled by 1 - w / sqrt(action), for w in these. That adds a fixed variance to
# ln of a weight, and makes large weights much rarer.
_WEAKENINGS = 0.25, 0.75
_MOST_DISAGREEMENT = 4.0  # standard errors
_MOST_TRANSIT = 0.02  # the final decline's duration over the mean time; it adds that error
_RESERVE = 0.15  # of the work that is left, for the transient and for uneven repeats
_BYTES_OF_RATE = 16  # that a replica takes while it is resampled, for each arrow and site
_WORK_OF_PATH = 120  # for each link; a site costs as much as 20
_PLOTTED = 4  # repeats
_RELAXATIONS_OF_REPLICA = 10  # at least


class TiltedDecay(RateMeasurement):
    """A few trials find how hard to tilt. The repeats then take two strengths in turn."""

    most_log_time = 30_000

    def __init__(self, setting: Setting, pilot: Pilot, budget: Budget, *, plots: bool) -> None:
        self.setting, self.pilot, self._budget, self._plots = setting, pilot, budget, plots
        self._replicas, self._made, self._work_of_replica = _FEWEST_REPLICAS, 0, 0.0
        self._repeats: list[Repeat] = []
        self._require_memory()
        require_mixing(setting)
        contacts = setting.epidemic.contacts
        budget.spend(_WORK_OF_PATH * (contacts.matrix.nnz + 20 * contacts.sites))
        tilt = budget.executor.one(
            lambda: tilt_for(setting, pilot), "Finding the path to tilt along"
        )
        first = sampling_for(setting, pilot, tilt)
        trials = self._run([first], _TRIALS)
        measured = math.log(_TRIALS) - log_sum(np.array([each.log_chance for each in trials]))
        strength = measured / (tilt.action - first.interfaces[0])
        if not _STRENGTHS[0] < strength < _STRENGTHS[1]:
            raise TiltError("the runs find an action far from that of the optimal path")
        factors = strength * (1 - np.array(_WEAKENINGS) / math.sqrt(measured))
        self._samplings = [sampling_for(setting, pilot, tilt.scaled(each)) for each in factors]
        self._most_variance = most_variance(setting, measured)
        if budget.most_work == math.inf:
            self._replicas = _REPLICAS
        self._add(_FIRST_REPEATS)  # these show how many replicas the rest need
        self.add_repeats(LEAST_REPEATS)

    @classmethod
    def start(
        cls, setting: Setting, pilot: Pilot, community_of: Ints, budget: Budget, *, plots: bool
    ) -> Self:
        return cls(setting, pilot, budget, plots=plots)

    @staticmethod
    def least_work(setting: Setting, pilot: Pilot) -> float:
        replicas = (_TRIALS + LEAST_REPEATS) * _FEWEST_REPLICAS
        return replicas * _RELAXATIONS_OF_REPLICA * pilot.relaxation * pilot.work_rate

    def add_repeats(self, total: int) -> bool:
        if missing := len(self._repeats) < total:
            self._add(min(total, 4 * len(self._repeats)) - len(self._repeats))
            self._settle()
        return missing

    def lower_error(self, aim: float) -> bool:
        if self.decay.error <= aim:
            return False
        if self._transit > aim / 2:
            raise TiltError("extinction is not rare enough for this precision")
        made = sum(each.replicas for each in self._repeats)
        wanted = made * min(1.05 * (self.decay.error / aim) ** 2 - 1, 3) + 2 * self._replicas
        count = 2 * int(
            min(min(wanted, self._affordable) / self._replicas, _MOST_REPEATS_AT_ONCE) / 2
        )
        if count:
            self._add(count)
            self._settle()
        return bool(count)

    @property
    def _affordable(self) -> float:
        """How many more replicas the budget allows."""
        return (1 - _RESERVE) * self._budget.left / self._work_of_replica

    def _require_memory(self) -> None:
        if _BYTES_OF_RATE * self._replicas * self.setting.epidemic.rates.size > MOST_ENTRIES:
            raise TiltError("they need more replicas than memory holds")

    def _add(self, count: int) -> None:
        """Add `count` repeats. If the variance is large, later ones get more replicas."""
        self._repeats += self._run(self._samplings, count)
        variance = _variance_of_replica(self._repeats)
        tolerance = 1 if len(self._repeats) >= _SURE_REPEATS else _EARLY_TOLERANCE
        if variance > tolerance * self._most_variance and len(self._repeats) > _FIRST_REPEATS:
            raise TiltError("the weights of the tilted runs spread too far")
        if variance > _MOST_VARIANCE_OF_REPEAT * self._replicas:
            self._replicas = math.ceil(min(variance, self._most_variance) / _AIMED_VARIANCE)

    def _settle(self) -> None:
        """Go on until enough repeats are large, and the variance is in bounds. Then check."""
        while True:
            variance = _variance_of_replica(self._repeats)
            large = sum(
                each.replicas >= variance / _MOST_VARIANCE_OF_REPEAT for each in self._repeats
            )
            if large >= LEAST_REPEATS and variance <= self._most_variance:
                break
            # Running out of work here would leave an earlier estimate, which knows none of this.
            if self._affordable < self._replicas * LEAST_REPEATS // 2:
                if variance > min(self._most_variance, self._replicas):
                    raise TiltError("the weights of the tilted runs spread too far")
                break
            self._add(LEAST_REPEATS // 2)
        log_rate, error = _log_rate(self._repeats), _error(self._repeats)
        strong, weak = (self._repeats[first::2] for first in range(2))
        difference = _log_rate(strong) - _log_rate(weak)
        if abs(difference) > _MOST_DISAGREEMENT * math.hypot(_error(strong), _error(weak)):
            raise TiltError("two strengths of tilt disagree")
        ages = np.concatenate([each.ages for each in self._repeats])
        burn_in = float(ages.mean() + 1.5 * ages.std() + self.pilot.relaxation)
        self._transit = math.exp(min(log_rate + math.log(burn_in), 0))
        if self._transit > _MOST_TRANSIT:
            raise TiltError("extinction is not rare enough")
        self.decay = Decay(
            log_rate=log_rate,
            error=math.hypot(error, self._transit),
            burn_in=burn_in,
            repeats=len(self._repeats),
            levels=round(-log_rate - math.log(self.pilot.relaxation)),
            prehistory=np.vstack([each.prehistory for each in self._repeats]),
            reach=self._tail() if self._plots else np.zeros((0, 2)),
            bursts=False,
        )

    def _run(self, samplings: list[Sampling], count: int) -> list[Repeat]:
        """The `samplings` take turns."""
        setting, budget, started = self.setting, self._budget, time.monotonic()
        self._require_memory()
        budget.require(count * self._replicas * self._work_of_replica)
        numbers = range(len(self._repeats), len(self._repeats) + count)
        plotted = _PLOTTED if self._plots and len(samplings) > 1 else 0
        items = [
            (setting.key(TILTED, self._made + k), (n % len(samplings), self._replicas, n < plotted))
            for k, n in enumerate(numbers)
        ]

        def status(finished: int) -> tuple[str, float | None]:
            words = f"Tilted rates: {count} repeats of {self._replicas:,} replicas"
            return words + time_left(started, finished / count), finished / count or None

        before = budget.work
        repeats = budget.each(_repeat, samplings, items, status, remote=True)
        self._work_of_replica = (budget.work - before) / count / self._replicas
        self._made += count
        return repeats

    def _tail(self) -> Floats:
        """Prevalences below those of the pilot run, and ln of the chance to be below each."""
        typical = self.setting.observables(self.pilot.samples, Job(self.setting.key(PILOT)))[:, 2]
        logs = np.logaddexp.reduce([each.log_times for each in self._repeats], axis=0)
        logs -= math.log(sum(each.duration for each in self._repeats))
        edges = np.linspace(0, self._samplings[0].prevalence, PREVALENCE_BINS + 1)[1:]
        is_tail = (edges < np.quantile(typical, 0.01)) & (logs > -np.inf)
        return np.column_stack([edges, np.logaddexp.accumulate(logs)])[is_tail]


def _repeat(samplings: list[Sampling], order: tuple[int, int, bool], job: Job) -> Repeat:
    return run_repeat(samplings[order[0]], order[1], job, plots=order[2])


def _log_extinctions(repeats: list[Repeat]) -> Floats:
    return np.array([each.log_chance + math.log(each.replicas) for each in repeats])


def _log_rate(repeats: list[Repeat]) -> float:
    """All the weight that died out, over all the time of the plain runs."""
    return log_sum(_log_extinctions(repeats)) - math.log(sum(each.duration for each in repeats))


def _variance_of_replica(repeats: list[Repeat]) -> float:
    """The relative variance of the rate, times the number of replicas.

    It is the larger of what the repeats' scatter shows, and what their ancestries do.
    """
    sizes, durations, within = np.array([(r.replicas, r.duration, r.variance) for r in repeats]).T
    logs, shares = _log_extinctions(repeats), sizes / sizes.sum()
    departures = np.exp(logs - log_sum(logs)) - durations / durations.sum()
    between = sizes.sum() * (departures**2).sum() / (1 - (shares**2).sum())
    return float(max(between, (shares * sizes * within).sum()))


def _error(repeats: list[Repeat]) -> float:
    """The ancestries add to what is known of the variance, so each repeat counts twice."""
    replicas = sum(each.replicas for each in repeats)
    return math.sqrt(_variance_of_replica(repeats) / replicas) * student_factor(2 * len(repeats))
