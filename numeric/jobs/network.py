"""The `network` command as a request."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from numeric.jobs.requests import StructureRequest
from numeric.jobs.sources import Context, structure_of

if TYPE_CHECKING:
    from numeric.model.description import Description


@dataclass(frozen=True, kw_only=True)
class NetworkRequest(StructureRequest):
    command = "network"

    distances: bool = False
    save: str | None = None

    def run(self, context: Context) -> Description:
        from numeric.model.description import describe
        from numeric.networks.configuration import as_graph

        if self.save:
            from numeric.io.writing import check_save_path, save_network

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
        from numeric.networks.distances import distance_measures
        from numeric.runtime.executor import Executor

        return replace(description, distances=distance_measures(graph, Executor(**context.running)))
