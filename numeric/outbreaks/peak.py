"""Find the probability at which outbreaks last longest, from noisy means.

A window is narrowed until it holds only the top of the curve. A cubic through fresh points in
it places the peak, and fresh runs there measure its height, free of the luck that chose it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from numeric.arrays import Floats
from numeric.outbreaks.sir import Point, Sampler

_WINDOW_POINTS = 9
_MOST_WINDOWS = 8
_SURVEY_RUNS = 300
_TOP = 0.03  # of the peak's height above the infectious period; a cubic fits this much well
_REDRAWS = 400


@dataclass(frozen=True)
class Peak:
    point: Point
    probability_error: float
    well_fitted: bool


def probabilities(sampler: Sampler) -> Floats:
    """From 0 to 1, with more points towards 0, where a dense or weighted graph has its peak."""
    strongest = sampler.network.adjacency.sum(axis=1).max()
    lowest = min(0.04, 0.5 / (sampler.duration * strongest))
    low = np.geomspace(lowest, 0.1, int(6 * np.log10(0.1 / lowest)) + 2, endpoint=False)
    return np.concatenate([[0], low, np.arange(2, 21) / 20])


def survey(sampler: Sampler, runs: int) -> list[Point]:
    grid = probabilities(sampler).tolist()
    return [sampler.at(p, runs, f"Probability {n + 1} of {len(grid)}") for n, p in enumerate(grid)]


def find_peak(sampler: Sampler, curve: list[Point], precision: float) -> Peak:
    points = curve
    for _ in range(_MOST_WINDOWS):
        times, errors = np.array([(each.time, each.time_error) for each in points]).T
        best = points[int(times.argmax())]
        drop = max(_TOP * (best.time - sampler.duration), 6 * precision * best.time)
        near = np.flatnonzero(times + 2 * errors >= (times - errors).max() - drop)
        variance = best.time_error**2 * best.runs
        if points is not curve and near[-1] - near[0] >= _WINDOW_POINTS - 4:
            break
        low, high = points[max(near[0] - 1, 0)], points[min(near[-1] + 1, len(points) - 1)]
        grid = np.linspace(low.probability, high.probability, _WINDOW_POINTS)
        runs = max(_SURVEY_RUNS, int(variance / (drop / 3) ** 2))
        points = [sampler.at(p, runs, "Closing in on the peak") for p in grid.tolist()]

    grid = np.linspace(points[near[0]].probability, points[near[-1]].probability, _WINDOW_POINTS)
    if near[0] == near[-1]:
        grid = np.array([each.probability for each in points])
    runs = max(_SURVEY_RUNS, int(variance / (precision * best.time) ** 2 / 4))
    points = [sampler.at(p, runs, "Placing the peak") for p in grid.tolist()]
    probability, error, misfit = _top_of_cubic(points)
    point = sampler.to_precision(probability, precision, "Measuring the peak")
    return Peak(point, error, misfit < 3)


def _top_of_cubic(points: list[Point]) -> tuple[float, float, float]:
    """Where the fit is highest; the scatter of that under the points' noise; the misfit."""
    at, times, errors = np.array([(p.probability, p.time, p.time_error) for p in points]).T
    noise = max(np.sqrt(np.mean(errors**2)), 1e-9)
    across, fine = np.linspace(-1, 1, len(at)), np.linspace(-1, 1, 801)
    fitted = polynomial.polyval(across, polynomial.polyfit(across, times, 3))
    misfit = float(np.sqrt(((times - fitted) ** 2).sum() / (len(at) - 4)) / noise)
    redrawn = np.random.default_rng(0).normal(0, noise * max(1, misfit), (len(at), _REDRAWS))
    fits = polynomial.polyfit(across, np.column_stack([times, fitted[:, None] + redrawn]), 3)
    tops = np.linspace(at[0], at[-1], len(fine))[polynomial.polyval(fine, fits).argmax(axis=1)]
    step = (at[-1] - at[0]) / len(fine)
    return float(tops[0]), float(np.sqrt(np.mean((tops[1:] - tops[0]) ** 2) + step**2)), misfit
