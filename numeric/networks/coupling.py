"""Who infects whom among the sites of a model, as a sparse matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from numeric.arrays import Floats, Ints
from numeric.networks.products import for_products


@dataclass(frozen=True, eq=False)
class Coupling:
    """The matrix B, where B[i, j] x[j] is the force of infection on a member of site i.

    B is `matrix`, or `matrix @ pool` when a few pooled fields carry all contact, as in an
    uncorrelated degree distribution. `sizes` counts the sites' members. `symmetric` says
    that B is its own adjoint under those weights, as for an undirected network.
    """

    matrix: sparse.csr_array
    sizes: Floats
    symmetric: bool
    pool: sparse.csr_array | None = None

    @property
    def sites(self) -> int:
        return len(self.sizes)

    def __matmul__(self, values: Floats) -> Floats:
        matrix = self.matrix if sparse.issparse(values) else self.multiplier
        return matrix @ (values if self.pool is None else self.pool @ values)

    @cached_property
    def multiplier(self) -> sparse.csr_array | Floats:
        """`matrix`, in the form that multiplies fastest."""
        return for_products(self.matrix)

    @cached_property
    def dense(self) -> Floats:
        matrix = self.matrix.toarray()
        return matrix if self.pool is None else matrix @ self.pool.toarray()

    @cached_property
    def adjoint(self) -> "Coupling":
        """The same contacts reversed: n_j B[j, i] / n_i."""
        if self.symmetric:
            return self
        weigh, unweigh = sparse.diags_array(self.sizes), sparse.diags_array(1 / self.sizes)
        if self.pool is None:
            return replace(self, matrix=(unweigh @ self.matrix.T @ weigh).tocsr())
        return replace(
            self, matrix=(unweigh @ self.pool.T).tocsr(), pool=(self.matrix.T @ weigh).tocsr()
        )

    def scaled(self, factor: float | Floats) -> "Coupling":
        """Times one factor, or with each site's row times its own."""
        matrix = self.matrix
        if np.ptp(factor):
            matrix = (sparse.diags_array(factor) @ matrix).tocsr()
            matrix.eliminate_zeros()
            matrix.sort_indices()
            return replace(self, matrix=matrix, symmetric=False)
        factor = float(np.max(factor))
        parts = (matrix.data * factor, matrix.indices, matrix.indptr)
        return replace(self, matrix=sparse.csr_array(parts, shape=matrix.shape))

    def among(self, sites: Ints) -> "Coupling":
        """The contacts among `sites`, which are in rising order."""
        if len(sites) == self.sites:
            return self
        rows, sizes = self.matrix[sites], self.sizes[sites]
        if self.pool is None:
            return replace(self, matrix=rows[:, sites], sizes=sizes)
        return replace(self, matrix=rows, sizes=sizes, pool=self.pool[:, sites])

    def outgoing_graph(self) -> sparse.csr_array:
        """[j, i] is set if j infects i. Pooled fields are further nodes, after the sites."""
        if self.pool is None:
            return self.matrix.T.tocsr()
        return sparse.block_array([[None, self.pool.T], [self.matrix.T, None]], format="csr")

    @cached_property
    def component_of(self) -> Ints:
        """For each site, the number of its strongly connected component, from 0."""
        pool = self.pool
        if pool is not None and self.matrix.nnz == pool.nnz == self.sites * pool.shape[0]:
            return np.zeros(self.sites, int)
        graph = self.matrix if pool is None else self.outgoing_graph()
        labels = connected_components(graph, connection="strong")[1][: self.sites]
        return np.unique(labels, return_inverse=True)[1]

    @cached_property
    def within_components(self) -> "Coupling":
        """Without the contacts that lie on no cycle, which cannot sustain an infection."""
        component = self.component_of
        if self.symmetric or not component.any():
            return self
        links = (self.matrix if self.pool is None else self.matrix @ self.pool).tocoo()
        inside = component[links.row] == component[links.col]
        parts = (links.data[inside], (links.row[inside], links.col[inside]))
        return replace(self, matrix=sparse.csr_array(parts, shape=links.shape), pool=None)


def lump(coupling: Coupling, class_of: Ints) -> Coupling:
    """Merge sites into classes, each of whose members has the class's mean contacts."""
    member = sparse.csr_array((np.ones(coupling.sites), (np.arange(coupling.sites), class_of)))
    sizes = coupling.sizes @ member
    average = sparse.diags_array(1 / sizes) @ member.T @ sparse.diags_array(coupling.sizes)
    matrix = (average @ coupling.matrix).tocsr()
    if coupling.pool is None:
        return Coupling((matrix @ member).tocsr(), sizes, coupling.symmetric)
    return Coupling(matrix, sizes, coupling.symmetric, (coupling.pool @ member).tocsr())
