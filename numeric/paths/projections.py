"""Reduce the many sites of a path or a run to a few curves."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.models import Model


@dataclass(frozen=True, eq=False)
class Groups:
    """`of_site[i]` indexes `names`. Groups rise in centrality."""

    names: tuple[str, ...]
    of_site: Ints
    sizes: Floats

    def means(self, values: Floats) -> Floats:
        """Average (..., sites) over each group's members, to give (..., groups)."""
        shares = (self.of_site[:, None] == np.arange(len(self.names))) * self.sizes[:, None]
        return values @ (shares / shares.sum(axis=0))


def low_and_high(model: Model, sites: Ints, centrality: Floats) -> Groups:
    """Split `sites` so that the high group holds about half of all centrality.

    Sites that are all alike make one group.
    """
    sizes = model.sizes[sites]
    levels, level_of = np.unique(np.round(centrality / centrality.max(), 6), return_inverse=True)
    if len(levels) == 1:
        return Groups(("everyone",), np.zeros(len(sites), int), sizes)
    below = np.cumsum(np.bincount(level_of, sizes * centrality))
    last_low = np.abs(below[:-1] - below[-1] / 2).argmin()
    high = level_of > last_low
    measure = "degree" if model.structure.kind == "degree" else "centrality"
    if len(sites) == 2 and measure == "degree":
        names = [f"degree {model.structure.labels[site]}" for site in sites[np.argsort(high)]]
    else:
        share = sizes[high].sum() / sizes.sum()
        names = [f"low {measure}", f"high {measure} (top {100 * share:.2g}%)"]
    return Groups(tuple(names), high.astype(int), sizes)
