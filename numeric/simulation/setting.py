"""What is simulated: the model, the initial state and the seed, and what follows from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import THRESHOLD, Epidemic
from numeric.model.equilibria import endemic_state, extinct_momenta
from numeric.model.initial_state import InitialState
from numeric.model.model import Model
from numeric.paths.projections import Groups, low_and_high
from numeric.simulation.jobs import Job, Key
from numeric.simulation.observables import Observables, observables_of
from numeric.simulation.simulator import Projection, Simulator, simulator_for


@dataclass(frozen=True, eq=False)
class Setting:
    """The part of `model` on `sites`: all that can be infected, or one barely linked `part`.

    `links` says that the graph stands for a pair model, so that links are observed.
    """

    model: Model
    sites: Ints
    start: InitialState
    seed: int
    links: bool = False
    part: int = 0

    def key(self, *purpose: int) -> Key:
        return self.seed, *purpose, self.part

    @property
    def whole(self) -> bool:
        return len(self.sites) == len(self.model.sizes)

    @cached_property
    def epidemic(self) -> Epidemic:
        return self.model.epidemic.among(self.sites)

    @cached_property
    def simulator(self) -> Simulator:
        return simulator_for(self.epidemic, is_graph=self.model.is_graph)

    @cached_property
    def endemic_shares(self) -> Floats | None:
        """The mean-field endemic state as `[state, site]`, if there is one."""
        return endemic_state(self.epidemic).x

    @property
    def endemic(self) -> bool:
        return self.endemic_shares is not None

    @cached_property
    def importance(self) -> Floats:
        """[state, site]: how much one such individual keeps the infection from dying out.

        Its lineage dies out with the chance exp(p*), so above threshold this is -p*.
        """
        epidemic = self.epidemic
        infected = np.outer(epidemic.infected, np.ones(len(self.sites)))
        if epidemic.r0 <= THRESHOLD:
            return infected
        momenta = extinct_momenta(epidemic)
        return infected * np.maximum(-momenta, -1e-3 * momenta.min())

    @cached_property
    def _score(self) -> Projection:
        states = np.flatnonzero(self.epidemic.infected)
        return self.simulator.projection(states, self.importance[states])

    def scores(self, replicas: Ints, job: Job) -> Floats:
        """The sum of `importance` over each replica's individuals."""
        return self.simulator.project(replicas, self._score, job).sum(axis=1)

    def initial_replicas(self, count: int, job: Job) -> Ints:
        simulator, start, first = self.simulator, self.start, self.epidemic.infectious[0]
        if start.chances is not None:
            return self.drawn_replicas(start.chances[:, self.sites], count, job)
        counts = np.zeros((simulator.states, len(self.sites)), np.int64)
        counts[first] = 0 if start.counts is None else start.counts[self.sites]
        counts[0] = simulator.sizes - counts[first]
        replicas = simulator.copies(counts, count)
        if start.counts is None:
            members = job.random.integers(simulator.sizes.sum(), size=count)
            simulator.infect(replicas, np.cumsum(simulator.sizes).searchsorted(members + 1), first)
        return replicas

    def drawn_replicas(self, shares: Floats, count: int, job: Job) -> Ints:
        """Replicas drawn from `shares[state, site]`, given that someone is infected."""
        infected = np.flatnonzero(self.epidemic.infected)
        replicas: Ints = np.empty(0, int)
        while len(replicas) < count:
            drawn = self.simulator.draw(shares, count, job)
            drawn = drawn[self.simulator.counts(drawn)[:, infected].any(axis=(1, 2))]
            replicas = np.concatenate([replicas, drawn]) if len(replicas) else drawn
        return replicas[:count]

    @cached_property
    def take_off(self) -> float:
        """The chance that the start grows to a large outbreak, if lineages were independent."""
        epidemic = self.epidemic
        if self.start.widespread or epidemic.r0 <= THRESHOLD:
            return 1.0
        momenta = extinct_momenta(epidemic)[epidemic.infectious[0]]
        if self.start.counts is None:
            return float(np.average(-np.expm1(momenta), weights=epidemic.sizes))
        return float(-np.expm1(self.start.counts[self.sites] @ momenta))

    @cached_property
    def relaxation(self) -> float:
        """A mean-field guess of the relaxation time. Noise bounds it at threshold."""
        epidemic, shares = self.epidemic, self.endemic_shares
        recovery = 1 / epidemic.sojourns.sum(axis=2).max()
        rate = recovery * min(1, abs(1 - epidemic.r0))
        if shares is not None:  # the rate of infection, which is exact for well-mixed SIS
            moves = epidemic.moves(epidemic.forces(shares))
            weights = epidemic.sizes * shares[epidemic.infected].sum(axis=0) ** 2
            rate = np.average(moves[0, epidemic.infected].sum(axis=0), weights=weights)
        return float(1 / max(rate, recovery / np.sqrt(epidemic.sizes.sum())))

    @cached_property
    def centrality(self) -> Floats:
        modes, centrality = self.epidemic.modes, np.zeros(len(self.sites))
        centrality[modes.sites] = modes.right
        return centrality

    @cached_property
    def groups(self) -> Groups:
        if self.endemic_shares is None:
            return low_and_high(self.model, self.sites, self.centrality)
        # This ranks sites as the prevalence does, without crowding the hubs below 1.
        spared = self.endemic_shares[0] / self.epidemic.disease_free[0].clip(1e-300)
        exposure = -np.log(spared.clip(1e-300, 1))
        return low_and_high(self.model, self.sites, exposure if exposure.any() else self.centrality)

    @cached_property
    def observables(self) -> Observables:
        return observables_of(
            self.epidemic, self.simulator, self.groups, self.centrality, links=self.links
        )
