"""Any disease on a set of sites, as the numbers that solvers and simulators take."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from numeric.arrays import Bools, Floats, Ints
from numeric.model.fixed_point import fixed_point
from numeric.model.sis import SisEpidemic, is_sis
from numeric.networks.coupling import Coupling
from numeric.networks.spectrum import Spectrum, spectrum
from numeric.runtime.errors import InputError
from symbolic.dynamics.built_in import SIS
from symbolic.dynamics.dynamics import SPONTANEOUS, Dynamics

THRESHOLD = 1 + 1e-9  # an R0 below this is 1 up to rounding

# A return to the susceptible state at this rate makes a site's stationary law unique, and is far
# too slow to change any digit of it.
_RESTART_RATE = 1e-150


@dataclass(frozen=True, eq=False)
class Epidemic:
    """A member of site i takes arrow a at `rates[a, i]`, times `(contacts @ x[by])[i]` for a `by`.

    x[s, i] is the share of site i in state s; states are numbered as in `dynamics.states`.
    `contact_modes` is the spectrum of `contacts`, if that is known.
    """

    dynamics: Dynamics
    contacts: Coupling
    rates: Floats
    contact_modes: Spectrum | None = None

    @classmethod
    def from_sis(cls, sis: SisEpidemic) -> "Epidemic":
        return cls(SIS, sis.coupling, np.array([np.ones(len(sis.recovery)), sis.recovery]))

    @property
    def sizes(self) -> Floats:
        return self.contacts.sizes

    @cached_property
    def infected(self) -> Bools:
        """For each state, whether it is infected."""
        return np.isin(self.dynamics.states, self.dynamics.infected)

    @cached_property
    def infectious(self) -> Ints:
        """The states that follow a `by`, the infected ones first. Runs start in the first."""
        return np.array([self.dynamics.states.index(each) for each in self.dynamics.infectious])

    @property
    def is_sis(self) -> bool:
        return is_sis(self.dynamics)

    @cached_property
    def sis(self) -> SisEpidemic:
        """The epidemic in the form that the solvers tuned for SIS take."""
        if not self.is_sis:
            raise InputError(f"this needs SIS dynamics, and {self.dynamics.name} is not that")
        infects = np.array(self.dynamics.shape.sources) == 0
        coupling = self.contacts.scaled(self.rates[infects].sum(axis=0))
        known = self.modes if self.contact_modes else None
        return SisEpidemic(coupling, self.rates[~infects].sum(axis=0), known)

    @cached_property
    def transmitting(self) -> Coupling:
        """The contacts, less those towards sites that cannot be infected."""
        susceptible = self.rates[np.array(self.dynamics.shape.bys) != SPONTANEOUS].any(axis=0)
        return self.contacts if susceptible.all() else self.contacts.scaled(1.0 * susceptible)

    def at_r0(self, r0: float) -> "Epidemic":
        """The epidemic with all contacts scaled so as to have this R0."""
        factor, known = r0 / self.r0, self.contact_modes
        if known:
            known = replace(known, first=factor * known.first, second=factor * known.second)
        return Epidemic(self.dynamics, self.contacts.scaled(factor), self.rates, known)

    def among(self, sites: Ints) -> "Epidemic":
        """The epidemic on `sites` alone, which are in rising order."""
        if len(sites) == self.contacts.sites:
            return self
        return Epidemic(self.dynamics, self.contacts.among(sites), self.rates[:, sites])

    def in_states(self, states: Ints) -> "Epidemic":
        """The epidemic without the other states, and without the arrows that involve them."""
        if len(states) == len(self.infected):
            return self
        dynamics = self.dynamics.among([self.dynamics.states[state] for state in states])
        kept = [arrow in dynamics.arrows for arrow in self.dynamics.arrows]
        return replace(self, dynamics=dynamics, rates=self.rates[kept])

    def forces(self, x: Floats) -> Floats:
        """For each infectious state, the weight of each site's neighbours who are in it."""
        return (self.contacts @ x[self.infectious].T).T

    def hazards(self, forces: Floats) -> Floats:
        """The rate at which one individual takes each arrow, of the shape (arrows, sites)."""
        factors = np.ones((self.dynamics.shape.states + 1, self.contacts.sites))
        factors[self.infectious] = forces  # the last row, SPONTANEOUS, stays 1
        return self.rates * factors[list(self.dynamics.shape.bys)]

    def moves(self, forces: Floats) -> Floats:
        """[s, t, i] is the rate at which a member of site i moves from state s to t."""
        shape = self.dynamics.shape
        moves = np.zeros((shape.states, shape.states, self.contacts.sites))
        for source, target, hazard in zip(
            shape.sources, shape.targets, self.hazards(forces), strict=True
        ):
            moves[source, target] += hazard
        return moves

    def stationary_shares(self, forces: Floats) -> Floats:
        """The x at which each site settles in constant forces, if it starts susceptible.

        This is the elimination of Grassmann, Taksar and Heyman, for all sites at once.
        """
        moves = self.moves(forces)
        moves[1:, 0] += _RESTART_RATE
        for last in range(len(moves) - 1, 0, -1):
            moves[:last, last] /= moves[last, :last].sum(axis=0)
            moves[:last, :last] += moves[:last, last, None] * moves[last, :last]
        shares = np.ones(moves.shape[1:])
        for state in range(1, len(moves)):
            shares[state] = (shares[:state] * moves[:state, state]).sum(axis=0)
        shares /= shares.sum(axis=0)
        return np.where(shares > 1e-100, shares, 0)

    def uninfected_shares(self, acting: Bools) -> Floats:
        """The largest steady shares in the `infectious` states, if only the `acting` ones act."""
        start = np.outer(acting, np.ones(self.contacts.sites))
        if not acting.any():
            return start

        def respond(forces: Floats) -> Floats:
            return self.stationary_shares(forces)[self.infectious] * start

        return fixed_point(respond, self.contacts, start)

    @cached_property
    def disease_free_forces(self) -> Floats:
        """0, but for a state that follows `by` and that the susceptible enter without infection."""
        acting = np.zeros(len(self.infectious), bool)
        for _ in np.flatnonzero(~self.infected[self.infectious]):  # one may lead to the next
            shares = self.stationary_shares(np.outer(acting, np.ones(self.contacts.sites)))
            acting |= shares[self.infectious].any(axis=1)
        shares = self.uninfected_shares(acting)
        return (self.contacts @ shares.T).T if acting.any() else shares

    @cached_property
    def disease_free(self) -> Floats:
        """The x that a susceptible population reaches without infection."""
        return self.stationary_shares(self.disease_free_forces)

    @cached_property
    def sojourns(self) -> Floats:
        """[i, s, t] is the mean time in the infected state t, from s, with no further contact."""
        moves, infected = self.moves(self.disease_free_forces).transpose(2, 0, 1), self.infected
        outflow = moves.sum(axis=2)[:, :, None] * np.eye(len(infected))
        sojourns = np.zeros_like(moves)
        block = slice(None), np.flatnonzero(infected)[:, None], np.flatnonzero(infected)
        sojourns[block] = np.maximum(np.linalg.inv((outflow - moves)[block]), 0)
        return sojourns

    @cached_property
    def entry_rates(self) -> Floats:
        """[i, s, b]: new cases in state s per member of site i, per unit of the force of b.

        They are those of the disease-free state, or of everyone susceptible if the population
        `runs_out_of_susceptibles`. b counts the `infectious` states.
        """
        if self.runs_out_of_susceptibles:
            return self._entry_rates_at(np.eye(len(self.infected))[0])
        return self._entry_rates_at(self.disease_free)

    @cached_property
    def runs_out_of_susceptibles(self) -> bool:
        """Whether the first state can be infected, but in the end no one can, as after deaths."""
        if self.disease_free[0].all():
            return False
        at_first, at_last = np.eye(len(self.infected))[0], self.disease_free
        return bool(
            self._entry_rates_at(at_first).any() and not self._entry_rates_at(at_last).any()
        )

    def _entry_rates_at(self, x: Floats) -> Floats:
        shape, infectious = self.dynamics.shape, self.infectious.tolist()
        entries = np.zeros((self.contacts.sites, shape.states, len(infectious)))
        for source, target, by, rate in zip(*shape[1:], self.rates, strict=True):
            if by != SPONTANEOUS and self.infected[target]:
                entries[:, target, infectious.index(by)] += rate * x[source]
        return entries

    @cached_property
    def modes(self) -> Spectrum:
        """Of the next-generation matrix at the disease-free state. Its first eigenvalue is R0."""
        if self.is_sis and not self.contact_modes:
            return self.sis.modes
        are_alike = not np.ptp(self.rates, axis=1).any() and not self.disease_free_forces.any()
        if self.contacts.sites > 1 and are_alike:
            gain = self.among(np.arange(1))._gains[0]
            return self._scaled_contact_modes(float(np.linalg.eigvals(gain).real.max()))
        if len(self.infectious) > 1:
            return self._modes_of_several_infectious_states()
        entry, gain = self.entry_rates.sum(axis=1)[:, 0], self._gains[:, 0, 0]
        recovery = np.divide(entry, gain, out=np.ones(len(gain)), where=gain > 0)
        return spectrum(self.contacts.scaled(np.where(gain > 0, entry, 0)), recovery)

    @property
    def r0(self) -> float:
        return self.modes.first

    @property
    def _gains(self) -> Floats:
        """[i, b, c]: the share of site i that a unit force of c keeps in the infectious state b."""
        return np.einsum("isb,isc->ibc", self.sojourns[:, :, self.infectious], self.entry_rates)

    def _scaled_contact_modes(self, gain: float) -> Spectrum:
        plain = self.contact_modes or spectrum(self.contacts)
        return replace(plain, first=plain.first * gain, second=plain.second * gain)

    def _modes_of_several_infectious_states(self) -> Spectrum:
        """Solved on pairs of a site and an infectious state, and then summed over the states."""
        contacts, gains, count = self.contacts, self._gains, len(self.infectious)
        blocks = [
            [sparse.diags_array(gains[:, row, column]) @ contacts.matrix for column in range(count)]
            for row in range(count)
        ]
        matrix = sparse.block_array(blocks, format="csr")
        matrix.eliminate_zeros()
        pool = None if contacts.pool is None else sparse.block_diag([contacts.pool] * count, "csr")
        modes = spectrum(Coupling(matrix, np.tile(self.sizes, count), False, pool))
        sites, site_of = np.unique(modes.sites % contacts.sites, return_inverse=True)
        right, left = (np.bincount(site_of, vector) for vector in (modes.right, modes.left))
        norms = [np.sqrt(np.average(each**2, weights=self.sizes[sites])) for each in (right, left)]
        return replace(modes, sites=sites, right=right / norms[0], left=left / norms[1])
