"""The two coarse-grainings of Hindes & Schwartz (2017, Section III)."""

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.networks.coupling import Coupling
from numeric.networks.spectrum import Spectrum


def degree_bins(stubs: Floats, bins: int) -> Ints:
    """The bin of each degree class, such that the bins hold about equal shares of the stubs.

    `stubs` is k g(k), by increasing degree. Bins are filled in that order up to a common share,
    which is the smallest that needs no more than `bins` of them.
    """
    cumulative = np.append(0, np.cumsum(stubs / stubs.sum()))

    def bin_starts(width: float) -> list[int]:
        found = [0]
        while len(found) <= bins:
            following = max(
                int(np.searchsorted(cumulative, cumulative[found[-1]] + width)), found[-1] + 1
            )
            if following >= len(stubs):
                break
            found.append(following)
        return found

    narrow, wide = 0.0, 2.0
    for _ in range(50):
        width = (narrow + wide) / 2
        narrow, wide = (width, wide) if len(bin_starts(width)) > bins else (narrow, width)
    return np.searchsorted(bin_starts(wide), np.arange(len(stubs)), "right") - 1


def centrality_bins(nodes: Coupling, modes: Spectrum, bins: int) -> Coupling:
    """The rank-one approximation lambda eta zeta' of the contacts, on bins of equally many nodes.

    eta and zeta are the right and left leading eigenvectors, averaged in each bin. The result is
    scaled to keep the leading eigenvalue lambda.
    """
    vectors = np.zeros((2, nodes.sites))
    vectors[:, modes.sites] = modes.right, modes.left
    order = np.argsort(vectors[0] * vectors[1], kind="stable")
    parts = np.array_split(order, min(bins, nodes.sites))
    sizes = np.array([float(len(part)) for part in parts])
    right, left = np.array([vectors[:, part].mean(axis=1) for part in parts]).T
    matrix = sparse.csr_array(modes.first * right[:, None])
    pool = sparse.csr_array((sizes * left / (sizes @ (right * left)))[None])
    return Coupling(matrix, sizes, nodes.symmetric, pool)
