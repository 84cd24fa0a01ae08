"""The rule by which the compiled loops stop a replica before its time is up."""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints

_MOST_WEIGHT = 63  # so that the score of 30 million nodes fits 32 bits


class Pause(NamedTuple):
    """A replica stops once its score has fallen by `fall`, or to 0, which is extinction.

    The score is the sum of `weights[site]` over the infected. The weights are whole and positive.
    """

    weights: Ints
    fall: int


def at_extinction(sites: int) -> Pause:
    return Pause(np.ones(sites, np.uint8), 2**62)


def after_fall(weights: Floats, fall: float) -> Pause:
    """Any rule leaves the law of a run exact, so the real `weights` may be rounded."""
    unit = weights.max() / _MOST_WEIGHT
    whole = np.rint(weights / unit).clip(1).astype(np.uint8)
    return Pause(whole, max(1, round(fall / unit)))
