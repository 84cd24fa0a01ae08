"""Each job as plain values, named like the command's flags, so that it can be repeated.

The commands, the app and sweeps all run these. Heavy modules load only when one is run.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from numeric.errors import InputError
from numeric.progress import Progress, silent

if TYPE_CHECKING:
    from numeric.control.allocation import Control
    from numeric.description import Description
    from numeric.exact.solution import ExactSolution
    from numeric.models import Model
    from numeric.networks.network import Population
    from numeric.outbreaks.ensemble import Ensemble
    from numeric.outbreaks.outbreak import Outbreak
    from numeric.prediction import Prediction
    from numeric.simulation.simulation import Simulation
    from numeric.structures import Structure


class Result(Protocol):
    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def summary(self) -> dict[str, Any]:
        """The numbers, under their JSON keys."""


@dataclass(frozen=True, kw_only=True)
class Source:
    """A spec, or a file and how to read it."""

    network: str
    directed: bool = False
    undirected: bool = False
    unweighted: bool = False
    columns: str | None = None
    weight: str | None = None
    read_as: str | None = None
    nodes: int | None = None
    seed: int = 0

    def values(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def population(self) -> Population:
        if self.seed < 0:
            raise InputError(f"the seed must not be negative, but it is {self.seed}")
        source = Source(**self.values(*(field.name for field in fields(Source))))
        if self.network == "-":  # standard input can be read only once, whatever the seed
            source = replace(source, seed=0)
        return _population(source, _modified(self.network))


@dataclass(frozen=True, kw_only=True)
class Request(Source):
    command: ClassVar[str]

    def run(self, *, jobs: int | None = None, progress: Progress = silent) -> Result:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class StructureRequest(Request):
    model: str | None = None
    bins: int | None = None
    locality: float | None = None

    def structure(self, progress: Progress = silent) -> Structure:
        progress("Loading the network", None)
        return _structure(self.population(), self.model, self.bins, self.locality, self.seed)


@dataclass(frozen=True, kw_only=True)
class ModelRequest(StructureRequest):
    r0: float | None = None
    beta: float | None = None
    alpha: float = 1.0

    def build(self, progress: Progress = silent) -> Model:
        from numeric.models import check_rates, with_rates

        structure = self.structure(progress)
        check_rates(r0=self.r0, beta=self.beta, alpha=self.alpha)
        progress("Finding the leading eigenvalues", None)
        return with_rates(structure, r0=self.r0, beta=self.beta, alpha=self.alpha)


@dataclass(frozen=True, kw_only=True)
class TreatedRequest(ModelRequest):
    treatment: str | None = None

    def build(self, progress: Progress = silent) -> Model:
        model = super().build(progress)
        if self.treatment is None:
            return model
        from numeric.control.plan_file import read_plan

        return replace(model, treatment=read_plan(Path(self.treatment), model.structure.labels))


@dataclass(frozen=True, kw_only=True)
class NetworkRequest(StructureRequest):
    command = "network"

    distances: bool = False
    save: str | None = None

    def run(self, *, jobs: int | None = None, progress: Progress = silent) -> Description:
        from numeric.description import describe

        if self.save:
            from numeric.networks.writing import check_save_path, save_network

            check_save_path(Path(self.save))
        structure = self.structure(progress)
        if self.distances:
            from numeric.networks.configuration import as_graph

            graph = as_graph(structure.population, seed=self.seed)
            if graph is not structure.population:
                structure = _structure(graph, "nodes", None, None, self.seed)
        if self.save:
            progress("Saving the network", None)
            save_network(structure.population, Path(self.save))
        progress("Finding the leading eigenvalues", None)
        if not self.distances:
            return describe(structure)
        from numeric.crew import Crew
        from numeric.networks.distances import distance_measures

        return replace(
            describe(structure), distances=distance_measures(graph, Crew(jobs, progress))
        )


@dataclass(frozen=True, kw_only=True)
class PredictRequest(TreatedRequest):
    command = "predict"

    modes: bool = False

    def run(self, *, jobs: int | None = None, progress: Progress = silent) -> Prediction:
        model = self.build(progress)
        from numeric.prediction import predict

        return predict(model, modes=self.modes, jobs=jobs, progress=progress)


@dataclass(frozen=True, kw_only=True)
class StartRequest(TreatedRequest):
    start: str | None = None
    infected: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ExactRequest(StartRequest):
    command = "exact"

    def run(self, *, jobs: int | None = None, progress: Progress = silent) -> ExactSolution:
        model = self.build(progress)
        from numeric.exact.solution import solve_exactly

        return solve_exactly(model, start=self.start, infected=self.infected, progress=progress)


@dataclass(frozen=True, kw_only=True)
class SimulateRequest(StartRequest):
    command = "simulate"

    method: str = "auto"
    precision: float | None = None
    runs: int | None = None
    max_time: float | None = None
    no_theory: bool = False

    def run(
        self, *, jobs: int | None = None, progress: Progress = silent, **watchers: Any
    ) -> Simulation:
        model = self.build(progress)
        from numeric.simulation.simulation import simulate

        options = self.values(
            "method", "precision", "runs", "max_time", "start", "infected", "seed"
        )
        theory = not self.no_theory
        return simulate(model, **options, **watchers, theory=theory, jobs=jobs, progress=progress)


@dataclass(frozen=True, kw_only=True)
class ControlRequest(ModelRequest):
    command = "control"

    budget: float
    cost: str = "per-class"
    verify: bool = False
    precision: float | None = None

    def run(self, *, jobs: int | None = None, progress: Progress = silent) -> Control:
        if self.precision is not None and not (self.verify and self.precision > 0):
            raise InputError("--precision must be positive, and needs --verify")
        model = self.build(progress)
        from numeric.control.allocation import best_treatment

        control = best_treatment(model, self.budget, cost=self.cost, jobs=jobs, progress=progress)
        if not self.verify:
            return control
        from numeric.control.verification import verified

        precision = self.precision or 0.1
        return verified(control, precision=precision, seed=self.seed, jobs=jobs, progress=progress)


@dataclass(frozen=True, kw_only=True)
class OutbreakRequest(Request):
    command = "outbreak"

    probability: float | None = None
    duration: int = 4
    runs: int | None = None
    precision: float | None = None
    peak: bool = False
    ensemble: int | None = None
    sizes: str | None = None

    def run(self, *, jobs: int | None = None, progress: Progress = silent) -> Outbreak | Ensemble:
        options = self.values("duration", "precision", "seed")
        options.update(jobs=jobs, progress=progress)
        if self.ensemble is not None:
            if (self.probability, self.runs) != (None, None):
                raise InputError(
                    "--ensemble finds each peak, so it takes no --probability or --runs"
                )
            from numeric.outbreaks.ensemble import study_ensemble

            return study_ensemble(self.network, self.ensemble, sizes=self._sizes(), **options)
        if self.sizes:
            raise InputError("--sizes needs --ensemble")
        progress("Loading the network", None)
        population = self.population()
        from numeric.outbreaks.outbreak import outbreak

        return outbreak(population, **self.values("probability", "runs", "peak"), **options)

    def _sizes(self) -> list[str]:
        return [size.strip() for size in (self.sizes or "").split(",") if size.strip()]


def _modified(network: str) -> tuple[int, int] | None:
    try:
        status = Path(network).stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


# Stepping a rate repeats a request on one network, which need not be read and analysed again.
@lru_cache(maxsize=2)
def _population(source: Source, modified: tuple[int, int] | None) -> Population:
    from numeric.networks.load import load_network

    options = dict(vars(source))
    return load_network(options.pop("network"), **options)


@lru_cache(maxsize=2)
def _structure(
    population: Population, kind: str | None, bins: int | None, locality: float | None, seed: int
) -> Structure:
    from numeric.structures import build_structure

    return build_structure(population, kind=kind, bins=bins, locality=locality, seed=seed)
