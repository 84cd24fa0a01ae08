"""The result of a measurement, by direct runs or by splitting."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import stdtrit

from numeric.arrays import Floats, Ints

PRECISIONS = {"direct": 0.02, "splitting": 0.1}  # standard errors that are reached by default


@dataclass(frozen=True, eq=False)
class ChanceCurve:
    """ln of the chance of extinction by each of `times`, and the standard error of the last."""

    times: Floats
    log_chances: Floats
    error: float
    method: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """The measured law of the extinction time.

    The chance to outlast exp(`log_times[i]`) is `survival[i]`. For plots, `prehistory` holds the
    three observables at times shortly before extinction, and `histogram` counts the third, the
    prevalence, in the quasi-stationary state. Each row of `reach` is a prevalence, and ln of the
    quasi-stationary chance to be at or below it. Splitting spans `levels` factors of e.
    """

    method: str
    log_time: float | None = None
    log_time_error: float | None = None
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
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def with_warnings(self, *warnings: str) -> "Estimate":
        return replace(self, warnings=(*self.warnings, *warnings))

    def log_quantile(self, probability: float) -> float | None:
        """None where it lies outside what was measured."""
        ended = 1 - self.survival
        if not len(ended) or not ended[0] <= probability <= ended[-1]:
            return None
        return float(np.interp(probability, ended, self.log_times))


def runs_needed(runs: int, error: float | None, precision: float) -> int:
    """The total to aim for. It is `runs` once the precision is reached, or cannot be judged."""
    if error is None or error <= precision:
        return runs
    return int(runs * (error / precision) ** 2 * 1.05) + 2


def student_factor(samples: int) -> float:
    """Widens a standard error from few samples, so that 1.96 errors still cover 95%."""
    return float(stdtrit(samples - 1, 0.975)) / 1.96
