"""Advance replicas with tilted rates: the tables and the calls of `kernels.tilted`."""

import math

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.runtime.random_numbers import alias_table
from numeric.simulation.jobs import Job
from numeric.simulation.kernels import tilted
from numeric.simulation.kernels.tilted import PROPOSAL, Replicas, Tables, Workspace
from numeric.simulation.parts import all_links
from numeric.simulation.simulator import CALL_WORK, unshared
from numeric.simulation.tilted.guard import TiltError
from numeric.simulation.tilted.tilt import Tilt
from symbolic.dynamics.dynamics import SPONTANEOUS

PREVALENCE_BINS = 40
_MOST_RATE = 1e20
_DENSE_ABOVE = 0.1  # the share of linked pairs from which whole rows are faster

# The work of each operation, in the units of `jobs`.
_WORK_OF_CALL, _WORK_OF_EVENT, _WORK_OF_PROPOSAL = 3000, 8.0, 1.0
_WORK_OF_LINK, _WORK_OF_DENSE_LINK = 0.3, 0.022
_WORK_OF_PLANE, _WORK_OF_ENTRY = 0.05, 0.03


class TiltedSimulator:
    """A replica keeps its tilt for a `step`.

    Visits are counted in bins from 0 to 1 of the sum of `prevalence[state, site]` over individuals.
    """

    def __init__(
        self, epidemic: Epidemic, tilt: Tilt, step: float, prevalence: Floats, *, is_graph: bool
    ) -> None:
        self.tilt, self.step, self._is_graph = tilt, step, is_graph
        self._contacts, self._infectious = epidemic.contacts, epidemic.infectious
        # Large classes need double precision: one member adds very little to a force.
        self._precision: type[np.floating] = np.float32 if is_graph else np.float64
        shape, sites = epidemic.dynamics.shape, epidemic.contacts.sites
        force_of = np.full(shape.states, -1)
        force_of[epidemic.infectious] = np.arange(len(epidemic.infectious))
        rows = [len(epidemic.infectious) if by == SPONTANEOUS else force_of[by] for by in shape.bys]
        changes = tilt.modes[:, list(shape.targets)] - tilt.modes[:, list(shape.sources)]
        slopes = np.vstack([np.zeros(len(changes)), tilt.slopes])  # the first level is `UNTILTED`
        rates = epidemic.rates * np.exp(np.tensordot(slopes, changes, 1))
        cases = np.outer(epidemic.infected, np.ones(sites))
        planes = np.zeros((tilted.FIRST_MODE + len(changes) + 1, len(slopes)))
        planes[tilted.FIRST_MODE : -1], planes[-1, 1:] = slopes.T, tilt.offsets
        starts, targets, weights = _links(epidemic)
        # Single precision has a narrow range, so time is in steps and force in strongest links.
        self._unit_of_force = float(weights.max())
        is_contact = np.array(shape.bys)[:, None] != SPONTANEOUS
        scaled = rates * step * np.where(is_contact, self._unit_of_force, 1)
        if not (scaled < _MOST_RATE).all():
            raise TiltError("the tilted rates are too extreme")
        self.tables = Tables(
            arrows=np.column_stack([shape.sources, shape.targets, rows]).astype(np.int64),
            rates=scaled.astype(self._precision),
            force_of=force_of,
            link_starts=starts,
            link_targets=targets,
            link_weights=(weights / self._unit_of_force).astype(self._precision),
            proposals=_proposals(epidemic, rates * step) if is_graph else np.zeros(0, PROPOSAL),
            terms=np.ascontiguousarray(np.array([cases, prevalence, *tilt.modes]).T),
            planes=planes,
        )

    def replicas(self, counts: Ints) -> Replicas:
        """Of weight 1, from `counts[replica, state, site]`."""
        shares = counts[:, self._infectious] / self._contacts.sizes / self._unit_of_force
        forces = (self._contacts @ shares.reshape(-1, shares.shape[2]).T).T.reshape(shares.shape)
        values = np.ascontiguousarray(np.concatenate([counts, forces], axis=1), self._precision)
        sums, zeros = self._sums(counts), np.zeros(len(counts))
        return Replicas(values, sums, zeros, zeros.copy(), self.spent(counts))

    def spent(self, counts: Ints) -> Floats:
        """The action spent to reach each of those states."""
        planes = self.tables.planes[:, 1:]
        return (np.einsum("rk,kl->rl", self._sums(counts), planes[:-1]) + planes[-1]).max(axis=1)

    def _sums(self, counts: Ints) -> Floats:
        terms = np.ascontiguousarray(self.tables.terms.T).reshape(self.tables.terms.shape[2], -1)
        return np.einsum("re,ke->rk", counts.reshape(len(counts), -1), terms, order="C")

    def to_simulator_rows(self, values: Floats) -> Ints:
        """Those replicas as the rows that a `Simulator` takes."""
        counts = values[:, : len(self.tables.force_of)]
        if self._is_graph:
            return counts.argmax(axis=1).astype(np.uint8)
        return counts.astype(np.int32).reshape(len(values), -1)

    def advance(
        self,
        replicas: Replicas,
        duration: float,
        job: Job,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        with_tilt: bool,
    ) -> None:
        """In place, for at most `duration`, and while the action spent is between the limits."""
        work, tables = self.workspace(job), self.tables
        first, rows, steps = 0, 8, math.ceil(duration / self.step)
        per_link = _WORK_OF_LINK if len(tables.link_targets) else _WORK_OF_DENSE_LINK
        per_step = _WORK_OF_PLANE * tables.planes.size
        per_tilt = _WORK_OF_ENTRY * (tables.rates[0].size + replicas.values[0].size)
        costs = np.array([_WORK_OF_EVENT, per_link, _WORK_OF_PROPOSAL, per_step, per_tilt])
        while first < len(replicas.values):
            some = Replicas._make(each[first : first + rows] for each in replicas)
            work.tally[:] = 0
            tilted.advance(tables, work, some, self.step, steps, low, high, with_tilt)
            work_done = float((work.tally * costs).sum()) + len(some.values) * (per_step + per_tilt)
            job.events += int(work.tally[tilted.EVENTS])
            job.spend(_WORK_OF_CALL + work_done)
            first, rows = first + rows, max(1, min(int(rows * CALL_WORK / work_done), 16 * rows))

    def workspace(self, job: Job) -> Workspace:
        if self not in job.workspaces:
            shape = (2, len(self._infectious) + 1, self._contacts.sites)
            job.workspaces[self] = Workspace(
                generator=unshared(job.random.bit_generator.random_raw(4)),
                tally=unshared(np.zeros(tilted.TILTS + 1, np.int64)),
                coefficients=unshared(np.zeros(math.prod(shape), self._precision)).reshape(shape),
                heights=unshared(np.zeros(len(self.tables.rates))),
                log_visits=unshared(np.full(PREVALENCE_BINS, -math.inf)),
            )
        return job.workspaces[self]


def _links(epidemic: Epidemic) -> tuple[Ints, Ints, Floats]:
    """Row j is the force on each site from one member of j. Whole rows list no targets."""
    links, sites = all_links(epidemic.contacts), epidemic.contacts.sites
    weights = links.data / epidemic.sizes[links.col]
    outgoing = sparse.csr_array((weights, (links.col, links.row)), links.shape)
    if links.nnz > _DENSE_ABOVE * sites**2:
        return sites * np.arange(sites + 1), np.zeros(0, np.uint32), outgoing.toarray().ravel()
    return outgoing.indptr.astype(np.int64), outgoing.indices.astype(np.uint32), outgoing.data


def _proposals(epidemic: Epidemic, rates: Floats) -> np.ndarray:
    """A node's bound is its rate in its fastest state and level, if all others are infectious."""
    shape, strength = epidemic.dynamics.shape, epidemic.contacts @ np.ones(epidemic.contacts.sites)
    hazards = np.where(np.array(shape.bys)[:, None] == SPONTANEOUS, rates, rates * strength)
    sources = np.array(shape.sources)
    bounds = np.max(
        [hazards[:, sources == s].sum(axis=1).max(axis=0) for s in set(sources)], axis=0
    )
    proposals = np.empty(len(bounds), PROPOSAL)
    proposals["bound"] = bounds
    proposals["cut"], proposals["alias"] = alias_table(bounds, np.array([0, len(bounds)]))
    return proposals
