"""Over many drawn networks, how well each distance measure predicts the peak duration."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.io.load import as_spec, load_network
from numeric.networks.configuration import as_graph
from numeric.networks.distances import distance_measures
from numeric.networks.measures import MEASURES
from numeric.networks.specs import format_spec, make_spec
from numeric.outbreaks.outbreak import PRECISION, check_precision
from numeric.outbreaks.peak import find_peak, sample_curve
from numeric.outbreaks.sir import Sampler
from numeric.runtime.dask_executor import executor_for
from numeric.runtime.errors import InputError
from numeric.runtime.executor import Executor, time_left
from numeric.runtime.process_executor import ProcessExecutor
from numeric.runtime.progress import Progress, silent

COLUMNS = ("nodes", "seed", "peak_time", "peak_time_error", "peak_probability", *MEASURES)
_CURVE_RUNS = 300

_Measured = tuple[tuple[str, int], list[float]]  # a network's spec and seed, and its row


@dataclass(frozen=True, eq=False, kw_only=True)
class Ensemble:
    """The peak and the distance measures of many networks: one row each, with the `COLUMNS`."""

    name: str
    duration: int
    rows: Floats
    partial: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def sizes(self) -> list[int]:
        return np.unique(self.rows[:, 0]).astype(int).tolist()

    def column(self, name: str, size: int | None = None) -> Floats:
        return self.rows[(self.rows[:, 0] == size) | (size is None), COLUMNS.index(name)]

    def mean(self, name: str, size: int) -> tuple[float, float]:
        """The mean of a column over the networks of one size, and its standard error."""
        values = self.column(name, size)
        return float(values.mean()), float(values.std() / np.sqrt(max(len(values) - 1, 1)))

    def r_squared(self, measure: str, size: int | None = None) -> float:
        """R^2 of the regression of the peak duration on a measure; NaN if that is constant."""
        across, up = self.column(measure, size), self.column("peak_time", size)
        varies = len(across) > 2 and np.ptp(across) > 1e-12 and np.ptp(up) > 0
        return float(np.corrcoef(across, up)[0, 1] ** 2) if varies else np.nan

    def summary(self) -> dict[str, Any]:
        def of_size(size: int) -> dict[str, Any]:
            means: dict[str, float] = {}
            for name in "peak_time", "peak_probability":
                means[name], means[f"{name}_error"] = self.mean(name, size)
            fits = {measure: self.r_squared(measure, size) for measure in MEASURES}
            return {"nodes": size, **means, "r_squared": fits}

        by_size = [of_size(size) for size in self.sizes]
        return {
            "duration": self.duration,
            **(by_size[0] if len(by_size) == 1 else {}),
            "by_size": by_size,
            "networks": {name: self.column(name) for name in COLUMNS},
            "partial": self.partial,
        }


class Store(Protocol):
    """Keeps values from one run to the next, by names that are the keys of its `rows`."""

    @property
    def rows(self) -> Mapping[str, Any]: ...

    def value(self, point: str) -> Any: ...

    def keep(self, point: str, value: Any) -> None: ...


def study_ensemble(
    source: str,
    count: int,
    *,
    sizes: Sequence[int | str] = (),
    duration: int = 4,
    precision: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
    scheduler: str | None = None,
    store: Store | None = None,
) -> Ensemble:
    """Measure `count` networks of a random spec at each size, with the seeds from `seed` up.

    Networks that the `store` holds are not measured again, and the others are added to it.
    """
    spec = as_spec(source)
    if spec is None or not (spec.kind.random or spec.kind.family == "distribution"):
        raise InputError(
            "an ensemble needs a random spec, such as holme:n=200,gamma=2.5 or er:n=200"
        )
    if not 3 <= count <= 10**6 or seed < 0:
        raise InputError(
            "an ensemble needs from 3 to 1e6 networks, and a seed that is not negative"
        )
    check_precision(precision)
    sources = []
    for size in sizes or [int(spec.values["n"])]:
        values = dict(make_spec(spec.kind.name, {**spec.values, "n": size}).values)
        if "edges" in values:  # the mean degree stays
            values["edges"] = round(values["edges"] * values["n"] / spec.values["n"])
        sources.append(format_spec(make_spec(spec.kind.name, values)))
    draws = [(each, seed + number) for number in range(count) for each in dict.fromkeys(sources)]
    started, options = time.monotonic(), (duration, precision or PRECISION)
    names = {draw: "{}, seed {}, duration {}, to {}".format(*draw, *options) for draw in draws}
    known = {d: store.value(names[d]) for d in draws if store and names[d] in store.rows}
    missing = [draw for draw in draws if draw not in known]

    def status(finished: int) -> tuple[str, float]:
        count = len(known) + finished
        left = time_left(started, finished / len(missing))
        return f"Network {count:,} of {len(draws):,}{left}", count / len(draws)

    def keep(found: _Measured | None) -> None:
        if store and found:
            store.keep(names[found[0]], found[1])

    with executor_for(jobs, progress, scheduler, ProcessExecutor) as executor:
        found = executor.spread(_measure, options, missing, status, keep) if missing else []
    known |= dict(filter(None, found))
    rows = [known[draw] for draw in draws if draw in known]
    if not rows:
        raise KeyboardInterrupt
    return Ensemble(
        name=format_spec(spec),
        duration=duration,
        rows=np.array(rows),
        partial=executor.stopped,
        warnings=("Interrupted: this result is partial.",) * executor.stopped,
    )


def _measure(options: tuple[int, float], draw: tuple[str, int], stop: Ints) -> _Measured | None:
    (duration, precision), (source, seed) = options, draw
    network, serial = as_graph(load_network(source, seed=seed), seed=seed), Executor.inside(stop)
    try:
        sampler = Sampler(network, duration, seed, serial)
        point = find_peak(sampler, sample_curve(sampler, _CURVE_RUNS), precision).point
        measures = distance_measures(network, serial)
    except KeyboardInterrupt:
        return None
    return draw, [
        network.nodes,
        seed,
        point.time,
        point.time_error,
        point.probability,
        *measures.values(),
    ]
