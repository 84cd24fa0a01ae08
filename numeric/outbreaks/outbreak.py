"""How long an outbreak from one random node lasts on one network."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from numeric.networks.configuration import as_graph
from numeric.networks.network import Network, Population
from numeric.outbreaks.peak import Peak, find_peak, sample_curve
from numeric.outbreaks.sir import Point, Sampler
from numeric.runtime.errors import InputError
from numeric.runtime.executor import Executor
from numeric.runtime.progress import Progress, silent

PRECISION, PEAK_PRECISION = 0.005, 0.001
_CURVE_WORK = 2e6  # runs times edges at each point of a curve that was not asked for itself
_LEAST_CURVE_RUNS, _MOST_CURVE_RUNS = 40, 10_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Outbreak:
    """`point` is at the probability asked for, or else at the peak if that was asked for."""

    network: Network
    duration: int
    point: Point | None
    peak: Peak | None
    curve: list[Point]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        peak, keys = self.peak, Point.__dataclass_fields__
        return {
            "nodes": self.network.nodes,
            "duration": self.duration,
            **(asdict(self.point) if self.point else dict.fromkeys(keys)),
            "peak_probability": peak and peak.point.probability,
            "peak_probability_error": peak and peak.probability_error,
            "peak_time": peak and peak.point.time,
            "peak_time_error": peak and peak.point.time_error,
            "curve": {key: [getattr(point, key) for point in self.curve] for key in keys},
        }


def outbreak(
    population: Population,
    *,
    probability: float | None = None,
    duration: int = 4,
    runs: int | None = None,
    precision: float | None = None,
    peak: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Outbreak:
    """`precision` is the duration's relative error. With neither a `probability` nor `peak`,
    the result is the curve over all probabilities."""
    if probability is not None and not 0 <= probability <= 1:
        raise InputError(f"the probability must be from 0 to 1, not {probability:g}")
    if runs is not None and not 1 <= runs <= 10**12:
        raise InputError(f"--runs must be from 1 to 1e12, not {runs}")
    check_precision(precision)
    network = as_graph(population, seed=seed)
    progress("Preparing the outbreaks (the first run compiles them)", None)
    sampler = Sampler(network, duration, seed, Executor(jobs, progress))
    notes, warnings = list(network.notes), list(network.warnings)
    if (network.adjacency.data != 1).any():
        notes.append("An edge of weight w transmits in a step with the chance 1 - (1 - λ)^w.")

    point, found, curve = None, None, []
    if probability is not None and runs:
        point = sampler.at(probability, runs, "Running outbreaks")
    elif probability is not None:
        point = sampler.to_precision(probability, precision or PRECISION, "Running outbreaks")
    curve_runs = int(min(_CURVE_WORK / network.edges, _MOST_CURVE_RUNS))
    if peak:
        curve = sample_curve(sampler, max(curve_runs, 5 * _LEAST_CURVE_RUNS))
        found = find_peak(sampler, curve, precision or PEAK_PRECISION)
        if runs and probability is None:
            notes.append("--runs does not apply to the peak, which is found to --precision.")
        if not found.well_fitted:
            warnings.append("The top of the curve is not one smooth peak, so its place is unsure.")
    elif probability is None:
        asked = runs or (precision and int(np.ceil(precision**-2)))
        curve = sample_curve(sampler, int(asked or max(curve_runs, 5 * _LEAST_CURVE_RUNS)))
    elif curve_runs >= _LEAST_CURVE_RUNS:
        curve = sample_curve(sampler, curve_runs)
    else:
        notes.append("For the curve over all probabilities, leave out --probability.")
    return Outbreak(
        network=network,
        duration=duration,
        point=point or (found.point if found else None),
        peak=found,
        curve=curve,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def check_precision(precision: float | None) -> None:
    if precision is not None and not 1e-6 <= precision <= 1:
        raise InputError(f"--precision must be from 1e-6 to 1, not {precision:g}")
