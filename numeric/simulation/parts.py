"""Find the parts of a network that hold the infection for long, and seldom infect each other.

Within one part, splitting follows communities as they clear and are reinfected. Between parts that
would take too long, since a reinfection is itself a rare event. `part_chain` joins them instead.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import THRESHOLD
from numeric.model.equilibria import end_fields
from numeric.simulation.coordinate import community_barriers
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting

RARE_LINK = 0.005  # reinfections in a relaxation time; the chain's error is of this order
_LEAST_BARRIER = 5.0  # a community below this dies out soon, and is no part on its own


@dataclass(frozen=True, eq=False)
class Parts:
    """`rates[a, b]` is mean-field theory's rate at which part a sets off the infection in b."""

    part_of: Ints
    rates: Floats

    @property
    def count(self) -> int:
        return len(self.rates)


def find_parts(setting: Setting, pilot: Pilot, community_of: Ints) -> Parts:
    """Join communities that often reinfect each other, and add the short-lived to a neighbour."""
    whole = Parts(np.zeros(len(community_of), int), np.zeros((1, 1)))
    if not community_of.any():
        return whole
    flux, part_of = _take_off_flux(setting), community_of
    while True:
        rates = _between(flux, part_of)
        count, joined = connected_components(
            rates > RARE_LINK / pilot.relaxation, connection="strong"
        )
        if count < rates.shape[0]:
            part_of = joined[part_of]
            continue
        barriers = community_barriers(setting, pilot, part_of)
        lasting = barriers > _LEAST_BARRIER
        if lasting.sum() < 2:
            return whole
        if lasting.all():
            return Parts(part_of, rates.toarray())
        part_of = _absorbed(rates + rates.T, lasting, int(barriers.argmax()))[part_of]


def _take_off_flux(setting: Setting) -> sparse.csr_array:
    """[j, i]: the rate at which site j, when endemic, starts a lasting lineage at site i."""
    epidemic = setting.epidemic
    contacts = epidemic.contacts
    links = (contacts.matrix if contacts.pool is None else contacts.matrix @ contacts.pool).tocoo()
    if epidemic.r0 <= THRESHOLD:  # no one lineage lasts, so every link is taken to matter
        flux = np.where(links.data > 0, 1e100, 0)
    else:
        ends = end_fields(epidemic)
        gains = (ends.exposure_costs[:, links.row] * ends.infectious[:, links.col]).sum(axis=0)
        flux = epidemic.sizes[links.row] * links.data * gains
    return sparse.csr_array((flux, (links.col, links.row)), shape=links.shape)


def _between(flux: sparse.csr_array, part_of: Ints) -> sparse.csr_array:
    links, count = flux.tocoo(), part_of.max() + 1
    sources, targets = part_of[links.row], part_of[links.col]
    apart = (sources != targets) & (links.data > 0)
    return sparse.csr_array((links.data[apart], (sources[apart], targets[apart])), (count, count))


def _absorbed(ties: sparse.csr_array, lasting: np.ndarray, longest: int) -> Ints:
    """New numbers, with each short-lived part joined to its closest neighbour, or the `longest`."""
    short = np.flatnonzero(~lasting)
    closest = np.where(np.diff(ties.indptr) > 0, ties.argmax(axis=1), longest)[short]
    joins = sparse.csr_array((np.ones(len(short)), (short, closest)), shape=ties.shape)
    return connected_components(joins, directed=False)[1]
