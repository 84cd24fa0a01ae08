"""Reduce the many sites of a path or a run to a few curves."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import endemic_state
from numeric.model.model import Model
from numeric.model.sis import SisEpidemic
from symbolic.kernels import site_kernels


@dataclass(frozen=True, eq=False)
class Groups:
    """`of_site[i]` indexes `names`. Groups rise in centrality."""

    names: tuple[str, ...]
    of_site: Ints
    sizes: Floats

    @property
    def shares(self) -> Floats:
        """Each site's share of each group, with the shape (sites, groups)."""
        members = (self.of_site[:, None] == np.arange(len(self.names))) * self.sizes[:, None]
        return members / members.sum(axis=0)

    def means(self, values: Floats) -> Floats:
        """Average (..., sites) over each group's members, to give (..., groups)."""
        return values @ self.shares


def exposure(epidemic: Epidemic) -> Floats:
    """-ln of each site's susceptible share at the endemic state.

    It ranks the sites as their infected share does, without crowding the hubs below 1.
    """
    return -np.log(np.maximum(np.asarray(endemic_state(epidemic).x)[0], 1e-300))


def low_and_high(model: Model, sites: Ints, centrality: Floats) -> Groups:
    """Split `sites` where the two groups differ most in centrality (Otsu's rule).

    The high group is the smaller if it can be. Sites that are all alike make one group.
    """
    sizes = model.sizes[sites]
    levels, level_of = np.unique(np.round(centrality / centrality.max(), 6), return_inverse=True)
    if len(levels) == 1:
        return Groups(("everyone",), np.zeros(len(sites), int), sizes)
    members = np.bincount(level_of, sizes) / sizes.sum()
    below, excess = np.cumsum(members)[:-1], np.cumsum(members * (levels - members @ levels))[:-1]
    contrast = excess**2 / np.maximum(below * (1 - below), 1e-12)
    high = level_of > (contrast * (below >= min(0.5, below[-1]))).argmax()
    measure = "degree" if model.structure.kind == "degree" else "centrality"
    if len(sites) == 2 and model.structure.kind in ("degree", "groups"):
        prefix = "degree " * (measure == "degree")
        names = [f"{prefix}{model.structure.labels[site]}" for site in sites[np.argsort(high)]]
    else:
        share = sizes[high].sum() / sizes.sum()
        names = [f"low {measure}", f"high {measure} (top {100 * share:.2g}%)"]
    return Groups(tuple(names), high.astype(int), sizes)


def deterministic_path(epidemic: SisEpidemic, shares: Floats) -> Floats:
    """`x @ shares` as a small infection grows to the endemic state, at p = 0.

    It is for pictures: the steps are of first order, in frozen fields.
    """
    end = epidemic.endemic_x
    x, step = 1e-3 * end, 0.03 / epidemic.front_rate
    means = [0 * x @ shares]
    while len(means) < 1500 and x.sum() < 0.995 * end.sum():
        force = epidemic.coupling @ x
        target = site_kernels().endemic_x(force, epidemic.recovery)[0]
        x = target + (x - target) * np.exp(-step * (force + epidemic.recovery))
        means.append(x @ shares)
    return np.array([*means, end @ shares])
