"""What every way of measuring the rate of decay of a quasi-stationary state provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import InputError
from numeric.simulation.jobs import Budget
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting


@dataclass(frozen=True, eq=False, kw_only=True)
class Decay:
    """ln of the rate, its standard error, and the time after which that rate is steady.

    `levels` is the number of factors e that the replicas span, and `bursts` says that a few rare
    events carried the flux. For plots, a row of `prehistory` is the three observables shortly
    before an extinction, and a row of `reach` is a prevalence and ln of the chance to be at or
    below it.
    """

    log_rate: float
    error: float
    burn_in: float
    repeats: int
    levels: int
    prehistory: Floats
    reach: Floats
    bursts: bool


class RateMeasurement(ABC):
    """Independent repeats, which are added as the error asks. `decay` is the estimate so far."""

    most_log_time: ClassVar[float]
    pilot: Pilot
    decay: Decay

    @classmethod
    @abstractmethod
    def start(
        cls, setting: Setting, pilot: Pilot, community_of: Ints, budget: Budget, *, plots: bool
    ) -> Self:
        """Make the first estimate."""

    @staticmethod
    @abstractmethod
    def least_work(setting: Setting, pilot: Pilot) -> float:
        """A low guess of what that takes."""

    @abstractmethod
    def add_repeats(self, total: int) -> bool:
        """One step towards a `total` of repeats. Return whether any were missing."""

    @abstractmethod
    def lower_error(self, aim: float) -> bool:
        """One step towards the error `aim`. Return whether one was needed and affordable."""

    @classmethod
    def require_within_reach(cls, log_time: float) -> None:
        if log_time > cls.most_log_time:
            raise InputError(
                f"ln T is of the order of {log_time:,.0f}, which is beyond splitting; use fadeout "
                "predict, or --max-time for a lower bound"
            )
