"""Find the parts of a network that hold the infection for long, and seldom infect each other.

Within one part, splitting follows communities as they clear and are reinfected. Between parts that
would take too long, since a reinfection is itself a rare event. `part_chain` joins them instead.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Bools, Floats, Ints
from numeric.model.epidemic import THRESHOLD
from numeric.model.equilibria import end_fields
from numeric.simulation.coordinate import community_barriers
from numeric.simulation.part_chain import MOST_LINKED_PARTS
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting

# A link is rare if it reinfects less often than this in a relaxation time. Splitting copes with the
# second at great cost. At the first, the chain is off by a few per cent for each link.
_MOST_RARE, _LEAST_RARE = 0.025, 0.0005
CLEARING_TIME = 1.5  # relaxation times in which an import would stop a part from clearing
_LEAST_BARRIER = 4.0  # a community below this dies out soon, and is no part on its own


@dataclass(frozen=True, eq=False)
class Parts:
    """`rates[a, b]` is mean-field theory's rate at which part a sets off the infection in b.

    `prompt` marks the links that are not rare, which run one way only.
    """

    part_of: Ints
    rates: Floats
    prompt: Bools

    @property
    def count(self) -> int:
        return len(self.rates)


def find_parts(setting: Setting, pilot: Pilot, community_of: Ints, precision: float) -> Parts:
    """As many parts as can be joined with an error below `precision`."""
    if not community_of.any():
        return _whole(community_of)
    flux, rare = _take_off_flux(setting), _MOST_RARE
    while True:
        parts = _parts(setting, pilot, flux, community_of, rare / pilot.relaxation)
        links = parts.rates[~parts.prompt].sum() * pilot.relaxation
        fits = parts.count <= MOST_LINKED_PARTS and CLEARING_TIME * links < 0.7 * precision
        if fits or not links or rare <= _LEAST_RARE:
            return parts
        rare /= 2


def _whole(community_of: Ints) -> Parts:
    return Parts(np.zeros(len(community_of), int), np.zeros((1, 1)), np.zeros((1, 1), bool))


def _parts(
    setting: Setting, pilot: Pilot, flux: sparse.csr_array, part_of: Ints, rare_rate: float
) -> Parts:
    """Join communities that often reinfect each other, and add the short-lived to a neighbour."""
    while True:
        rates = _between(flux, part_of)
        count, joined = connected_components(rates > rare_rate, connection="strong")
        if count < rates.shape[0]:
            part_of = joined[part_of]
            continue
        barriers = community_barriers(setting, pilot, part_of)
        lasting = barriers > _LEAST_BARRIER
        if lasting.sum() < 2:
            return _whole(part_of)
        if lasting.all():
            return Parts(part_of, rates.toarray(), rates.toarray() > rare_rate)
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
