"""A graph as a list of linked pairs, and the threshold of its pair approximation."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.model.sis import SisEpidemic
from numeric.networks.spectrum import perron_pair
from numeric.runtime.errors import ConvergenceError

_SECANT_STEPS = 40


@dataclass(frozen=True, eq=False)
class Pairs:
    """Each pair of nodes with an edge in either direction, once.

    `nodes` and `rates` have the shape (pairs, 2). `rates[e, 0]` is the rate at which
    `nodes[e, 0]` is infected by `nodes[e, 1]`, and `rates[e, 1]` is the reverse. One may be 0.
    """

    nodes: Ints
    rates: Floats
    recovery: Floats
    symmetric: bool

    @classmethod
    def of(cls, epidemic: SisEpidemic) -> "Pairs":
        matrix = epidemic.coupling.matrix
        both = sparse.triu(matrix + 1j * matrix.T, 1).tocoo()  # aligns the two directions
        return cls(
            np.column_stack([both.row, both.col]).astype(np.uint32),
            np.column_stack([both.data.real, both.data.imag]),
            np.array(epidemic.recovery, float),
            epidemic.coupling.symmetric,
        )

    def reversed(self) -> "Pairs":
        """With every edge turned round."""
        return replace(self, rates=self.rates[:, ::-1].copy())

    def node_sums(self, values: Floats) -> Floats:
        """Add up, for each node, the values at its ends of the pairs."""
        return np.bincount(self.nodes.ravel(), values.ravel(), len(self.recovery)).astype(float)


def reproduction_number(pairs: Pairs, node_r0: float, guess: Floats) -> float | None:
    """The infection rates over their values at the pair approximation's threshold, if above 1.

    On a k-regular graph it is (k - 1) beta / alpha. `node_r0` is the node-level number, which is
    larger, and `guess` the node-level eigenvector.
    """
    factor = 1.0
    growth, mode = _log_growth(pairs, factor, guess)
    if growth <= 0:
        return None
    # The growth is concave in ln(factor), so secants from below rise to its root.
    factor, slope = 1 / node_r0, 1.0
    growth, mode = _log_growth(pairs, factor, mode)
    for _ in range(_SECANT_STEPS):
        step = min(-growth / slope, -np.log(factor))
        factor *= np.exp(step)
        if abs(step) <= 1e-5 * -np.log(factor) + 1e-11:
            return float(1 / factor)
        previous, (growth, mode) = growth, _log_growth(pairs, factor, mode)
        slope = (growth - previous) / step
    raise ConvergenceError("the threshold of the pair approximation was not found")


def _log_growth(pairs: Pairs, factor: float, guess: Floats) -> tuple[float, Floats]:
    """The log of an eigenvalue that is 1 at the threshold, for infection rates times `factor`.

    For small x, a steady c_ij is (B_ij x_j + B_ji x_i) / (alpha_i + alpha_j + B_ij + B_ji), and
    alpha_i x_i = sum_j B_ij (x_j - c_ij). This is the condition of Mata & Ferreira,
    EPL 103, 48003 (2013), with weights and directions.
    """
    rates, size = factor * pairs.rates, len(pairs.recovery)
    recoveries = pairs.recovery[pairs.nodes].sum(axis=1, keepdims=True)
    share = rates / (recoveries + rates.sum(axis=1, keepdims=True))
    gains = share * (recoveries + rates[:, ::-1])
    ends = pairs.nodes.astype(np.int32)
    matrix = sparse.csr_array((gains.ravel(), (ends.ravel(), ends[:, ::-1].ravel())), (size, size))
    losses = pairs.recovery + pairs.node_sums(share * rates[:, ::-1])
    value, mode = perron_pair(matrix, losses, guess, symmetric=pairs.symmetric)
    return float(np.log(value)), mode
