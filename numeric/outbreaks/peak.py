"""Find the transmission probability at which outbreaks last longest, from noisy means.

The maximum is bracketed by ever narrower windows, and located by a cubic fit to new samples in the
last one. Its height is measured by further runs, since the highest sample is biased upward.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from numeric.arrays import Floats
from numeric.outbreaks.sir import Point, Sampler
from numeric.runtime.errors import InputError

_WINDOW_POINTS = 9
_MOST_WINDOWS = 8
_CURVE_RUNS = 300
_TOP = 0.03  # of the peak's height above the infectious period; a cubic fits this much well
_BOOTSTRAP_SAMPLES = 400
_MOST_HAZARD = 30.0  # -ln(1 - probability) keeps four digits up to here


@dataclass(frozen=True)
class Peak:
    """The means at the peak, and the standard error of its position.

    `well_fitted` is false if the peak was not bracketed, or if a cubic does not fit it.
    """

    point: Point
    probability_error: float
    well_fitted: bool


def _probability_grid(sampler: Sampler) -> Floats:
    """From 0 to 1, with more points towards 0, where a dense or weighted graph has its peak."""
    strongest = sampler.network.adjacency.sum(axis=1).max()
    lowest = min(0.04, 0.5 / (sampler.duration * strongest))
    low = np.geomspace(lowest, 0.1, int(6 * np.log10(0.1 / lowest)) + 2, endpoint=False)
    return np.concatenate([[0], low, np.arange(2, 21) / 20])


def sample_curve(sampler: Sampler, runs: int) -> list[Point]:
    """The means of `runs` outbreaks at each of a grid of probabilities from 0 to 1."""
    grid = _probability_grid(sampler).tolist()
    return [sampler.at(p, runs, f"Probability {n + 1} of {len(grid)}") for n, p in enumerate(grid)]


def find_peak(sampler: Sampler, curve: list[Point], precision: float) -> Peak:
    """The peak of a `curve` from `sample_curve`, with its height to the relative `precision`.

    With weights below 1 the peak may lie very near a probability of 1, so the search then runs over
    the hazard -ln(1 - probability).
    """
    by_hazard = sampler.weights[0] < 1

    def coordinate(point: Point) -> float:
        return -math.log1p(-point.probability) if by_hazard else point.probability

    def sample(places: Floats, runs: float, stage: str) -> list[Point]:
        chances = -np.expm1(-places) if by_hazard else places
        return [sampler.at(p, max(_CURVE_RUNS, int(runs)), stage) for p in chances.tolist()]

    points, bracketed = curve, False
    if by_hazard:
        points = [
            *curve[:-1],
            *sample(np.geomspace(4, _MOST_HAZARD, 8), curve[0].runs, "Surveying"),
        ]
    for window in range(_MOST_WINDOWS):
        times, errors = np.array([(each.time, each.time_error) for each in points]).T
        best = points[int(times.argmax())]
        drop = max(_TOP * (best.time - sampler.duration), 6 * precision * best.time)
        near = np.flatnonzero(times + 2 * errors >= (times - errors).max() - drop)
        variance = best.time_error**2 * best.runs
        if bracketed := bool(window and near[-1] - near[0] >= _WINDOW_POINTS - 4):
            points = points[near[0] : near[-1] + 1]
            break
        low, high = points[max(near[0] - 1, 0)], points[min(near[-1] + 1, len(points) - 1)]
        grid = np.linspace(coordinate(low), coordinate(high), _WINDOW_POINTS)
        points = sample(grid, variance / (drop / 3) ** 2, "Closing in on the peak")

    grid = np.linspace(coordinate(points[0]), coordinate(points[-1]), _WINDOW_POINTS)
    points = sample(grid, variance / (precision * best.time) ** 2 / 4, "Placing the peak")
    top, error, misfit = _maximum_of_cubic(grid, points)
    if by_hazard and top > 0.98 * _MOST_HAZARD:
        raise InputError(
            "the weights are so small that the peak lies closer to a probability of 1 than "
            "a number can hold; scale them up, or use --unweighted"
        )
    if by_hazard:
        top, error = -math.expm1(-top), math.exp(-top) * math.expm1(error)
    point = sampler.to_precision(top, precision, "Measuring the peak")
    return Peak(point, error, bracketed and misfit < 3)


def _maximum_of_cubic(at: Floats, points: list[Point]) -> tuple[float, float, float]:
    """The position of a cubic fit's maximum, its bootstrap error, and the fit's reduced chi."""
    times, errors = np.array([(point.time, point.time_error) for point in points]).T
    noise = max(np.sqrt(np.mean(errors**2)), 1e-9)
    across, fine = np.linspace(-1, 1, len(at)), np.linspace(-1, 1, 801)
    fitted = polynomial.polyval(across, polynomial.polyfit(across, times, 3))
    misfit = float(np.sqrt(((times - fitted) ** 2).sum() / (len(at) - 4)) / noise)
    resampled = np.random.default_rng(0).normal(
        0, noise * max(1, misfit), (len(at), _BOOTSTRAP_SAMPLES)
    )
    fits = polynomial.polyfit(across, np.column_stack([times, fitted[:, None] + resampled]), 3)
    tops = np.linspace(at[0], at[-1], len(fine))[polynomial.polyval(fine, fits).argmax(axis=1)]
    step = (at[-1] - at[0]) / len(fine)
    return float(tops[0]), float(np.sqrt(np.mean((tops[1:] - tops[0]) ** 2) + step**2)), misfit
