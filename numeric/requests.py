"""Each job as plain values, named like the command's flags, so that it can be repeated.

The commands, the app and sweeps all run these. Heavy modules load only when one is run.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from numeric.errors import InputError
from numeric.sources import Context, Source, structure_of

if TYPE_CHECKING:
    from numeric.control.allocation import Control
    from numeric.description import Description
    from numeric.exact.solution import ExactSolution
    from numeric.models import Model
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
class Request(Source):
    command: ClassVar[str]

    def run(self, context: Context) -> Result:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class StructureRequest(Request):
    model: str | None = None
    bins: int | None = None
    locality: float | None = None

    def structure(self, context: Context) -> Structure:
        options = self.model, self.bins, self.locality, self.seed
        return structure_of(self.population(context), *options)


@dataclass(frozen=True, kw_only=True)
class NetworkRequest(StructureRequest):
    command = "network"

    distances: bool = False
    save: str | None = None

    def run(self, context: Context) -> Description:
        from numeric.description import describe
        from numeric.networks.configuration import as_graph

        if self.save:
            from numeric.networks.writing import check_save_path, save_network

            check_save_path(Path(self.save))
        structure = self.structure(context)
        graph = as_graph(structure.population, seed=self.seed) if self.distances else None
        if graph and graph is not structure.population:
            structure = structure_of(graph, "nodes", None, None, self.seed)
        if self.save:
            context.progress("Saving the network", None)
            save_network(structure.population, Path(self.save))
        context.progress("Finding the leading eigenvalues", None)
        description = describe(structure)
        if not graph:
            return description
        from numeric.crew import Crew
        from numeric.networks.distances import distance_measures

        return replace(description, distances=distance_measures(graph, Crew(**context.running)))


@dataclass(frozen=True, kw_only=True)
class ModelRequest(StructureRequest):
    r0: float | None = None
    beta: float | None = None
    alpha: float = 1.0

    def build(self, context: Context) -> Model:
        from numeric.models import check_rates, with_rates

        structure, rates = self.structure(context), self.values("r0", "beta", "alpha")
        check_rates(**rates)
        context.progress("Finding the leading eigenvalues", None)
        return with_rates(structure, **rates)


@dataclass(frozen=True, kw_only=True)
class TreatedRequest(ModelRequest):
    treatment: str | None = None

    def build(self, context: Context) -> Model:
        model = super().build(context)
        if self.treatment is None:
            return model
        from numeric.control.plan_file import read_plan

        rates = read_plan(Path(self.treatment), model.structure.labels, text=context.plan)
        return replace(model, treatment=rates)


@dataclass(frozen=True, kw_only=True)
class PredictRequest(TreatedRequest):
    command = "predict"

    modes: bool = False

    def run(self, context: Context) -> Prediction:
        model = self.build(context)
        from numeric.prediction import predict

        return predict(model, modes=self.modes, near=context.near, **context.running)


@dataclass(frozen=True, kw_only=True)
class StartRequest(TreatedRequest):
    start: str | None = None
    infected: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ExactRequest(StartRequest):
    command = "exact"

    def run(self, context: Context) -> ExactSolution:
        model = self.build(context)
        from numeric.exact.solution import solve_exactly

        return solve_exactly(model, **self.values("start", "infected"), progress=context.progress)


@dataclass(frozen=True, kw_only=True)
class SimulateRequest(StartRequest):
    command = "simulate"

    method: str = "auto"
    precision: float | None = None
    runs: int | None = None
    max_time: float | None = None
    no_theory: bool = False

    def run(self, context: Context) -> Simulation:
        model = self.build(context)
        from numeric.simulation.simulation import simulate

        return simulate(
            model,
            **self.values("method", "precision", "runs", "max_time", "start", "infected", "seed"),
            theory=not self.no_theory,
            scheduler=context.scheduler,
            on_update=context.on_update,
            **context.running,
        )


@dataclass(frozen=True, kw_only=True)
class ControlRequest(ModelRequest):
    command = "control"

    budget: float | None = None
    cost: str = "per-class"
    verify: bool = False
    precision: float | None = None

    def run(self, context: Context) -> Control:
        if self.budget is None:
            raise InputError("give --budget, the total extra recovery rate to share out")
        if self.precision is not None and not (self.verify and self.precision > 0):
            raise InputError("--precision must be positive, and needs --verify")
        model = self.build(context)
        from numeric.control.allocation import best_treatment

        control = best_treatment(model, self.budget, cost=self.cost, **context.running)
        if not self.verify:
            return control
        from numeric.control.verification import verified

        return verified(control, precision=self.precision or 0.1, seed=self.seed, **context.running)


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

    def run(self, context: Context) -> Outbreak | Ensemble:
        options = self.values("duration", "precision", "seed") | context.running
        if self.ensemble is not None:
            if (self.probability, self.runs) != (None, None):
                raise InputError("--ensemble finds each peak; it takes no --probability or --runs")
            from numeric.outbreaks.ensemble import study_ensemble

            sizes = [size.strip() for size in (self.sizes or "").split(",") if size.strip()]
            options.update(sizes=sizes, scheduler=context.scheduler)
            return study_ensemble(self.network, self.ensemble, **options)
        if self.sizes or context.scheduler:
            raise InputError("--sizes and --scheduler need --ensemble")
        population = self.population(context)
        from numeric.outbreaks.outbreak import outbreak

        return outbreak(population, **self.values("probability", "runs", "peak"), **options)


SWEEPABLE: tuple[type[Request], ...] = (
    PredictRequest,
    SimulateRequest,
    ExactRequest,
    ControlRequest,
    OutbreakRequest,
)
