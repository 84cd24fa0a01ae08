"""The rate at which the quasi-stationary state dies out, from the flux of weighted ensembles.

An ensemble starts with typical states, and its flux into extinction is too low until the longest
routes have been travelled. The ages of the replicas that die out tell how long that takes, and so
how much of each repeat to discard. The error comes from batches of the rest.
"""

import math
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.paths.oscillation import oscillation_of
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.executor import time_left
from numeric.simulation.coordinate import Coordinate, coordinate_for
from numeric.simulation.ensemble import MOST_ENTRIES, Ensemble, log_sum
from numeric.simulation.jobs import DECAY, Budget, Job, OutOfWork
from numeric.simulation.observables import Observables
from numeric.simulation.pilot import Pilot
from numeric.simulation.precision import student_factor
from numeric.simulation.rate_measurement import Decay, RateMeasurement
from numeric.simulation.setting import Setting

DENSITY = 24  # with fewer, the flux comes in rare bursts
INTERVALS_PER_RELAXATION = 2
FIRST_REPEATS, FIRST_LENGTH = 2, 48  # lengths are in intervals
_LEAST_BURN_IN = 16
# Lengths in burn-ins: the least, the first to aim for, and that beyond which repeats are added.
_LEAST_LENGTH, _FIRST_AIM, _AMPLE_LENGTH = 1.8, 2.6, 5
_MOST_REPEATS = 64
_MOST_BURN_IN = 200_000
_MOST_BATCHES = 64
# Batches that scatter by more than this share of their mean have a mean that rare ones decide,
# unless there are very many.
_MOST_SCATTER = 1.0
_USUAL_SCATTER, _USUAL_BATCHES = 0.55, 4
_USUAL_SCATTER_OF_ONE_COUNT = 0.4  # where the state is one number, the coordinate is exact
_MOST_GROWTHS = 3
_MOST_LAG = 4  # intervals by which a paused replica may stay behind
_BIAS_OF_LAG = 0.003  # the relative error in the rate that this may cause
_RESERVE = 0.03  # of the budget, for the transient
_PREHISTORY, _MOST_PREHISTORIES = 20, 150  # intervals before extinction; lineages of a repeat
_TAIL_POINTS = 40


@dataclass(frozen=True, eq=False)
class _Shared:
    coordinate: Coordinate
    samples: Ints
    interval: float
    observables: Observables | None  # None if nothing is to be plotted


@dataclass
class _Repeat:
    """Row k of `fluxes` is the `Extinctions` of interval k, as a share of the weight then."""

    density: int
    ensemble: Ensemble | None = None
    fluxes: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    prehistory: list[Floats] = field(default_factory=list)
    work_rate: float = 0.0  # of an interval, lately


class EnsembleDecay(RateMeasurement):
    """Each repeat is an ensemble, which can be extended. Lengths are counted in intervals."""

    most_log_time = 3000

    def __init__(
        self, setting: Setting, pilot: Pilot, coordinate: Coordinate, budget: Budget, *, plots: bool
    ) -> None:
        self.setting, self.pilot, self._budget = setting, pilot, budget
        self._interval = pilot.relaxation / INTERVALS_PER_RELAXATION
        observables = setting.observables if plots else None
        self._shared = _Shared(coordinate, pilot.samples, self._interval, observables)
        self._density, self._growths = first_density(setting), 0
        self._repeats: list[_Repeat] = []
        self.decay = self._measure(FIRST_REPEATS, FIRST_LENGTH)

    @classmethod
    def start(
        cls, setting: Setting, pilot: Pilot, community_of: Ints, budget: Budget, *, plots: bool
    ) -> Self:
        coordinate = coordinate_for(setting, pilot, community_of, budget)
        return cls(setting, pilot, coordinate, budget, plots=plots)

    @staticmethod
    def least_work(setting: Setting, pilot: Pilot) -> float:
        replicas, steps = first_density(setting) * pilot.barrier / 2, pilot.barrier / 4
        moving = pilot.work_rate * pilot.relaxation / INTERVALS_PER_RELAXATION / 2
        resampling = steps * (20 + 0.02 * pilot.samples[0].nbytes)
        return FIRST_REPEATS * FIRST_LENGTH / 2 * replicas * (moving + resampling)

    def add_repeats(self, total: int) -> bool:
        if missing := len(self._repeats) < total:
            self.decay = self._measure(min(total, 4 * len(self._repeats)), self._length)
        return missing

    def lower_error(self, aim: float) -> bool:
        if self.decay.error <= aim:
            return False
        count, length, burn_in = len(self._repeats), self._length, self._burn_in
        measured = count * (length - burn_in)
        wanted = measured * _growth(self.decay.error / aim, measured / burn_in)
        length = max(length, min(int(burn_in + wanted / count), _AMPLE_LENGTH * burn_in))
        more = min(2 * round(wanted / (length - burn_in) / 2), _MOST_REPEATS)
        count, length = (more, length) if more > count else (count, int(burn_in + wanted / count))
        if count * length > self._affordable:
            count = len(self._repeats)
            length = int(0.97 * self._affordable / count)
            if length < 1.2 * self._length:
                return False
        self.decay = self._measure(count, length)
        return True

    def _measure(self, count: int, length: int) -> Decay:
        """Start again with more replicas, for as long as the flux comes in bursts."""
        one_count = self.setting.importance.size == 2
        usual = _USUAL_SCATTER_OF_ONE_COUNT if one_count else _USUAL_SCATTER
        while True:
            self._repeats += [_Repeat(self._density) for _ in range(count - len(self._repeats))]
            logs = self._settled_fluxes(length)
            log_rate, error, scatter = _rate(logs, self._burn_in, self._interval, usual)
            burn_ins = count * self._length / self._burn_in
            bursts = scatter > _MOST_SCATTER * max(1, math.sqrt(burn_ins) / 3)
            ensemble = self._repeats[0].ensemble
            assert ensemble is not None
            fits = 8 * ensemble.replicas.nbytes < MOST_ENTRIES
            if not (bursts and fits and self._growths < _MOST_GROWTHS):
                break
            self._budget.require(3 * self._work_rate * count * _LEAST_LENGTH * self._burn_in)
            self._density, self._growths, self._repeats = 3 * self._density, self._growths + 1, []
            count, length = FIRST_REPEATS, int(_FIRST_AIM * self._burn_in)
        lineages = (points for repeat in self._repeats for points in repeat.prehistory)
        return Decay(
            log_rate=log_rate,
            error=error,
            burn_in=self._burn_in * self._interval,
            repeats=count,
            levels=round(len(ensemble.replicas) / self._density),
            prehistory=np.vstack([np.zeros((0, 3)), *lineages]),
            reach=_tail(self._repeats, self._shared, self.setting),
            bursts=bursts,
        )

    def _settled_fluxes(self, length: int) -> Floats:
        """Run to `length`, or as far as the burn-in needs. Return ln of the fluxes after it."""
        while True:
            self._repeats = _extend_all(
                self.setting, self._shared, self._repeats, length, self._growths, self._budget
            )
            fluxes = np.array([repeat.fluxes for repeat in self._repeats])
            self._length, self._burn_in = length, _burn_in(fluxes, self._interval)
            if length >= _LEAST_LENGTH * self._burn_in:
                return fluxes[:, self._burn_in :, 0]
            if self._burn_in > _MOST_BURN_IN:
                raise ConvergenceError(
                    "the rate of extinction did not settle: part of the network stays clear for "
                    "very long while the rest stays infected. Simulate the parts on their own"
                )
            longest = self._affordable / len(self._repeats)
            if longest < _LEAST_LENGTH * self._burn_in:
                raise OutOfWork
            length = int(min(_FIRST_AIM * self._burn_in, longest) + 1)

    @property
    def _work_rate(self) -> float:
        return max(repeat.work_rate for repeat in self._repeats)

    @property
    def _affordable(self) -> float:
        """The length of all repeats together that the budget allows."""
        left = self._budget.left - min(_RESERVE * self._budget.most_work, 1e15)
        return len(self._repeats) * self._length + left / self._work_rate


def _growth(excess: float, burn_ins: float) -> float:
    """The factor on the length measured so far. The error of a short one is itself unsure."""
    return min(max(excess**2 * (0.8 if burn_ins < 8 else 1.05), 1.3), 2.5 if burn_ins < 8 else 4)


def first_density(setting: Setting) -> int:
    """Where one recovery is itself a rare event, more replicas are needed for any to make it."""
    if oscillation_of(setting.epidemic):  # there it is the whole trough that is rare
        return DENSITY
    return int(DENSITY * np.clip(np.exp(_typical_importance(setting)) / 6, 1, 1000))


def _typical_importance(setting: Setting) -> float:
    importance = setting.importance.max(axis=0)
    return min(float(np.average(importance, weights=setting.epidemic.sizes * importance)), 20)


def _extend_all(
    setting: Setting,
    shared: _Shared,
    running: list[_Repeat],
    length: int,
    growths: int,
    budget: Budget,
) -> list[_Repeat]:
    due = [number for number, repeat in enumerate(running) if len(repeat.fluxes) < length]
    items = [(setting.key(DECAY, growths, n, length), (running[n], length)) for n in due]
    started, span = time.monotonic(), length / INTERVALS_PER_RELAXATION

    def status(finished: int) -> tuple[str, float | None]:
        words = f"Splitting: {len(running)} repeats of {span:,.0f} relaxation times"
        return words + time_left(started, finished / len(due)), finished / len(due) or None

    extended = budget.each(_extend, shared, items, status, remote=True)
    done = dict(zip(due, extended, strict=True))
    return [done.get(number, repeat) for number, repeat in enumerate(running)]


def _extend(shared: _Shared, order: tuple[_Repeat, int], job: Job) -> _Repeat:
    repeat, length = order
    ensemble, rows, works = repeat.ensemble, [], [job.work]
    recent: deque[tuple[Floats, Ints]] = deque(maxlen=_PREHISTORY)
    deaths: list[tuple[Ints, Floats]] = []
    died = repeat.fluxes[-1, 0] if len(repeat.fluxes) else -math.inf
    for _ in range(due := length - len(repeat.fluxes)):
        if ensemble is None or not len(ensemble.replicas):
            drawn = job.random.integers(len(shared.samples), size=2 * repeat.density)
            ensemble = Ensemble.of(shared.samples[drawn], repeat.density)
            recent.clear()
        tracing = shared.observables is not None and len(repeat.prehistory) < _MOST_PREHISTORIES
        if shared.observables is not None and tracing:
            recent.append(
                (shared.observables(ensemble.replicas, job), ensemble.records.parents.copy())
            )
            ensemble.records.parents[:] = np.arange(len(ensemble.replicas))
        on_deaths = (lambda *each: deaths.append(each)) if tracing else None
        # A death that is counted late raises the flux by the share that dies out meanwhile.
        most_lag = shared.interval * min(_MOST_LAG, _BIAS_OF_LAG * math.exp(min(-died, 50)))
        rows.append(
            ensemble.towards_extinction(
                shared.coordinate, shared.interval, job, most_lag=most_lag, on_deaths=on_deaths
            )
        )
        died = rows[-1].log_weight
        if deaths and len(recent) == _PREHISTORY:
            repeat.prehistory.append(_lineage(recent, deaths, job))
        deaths.clear()
        ensemble.log_weights[:] -= ensemble.log_total
        works.append(job.work)
        if job.work + (works[-1] - works[-2]) * (due - len(rows)) / 2 > job.most_work:
            raise OutOfWork  # an ensemble only grows, so there is no need to go on
    repeat.ensemble, repeat.fluxes = ensemble, np.vstack([repeat.fluxes, rows])
    repeat.work_rate = float(np.diff(works)[len(rows) // 2 :].mean())
    return repeat


def _lineage(
    recent: deque[tuple[Floats, Ints]], deaths: list[tuple[Ints, Floats]], job: Job
) -> Floats:
    """The observables of the ancestors of one replica that died out, drawn by its weight."""
    parents, log_weights = map(np.concatenate, zip(*deaths, strict=True))
    row, points = parents[np.argmax(log_weights + job.random.gumbel(size=len(parents)))], []
    for values, earlier in reversed(recent):
        points.append(values[row])
        row = earlier[row]
    return np.array(points)


def _burn_in(fluxes: Floats, interval: float) -> int:
    """In intervals: the mean age at extinction and 1.5 standard deviations, in the later half."""
    length = fluxes.shape[1]
    logs, means, squares = fluxes[:, length // 2 :].reshape(-1, 3).T
    if np.isinf(logs).all():
        return length
    shares = np.exp(logs - log_sum(logs))
    mean = (shares * means).sum()
    spread = math.sqrt(max((shares * squares).sum() - mean**2, 0))
    return max(_LEAST_BURN_IN, math.ceil((mean + 1.5 * spread) / interval))


def _rate(logs: Floats, burn_in: int, interval: float, usual: float) -> tuple[float, float, float]:
    """ln of the rate, its error and the batches' scatter, from ln of the shares that died out.

    A few imagined batches of the `usual` scatter are counted too, where they raise the error.
    """
    shares = np.exp(np.minimum(logs, -1e-3))
    logs = logs + np.log(np.where(shares > 1e-9, -np.log1p(-shares) / (shares + 1e-300), 1))
    top, (repeats, length) = logs.max(), logs.shape
    count = max(2, min(2 * length // burn_in, _MOST_BATCHES // repeats))
    hazards, firsts = np.exp(logs - top), np.arange(count) * length // count
    batches = np.add.reduceat(hazards, firsts, axis=1) / np.diff(firsts, append=length)
    departures = batches / hazards.mean() - 1
    variance = departures.var(ddof=1)
    # Neighbouring batches share ancestors.
    covariance = max((departures[:, 1:] * departures[:, :-1]).sum() / batches.size, 0)
    # A few batches that happen to agree would end the measurement early, with too small an error.
    pooled = np.average([variance, usual**2], weights=[batches.size, _USUAL_BATCHES])
    error = math.sqrt((max(variance, pooled) + 2 * covariance) / batches.size)
    error *= student_factor(batches.size + _USUAL_BATCHES // 2)
    return float(top + np.log(hazards.mean() / interval)), error, math.sqrt(variance)


def _tail(running: list[_Repeat], shared: _Shared, setting: Setting) -> Floats:
    """Prevalences, and ln of the quasi-stationary chance to be below each."""
    ensembles = [each.ensemble for each in running if each.ensemble and len(each.ensemble.replicas)]
    if shared.observables is None or not ensembles:
        return np.zeros((0, 2))
    job = Job(setting.key(DECAY))
    values = np.concatenate([shared.observables(each.replicas, job)[:, 2] for each in ensembles])
    order = values.argsort(kind="stable")
    logs = np.concatenate([each.log_weights for each in ensembles])[order]
    below, values = np.logaddexp.accumulate(logs) - math.log(len(ensembles)), values[order]
    marks = np.linspace(values[0], values[below.searchsorted(-math.log(2)) - 1], _TAIL_POINTS)
    at = np.unique(values.searchsorted(marks, side="right") - 1)
    return np.column_stack([values[at], below[at]])
