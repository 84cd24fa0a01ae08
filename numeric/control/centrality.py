"""The usual rankings of nodes and contacts, with which plans are compared."""

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.model import Model
from numeric.networks.coupling import Coupling
from numeric.networks.network import Network
from numeric.networks.spectrum import spectrum


def strengths(model: Model) -> Floats:
    """The degree with weights; on a directed graph, the mean of in and out."""
    contacts, ones = model.structure.contacts, np.ones(len(model.sizes))
    return (contacts @ ones + contacts.adjoint @ ones) / 2


def leading_vectors(model: Model) -> tuple[Floats, Floats]:
    """How infected, and how infecting, each site is in the leading mode of the next generation."""
    modes, vectors = model.spectrum, np.zeros((2, len(model.sizes)))
    vectors[:, modes.sites] = modes.right, modes.left
    return vectors[0], vectors[1]


def centralities(model: Model) -> Floats:
    """Eigenvector centrality; on a directed graph, the geometric mean of the two kinds."""
    right, left = leading_vectors(model)
    return np.sqrt(right * left)


def net_shield(network: Network, count: int) -> Ints:
    """NetShield (Tong et al., ICDM 2010): add the node that most raises a set's shield value.

    That value is 2 lambda sum(u_i^2) - sum(A_ij u_i u_j), over the nodes of the set. The method
    is for undirected graphs, so directions are ignored.
    """
    matrix = ((network.adjacency + network.adjacency.T) / 2).tocsr()
    modes = spectrum(Coupling(matrix, np.ones(network.nodes), symmetric=True))
    vector = np.zeros(network.nodes)
    vector[modes.sites] = modes.right
    scores, chosen = 2 * modes.first * vector**2, np.zeros(count, int)
    for turn in range(count):
        node = chosen[turn] = scores.argmax()
        span = slice(*matrix.indptr[node : node + 2])
        neighbours = matrix.indices[span]
        scores[neighbours] -= 2 * matrix.data[span] * vector[node] * vector[neighbours]
        scores[node] = -np.inf
    return chosen
