"""The three numbers by which a replica is shown in plots."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.paths.projections import Groups
from numeric.simulation.jobs import Job
from numeric.simulation.simulator import Projection, Simulator

HISTOGRAM_BINS = 4096


@dataclass(frozen=True, eq=False)
class Observables:
    """Observable k adds `weights[k, state, site]` for each individual.

    The third is the prevalence, weighted by centrality. The first two are the prevalences in the
    low and the high group; or, if all sites are alike and there are more than two states, the
    susceptible and the infectious share; or, given an `adjacency`, the SI and II links per node.
    """

    names: tuple[str, str, str]
    weights: Floats
    simulator: Simulator
    projection: Projection
    observable_of_sum: Ints
    adjacency: sparse.csr_array | None

    def __call__(self, replicas: Ints, job: Job) -> Floats:
        """Of the shape (replicas, 3)."""
        sums = self.simulator.project(replicas, self.projection, job)
        values = np.add.reduceat(sums, self.observable_of_sum.searchsorted([0, 1, 2]), axis=1)
        if self.adjacency is not None:
            infected = np.ascontiguousarray(replicas.T, np.float32)
            neighbours = self.adjacency @ infected
            both = np.einsum("nr,nr->r", neighbours, infected)
            values[:, 0], values[:, 1] = neighbours.sum(axis=0) - both, both / 2
            values[:, :2] /= len(infected)
        return values


def observables_of(
    epidemic: Epidemic, simulator: Simulator, groups: Groups, centrality: Floats, *, links: bool
) -> Observables:
    sizes, states = epidemic.sizes, np.arange(simulator.states)
    centrality = np.ones(len(sizes)) if links else centrality
    low, high = (groups.shares / sizes[:, None]).T[[0, -1]]
    counted = np.tile(epidemic.infected, (3, 1))
    first, second = (f"infected, {groups.names[end]}" for end in (0, -1))
    third, adjacency = "centrality-weighted prevalence", None
    if links:
        first, second, third = "SI links per node", "II links per node", "prevalence"
        adjacency = (epidemic.contacts.matrix != 0).astype(np.float32)
    elif len(groups.names) == 1 and len(states) > 2:
        first, second, third = "susceptible", "infectious", "prevalence"
        counted[0], counted[1] = states == 0, np.isin(states, epidemic.infectious)
    by_site = np.array([low, high, centrality / (centrality @ sizes)])
    observable, state = np.nonzero(counted)
    projection = simulator.projection(state, by_site[observable])
    weights = np.where(counted[:, :, None], by_site[:, None], 0.0)
    return Observables(
        (first, second, third), weights, simulator, projection, observable, adjacency
    )


def histogram(prevalences: Floats) -> Ints:
    """Counts in `HISTOGRAM_BINS` equal bins from 0 to 1."""
    bins = np.minimum((prevalences * HISTOGRAM_BINS + 0.01).astype(int), HISTOGRAM_BINS - 1)
    return np.bincount(bins.ravel(), minlength=HISTOGRAM_BINS)
