"""Mean times too long to wait for: the time to settle, plus the survivors' exponential wait."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import InputError
from numeric.simulation.coordinate import Coordinate, fitted_coordinate
from numeric.simulation.decay import (
    FIRST_LENGTH,
    FIRST_REPEATS,
    INTERVALS_PER_RELAXATION,
    Decay,
    first_density,
    measure_decay,
)
from numeric.simulation.estimate import Estimate
from numeric.simulation.jobs import PILOT, Budget, Job
from numeric.simulation.observables import histogram
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting
from numeric.simulation.transient import Transient, measure_transient

MOST_LOG_TIME = 3000
_TRANSIENT_SHARE = 0.6  # of the error allowed
_LEAST_TAKE_OFFS = 1e-6


@dataclass(frozen=True, eq=False)
class Splitting:
    """What splitting has measured on one `setting`."""

    setting: Setting
    pilot: Pilot
    coordinate: Coordinate
    decay: Decay
    transient: Transient

    @property
    def log_time(self) -> float:
        return self.transient.log_time(self.decay.log_rate)[0]

    @property
    def log_time_error(self) -> float:
        _, error, decay_share = self.transient.log_time(self.decay.log_rate)
        return math.hypot(error, decay_share * self.decay.error)

    @property
    def warnings(self) -> tuple[str, ...]:
        unseen = (
            "Too few runs from this start can take off for any to be seen, and those would last "
            "far longer. The true mean may be far above this one, whatever its error."
        )
        take_off = self.setting.take_off
        hidden = take_off < _LEAST_TAKE_OFFS and (
            math.log(max(take_off, 1e-300)) - self.decay.log_rate > self.log_time - 3
        )
        return self.decay.warnings + (unseen,) * hidden


def require_within_reach(log_time: float) -> None:
    if log_time > MOST_LOG_TIME:
        raise InputError(
            f"ln T is of the order of {log_time:,.0f}, which is beyond splitting; use fadeout "
            "predict, or --max-time for a lower bound"
        )


def coordinate_for(
    setting: Setting, pilot: Pilot, community_of: Ints, budget: Budget
) -> Coordinate:
    return budget.one(
        lambda job: fitted_coordinate(setting, pilot, community_of, job),
        setting.key(PILOT, 1),
        "Choosing the coordinate of splitting",
    )


def least_work(setting: Setting, pilot: Pilot) -> float:
    """A low guess of the work of the shortest measurement by splitting."""
    replicas, steps = first_density(setting) * pilot.barrier / 2, pilot.barrier / 4
    moving = pilot.work_rate * pilot.relaxation / INTERVALS_PER_RELAXATION / 2
    resampling = steps * (20 + 0.02 * pilot.samples[0].nbytes)
    return FIRST_REPEATS * FIRST_LENGTH / 2 * replicas * (moving + resampling)


def split(
    setting: Setting,
    pilot: Pilot,
    coordinate: Coordinate,
    budget: Budget,
    *,
    precision: Callable[[], float],
    repeats: int | None = None,
    plots: bool = False,
) -> Iterator[Splitting]:
    """Yield ever better measurements, up to the error `precision()` or the `repeats`."""
    require_within_reach(pilot.barrier)
    transient, error, decay_share = None, 0.0, 1.0

    def aim() -> float:
        """What the transient leaves of the error allowed."""
        used = min(error, precision() * _TRANSIENT_SHARE)
        return math.sqrt(precision() ** 2 - used**2) / max(decay_share, 0.5)

    found = setting, pilot, coordinate
    for decay in measure_decay(*found, budget, precision=aim, repeats=repeats, plots=plots):
        allowed = max(precision(), decay.error / 2) * _TRANSIENT_SHARE
        if transient is None or transient.log_time(decay.log_rate)[1] > allowed:
            transient = measure_transient(*found, decay, budget, allowed)
        _, error, decay_share = transient.log_time(decay.log_rate)
        yield Splitting(*found, decay, transient)


def as_estimate(splitting: Splitting, budget: Budget, *, plots: bool) -> Estimate:
    setting, decay, transient = splitting.setting, splitting.decay, splitting.transient
    waits = np.log(np.geomspace(1e-3, 8, 200))
    prevalences: Floats = np.zeros(0)
    if plots:
        prevalences = setting.observables(splitting.pilot.samples, Job(setting.key(PILOT)))[:, 2]
    return Estimate(
        method="splitting",
        log_time=splitting.log_time,
        log_time_error=splitting.log_time_error,
        runs=decay.repeats,
        events=budget.events,
        levels=decay.levels,
        log_times=np.logaddexp(math.log(transient.duration), waits - decay.log_rate),
        survival=np.exp(min(transient.log_survival, 0) - np.exp(waits)),
        prehistory=decay.prehistory,
        histogram=histogram(prevalences),
        reach=decay.reach,
        notes=("Quantiles and the survival curve take the wait after settling as exponential.",),
        warnings=splitting.warnings,
    )
