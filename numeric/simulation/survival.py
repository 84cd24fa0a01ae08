"""The mean and the survival curve of extinction times, some of which may be cut off."""

import numpy as np

from numeric.arrays import Bools, Floats

_CURVE_POINTS = 2000


def survival_curve(times: Floats, ended: Bools) -> tuple[Floats, Floats]:
    """Times of extinction, and the Kaplan-Meier estimate of the chance to outlast each."""
    order = np.argsort(np.where(ended, times, np.nextafter(times, np.inf)), kind="stable")
    survival = np.cumprod(1 - ended[order] / np.arange(len(times), 0, -1))
    deaths = np.flatnonzero(ended[order])
    deaths = deaths[:: len(deaths) // _CURVE_POINTS + 1]
    return times[order][deaths], survival[deaths]


def hazard_falls(times: Floats, ended: Bools) -> bool:
    """Whether clearly fewer runs end in the last quarter than the third quarter's rate implies."""
    quarter = times.max() / 4
    exposures = [np.clip(times - n * quarter, 0, quarter).sum() for n in (2, 3)]
    late, last = ((ended & (times > n * quarter)).sum() for n in (2, 3))
    share = exposures[1] / sum(exposures)
    return bool(late * share - last > 3.5 * np.sqrt(late * share * (1 - share)))


def censored_log_mean(times: Floats, ended: Bools) -> tuple[float | None, float | None]:
    """ln of the mean, and its error. With no run cut off, this is the plain mean.

    Past half the longest cut-off time, the law is taken to be exponential.
    """
    split = times[~ended].max(initial=0) / 2
    known = ended | (times > split)
    times, ended = times[known], ended[known]
    late = times > split
    deaths, exposure = late & ended, np.maximum(times - split, 0)
    if not deaths.any():
        return None, None
    remaining = exposure.sum() / deaths.sum()
    each = np.minimum(times, split) + late * remaining
    mean = each.mean()
    if len(times) < 2:
        return float(np.log(mean)), None
    influence = each + (exposure - remaining * deaths) * late.sum() / deaths.sum()
    return float(np.log(mean)), float(influence.std(ddof=1) / np.sqrt(len(times)) / mean)
