"""A pilot run that finds the endemic state as it really is, and whether it lasts."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.random_numbers import seed_stream, stream_key
from numeric.simulation.process import EVENTS, new_state
from numeric.simulation.setting import Setting
from numeric.simulation.watching import HISTOGRAM_BINS, trace

_FIRST_LOOKS = 400
_RELAXATIONS = 60  # the pilot must span this many of its own correlation times
_MOST_DOUBLINGS = 14
_DEATHS = 8  # enough to know the mean time roughly


@dataclass(frozen=True, eq=False, kw_only=True)
class Basin:
    """The score's median and spread while the infection lasts, and its correlation time."""

    median: int
    spread: float
    relaxation: float
    duration: float
    deaths: int
    events: int
    histogram: Ints

    @property
    def metastable(self) -> bool:
        return self.duration > 6 * self.relaxation * self.deaths and self.median > 0


def find_basin(setting: Setting, stop: Ints, events: float = 0) -> Basin:
    """Mean-field theory can be far off on a sparse graph, so everything here is measured.

    Unless extinction is plainly rare, the pilot waits `events` events for it.
    """
    state = new_state(setting.process, stop)
    seed_stream(state.words, stream_key(setting.seed, 1), 0)
    step, duration, deaths, looks = setting.relaxation / 4, 0.0, 0, _FIRST_LOOKS
    for _ in range(_MOST_DOUBLINGS):
        rows = np.zeros((looks, 4))
        deaths += trace(setting.process, state, setting.everyone, setting.lens, step, rows)
        duration += step * looks
        rows = rows[looks // 8 :]
        scores = rows[:, 3]
        relaxation = step * _correlation_looks(scores)
        settled = len(scores) * step > _RELAXATIONS * relaxation
        rare = np.median(scores) > 8 * scores.std()
        if stop[0] or deaths >= _DEATHS or (settled and (rare or state.tally[EVENTS] > events)):
            views = rows[scores > 0, 2]
            return Basin(
                median=int(np.median(scores)),
                spread=float(scores.std()),
                relaxation=relaxation,
                duration=duration,
                deaths=deaths,
                events=int(state.tally[EVENTS]),
                histogram=np.histogram(views, HISTOGRAM_BINS, (0, 1))[0],
            )
        if relaxation > 2 * step:
            step *= 2
        else:
            looks = min(4 * looks, 1_000_000)
            step *= 1 if looks < 1_000_000 else 2
    raise ConvergenceError("the infection did not settle in a pilot run; try --max-time")


def _correlation_looks(series: Floats) -> float:
    """The integral of the autocorrelation up to its first zero."""
    centred = series - series.mean()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(series))) ** 2)[: len(series)]
    if not covariance[0] > 0:
        return 0.5
    return float(covariance[: np.argmax(covariance <= 0)].sum() / covariance[0] - 0.5)
