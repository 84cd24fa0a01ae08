"""The exact mean extinction time and quasi-stationary distribution of a small model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from numeric.arrays import Floats, Ints
from numeric.exact.chain import build_chain, check_size
from numeric.exact.elimination import Elimination
from numeric.exact.twins import rates_between, twin_classes
from numeric.model.initial_state import InitialState, initial_state, reachable
from numeric.model.model import Model
from numeric.model.whole_numbers import in_whole_numbers
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.progress import Progress, silent


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactSolution:
    """Row s of `counts` is a state, with the quasi-stationary chance exp(`log_chances[s]`).

    Its columns are `classes`: the model's own, or nodes, with twins joined.
    """

    model: Model
    start: str
    log_time: float
    classes: Sequence[str]
    counts: Ints
    log_chances: Floats | None
    log_time_quasi_stationary: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def log_chance_of_total(self) -> Floats:
        """ln of the quasi-stationary chance that 1, 2, ... are infected."""
        if self.log_chances is None:
            return np.zeros(0)
        firsts = np.flatnonzero(np.diff(self.counts.sum(axis=1), prepend=0))
        return np.logaddexp.reduceat(self.log_chances, firsts)

    @property
    def prevalence(self) -> float | None:
        chances = np.exp(self.log_chance_of_total())
        mean = chances @ np.arange(1, len(chances) + 1) / self.model.nodes
        return float(mean) if len(chances) else None

    def summary(self) -> dict[str, Any]:
        logs = self.log_chance_of_total()
        law = {"infected": np.arange(1, len(logs) + 1), "probability": np.exp(logs)}
        return {
            **self.model.summary(),
            "start": self.start,
            "states": len(self.counts) + 1,
            "log_time": self.log_time,
            "log_time_quasi_stationary": self.log_time_quasi_stationary,
            "prevalence": self.prevalence,
            "quasi_stationary": {**law, "log_probability": logs} if len(logs) else None,
        }


def solve_exactly(
    model: Model,
    *,
    start: str | None = None,
    infected: Sequence[str] = (),
    progress: Progress = silent,
) -> ExactSolution:
    """`start` is "all" (the default), "endemic" or "one"; or `infected` lists labels."""
    if model.structure.kind == "pair":
        raise InputError("the pair model's jumps are not whole links, so it has no exact solution")
    model = in_whole_numbers(model)
    origin = initial_state(model, start, infected)
    sites = reachable(model, origin)
    coupling, recovery = model.coupling.among(sites), model.recovery[sites]
    notes, warnings = list(model.notes), list(model.warnings)
    is_graph = model.is_graph
    class_of = twin_classes(coupling.matrix, recovery) if is_graph else np.arange(len(sites))
    sizes = np.rint(np.bincount(class_of, coupling.sizes)).astype(int)
    check_size(sizes)
    if len(sizes) < len(sites):
        notes.append(f"Nodes with the same neighbours were lumped, exactly: {len(sizes)} remain.")
    first = np.unique(class_of, return_index=True)[1]
    matrix = rates_between(coupling.matrix, class_of) * sizes if is_graph else coupling.dense

    chain = build_chain(sizes, matrix, recovery[first])
    counts, elimination = chain.counts[1:], Elimination(chain, progress)
    log_start = _log_start(origin, counts, sites, class_of, sizes)
    log_times = elimination.log_times()
    log_time = float(np.logaddexp.reduce(log_start + log_times))
    if not np.isfinite(log_time):
        raise ConvergenceError(
            "the rates span too many orders of magnitude for the master equation"
        )
    log_chances = log_time_settled = None
    try:
        log_chances = elimination.log_quasi_stationary()
        log_time_settled = float(np.logaddexp.reduce(log_chances + log_times))
    except ConvergenceError as error:
        warnings.append(f"The time stands, but no quasi-stationary distribution is given: {error}.")
    twins = np.bincount(class_of) - 1
    return ExactSolution(
        model=model,
        start=origin.name,
        log_time=log_time,
        classes=[
            model.structure.labels[site] + f" and {more} alike" * int(more > 0)
            for site, more in zip(sites[first], twins, strict=True)
        ],
        counts=counts,
        log_chances=log_chances,
        log_time_quasi_stationary=log_time_settled,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _log_start(
    start: InitialState, counts: Ints, sites: Ints, class_of: Ints, sizes: Ints
) -> Floats:
    """ln of the chance of each state at time 0."""
    with np.errstate(divide="ignore"):
        if start.counts is not None:
            logs = np.log(1.0 * (counts == np.bincount(class_of, start.counts[sites])).all(axis=1))
        elif start.chances is None:
            logs = np.log((counts @ sizes) * (counts.sum(axis=1) == 1))
        else:
            chances = start.chances[1, sites][np.unique(class_of, return_index=True)[1]]
            ways = gammaln(sizes + 1) - gammaln(counts + 1) - gammaln(sizes - counts + 1)
            logs = (ways + xlogy(counts, chances) + xlog1py(sizes - counts, -chances)).sum(axis=1)
    return logs - np.logaddexp.reduce(logs)
