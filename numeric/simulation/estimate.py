"""What either method measured."""

from dataclasses import dataclass, field

import numpy as np

from numeric.arrays import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """The law of the extinction time.

    The chance to outlast exp(`log_times[i]`) is `survival[i]`. `prehistory` holds the three
    views of a `Lens` on the way to extinction, and `histogram` counts the third while settled.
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
    reach: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # third view, ln of its chance
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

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
