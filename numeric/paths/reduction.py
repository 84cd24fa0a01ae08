"""Models of a few classes that stand in for a large one, with contacts of rank one."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import end_fields, remembered
from numeric.model.sis import SisEpidemic
from numeric.networks.coupling import Coupling
from numeric.paths.path import Path
from numeric.paths.site_system import connection_of, solve_sites_by_iamm, starts_at_stable_state
from numeric.runtime.progress import Progress, silent

MOST_COORDINATES = 24  # the cost of a path and of its prefactor grows with their cube
_DENSE_COORDINATES = 400  # up to here, stability is judged on the model itself

_SOLVED: WeakKeyDictionary[Epidemic, tuple[Epidemic, Path]] = WeakKeyDictionary()


def leading_mode_model(epidemic: SisEpidemic) -> Epidemic:
    """For SIS: the network's leading mode alone, in bins of centrality, with the same R0.

    The bins do not depend on R0, so what is computed from them varies smoothly with it.
    """
    coupling, recovery, modes = epidemic.coupling, epidemic.recovery, epidemic.modes
    felt, given = recovery * modes.right, recovery * modes.left
    traits = [np.sqrt(felt), recovery, *([] if coupling.symmetric else [np.sqrt(given)])]
    bin_of = _binned(traits, coupling.sizes * felt * modes.left, MOST_COORDINATES)
    sizes, (felt, given, rates) = _means(bin_of, coupling.sizes, np.array([felt, given, recovery]))
    contacts = _rank_one(felt, given, sizes, coupling.symmetric)
    gain = (contacts.pool @ (contacts.matrix.data / rates))[0]
    return Epidemic.from_sis(SisEpidemic(contacts.scaled(epidemic.r0 / gain), rates))


def end_state_model(epidemic: Epidemic) -> Epidemic:
    """For any dynamics: bins of sites that feel alike at the two ends of the path.

    Site i meets site j in proportion to the force on i at the endemic state, and to the cost of
    an infectious j at the extinct state. Before binning, that keeps both states as they are.
    """
    return _end_state_bins(epidemic)[0]


@remembered
def _end_state_bins(epidemic: Epidemic) -> tuple[Epidemic, Ints]:
    """The `end_state_model`, and each site's bin."""
    ends, count = end_fields(epidemic), max(2, MOST_COORDINATES // (len(epidemic.infected) - 1))
    felt, given = ends.forces.sum(axis=0), ends.costs.sum(axis=0)
    traits = [np.sqrt(felt), *([] if epidemic.contacts.symmetric else [np.sqrt(given)])]
    weights = epidemic.sizes * given * ends.infectious.sum(axis=0)
    bin_of = _binned([*traits, epidemic.sojourns.sum(axis=(1, 2))], weights, count)
    sizes, rates = _means(bin_of, epidemic.sizes, epidemic.rates)
    forces, costs = (_means(bin_of, epidemic.sizes, each)[1] for each in (ends.forces, ends.costs))
    contacts = _rank_one(forces.sum(axis=0), costs.sum(axis=0), sizes, False)
    binned = Epidemic(epidemic.dynamics, contacts, rates)
    gain = binned.forces(binned.stationary_shares(forces)).sum() / forces.sum()
    return Epidemic(epidemic.dynamics, contacts.scaled(1 / gain), rates), bin_of


def end_state_path(
    epidemic: Epidemic, whole: Path | None = None, progress: Progress = silent
) -> tuple[Epidemic, Path]:
    """The `end_state_model` and its path, which the field iteration and the prefactor share.

    If the epidemic's own path is known, as `whole`, its means over the bins are the first guess.
    """
    if epidemic not in _SOLVED:
        (binned, bin_of), near = _end_state_bins(epidemic), None
        if whole:
            members = np.eye(len(binned.sizes))[bin_of] * epidemic.sizes[:, None] / binned.sizes
            shares, momenta = whole.shares @ members, whole.momenta @ members
            near = binned, whole.with_states(binned, shares, momenta)
        path = solve_sites_by_iamm(binned, near=near, tolerance=1e-4, progress=progress)
        _SOLVED[epidemic] = binned, path
    return _SOLVED[epidemic]


def is_stable(epidemic: Epidemic) -> bool:
    """Whether small departures from the endemic state decay. With two states they always do."""
    if len(epidemic.infected) == 2:
        return True
    if len(epidemic.sizes) * (len(epidemic.infected) - 1) > _DENSE_COORDINATES:
        epidemic = end_state_model(epidemic)
    return starts_at_stable_state(connection_of(epidemic))


def _rank_one(felt: Floats, given: Floats, sizes: Floats, symmetric: bool) -> Coupling:
    felt, given = (np.maximum(each, 1e-8 * each.max()) for each in (felt, given))
    column, row = sparse.csr_array(felt[:, None]), sparse.csr_array((sizes * given)[None])
    return Coupling(column, sizes, symmetric, row)


def _means(bin_of: Ints, sizes: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """The bins' sizes, and the mean of each row over each bin's members."""
    totals = np.bincount(bin_of, sizes).astype(float)
    return totals, np.array([np.bincount(bin_of, sizes * row) / totals for row in rows])


def _binned(traits: list[Floats], weights: Floats, most: int) -> Ints:
    """Each site's cell in a grid of about `most` cells over the traits that vary."""
    traits = [trait for trait in traits if np.ptp(trait) > 1e-6 * trait.max()]
    bin_of = np.zeros(len(weights), int)
    for trait in traits:
        count = round(most ** (1 / len(traits)))
        bin_of = bin_of * count + _bins(trait, weights, count)
    return np.unique(bin_of, return_inverse=True)[1]


def _bins(trait: Floats, weights: Floats, count: int) -> Ints:
    """Halfway between bins of equal width and of equal weight, so that neither end is crowded."""
    levels, level_of = np.unique(np.round(trait / trait.max(), 7), return_inverse=True)
    mass = np.bincount(level_of, weights) / weights.sum()
    position = (np.cumsum(mass) - mass / 2 + (levels - levels[0]) / np.ptp(levels)) / 2
    return np.minimum((position * count).astype(int), count - 1)[level_of]
