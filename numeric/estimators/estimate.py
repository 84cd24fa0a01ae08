"""An answer to a question: a value, its range, what it rests on, and the doubts about it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.estimators.doubts import Doubt, Weight
from numeric.simulation.precision import NORMAL_95

Basis = Literal["measured", "node", "edge"]


@dataclass(frozen=True, eq=False)
class ChanceCurve:
    """ln of the chance of extinction by each of `times`, and the error and range of the last."""

    times: Floats
    log_chances: Floats
    error: float
    method: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class RunRecord:
    """What a simulation has measured of the law of the extinction time.

    The chance to outlast exp(`log_times[i]`) is `survival[i]`. For plots, `prehistory` holds the
    three observables at times shortly before extinction, and `histogram` counts the third, the
    prevalence, in the quasi-stationary state. Each row of `reach` is a prevalence, and ln of the
    quasi-stationary chance to be at or below it. Splitting spans `levels` factors of e.
    """

    method: str
    log_time: float | None = None
    log_time_error: float | None = None
    log_time_low: float | None = None
    log_time_high: float | None = None
    log_time_lower_bound: float | None = None
    runs: int = 0
    censored: int = 0
    events: int = 0
    levels: int | None = None
    partial: bool = False
    log_times: Floats = field(default_factory=lambda: np.zeros(0))
    survival: Floats = field(default_factory=lambda: np.zeros(0))
    prehistory: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    histogram: Ints = field(default_factory=lambda: np.zeros(0, int))
    reach: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    chance_curve: ChanceCurve | None = None
    phases: Floats | None = None
    log_share_free: float | None = None
    log_share_free_error: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def log_quantile(self, probability: float) -> float | None:
        """None where it lies outside what was measured."""
        ended = 1 - self.survival
        if not len(ended) or not ended[0] <= probability <= ended[-1]:
            return None
        return float(np.interp(probability, ended, self.log_times))


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """`value` is the logarithm that the question asks for, and `low` to `high` its 95% range.

    An end is None where nothing bounds it. `error` is the standard error of a measurement.
    `method` names the estimator's way in full. An estimate is `tentative` while its estimator has
    too few samples to know its error. `times` and `log_chances` are the chance's curve.
    `phases` is the chance to die out in each equal part of a timeline's cycle.
    """

    basis: Basis
    method: str
    value: float | None = None
    low: float | None = None
    high: float | None = None
    error: float | None = None
    doubts: tuple[Doubt, ...] = ()
    tentative: bool = False
    times: Floats = field(default_factory=lambda: np.zeros(0))
    log_chances: Floats = field(default_factory=lambda: np.zeros(0))
    record: RunRecord | None = None
    phases: Floats | None = None

    @classmethod
    def measured(cls, method: str, value: float, error: float, **more: Any) -> "Estimate":
        low, high = value - NORMAL_95 * error, value + NORMAL_95 * error
        found = cls(basis="measured", method=method, value=value, low=low, high=high, error=error)
        return replace(found, **more)

    @classmethod
    def of_curve(
        cls, method: str, times: Floats, log_chances: Floats, error: float, **more: Any
    ) -> "Estimate":
        """A measured chance, which is the curve's last."""
        found = cls.measured(method, float(log_chances[-1]), error)
        assert found.high is not None
        return replace(found, high=min(found.high, 0), times=times, log_chances=log_chances, **more)

    def __post_init__(self) -> None:
        """A doubt takes away the end of the range that it undermines."""
        weights = {doubt.kind.weight for doubt in self.doubts}
        if Weight.MAY_BE_LOWER in weights:
            object.__setattr__(self, "low", None)
        if Weight.MAY_BE_HIGHER in weights:
            object.__setattr__(self, "high", None)

    @property
    def half_width(self) -> float:
        """Of the range; infinite if it lacks an end."""
        return math.inf if self.low is None or self.high is None else (self.high - self.low) / 2

    def doubted(self, *doubts: Doubt) -> "Estimate":
        return replace(self, doubts=(*self.doubts, *doubts))

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(str(each) for each in self.doubts if each.kind.weight is Weight.NOTE)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(str(each) for each in self.doubts if each.kind.weight is not Weight.NOTE)
