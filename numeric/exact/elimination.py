"""Solve the master equation a level at a time, from everyone infected downwards.

As in the elimination of Grassmann, Taksar and Heyman, each pivot is the sum of the outflows
that remain, so the tiny chance of extinction is never the difference of two large numbers.
Vectors are kept as logarithms, since times pass 1e308.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from numeric.arrays import Floats, Ints
from numeric.exact.chain import SparseChain
from numeric.networks.spectrum import repeatable_arpack
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

_PLAIN_CONDITION = 1e4  # LAPACK loses at most this factor, which leaves 12 digits
_DENSE_STATES = 64
_ITERATIONS = 16
LAW_TOLERANCE = 1e-10

Block: TypeAlias = Floats | sparse.csr_array
Scaled: TypeAlias = tuple[Floats, float]  # values, and the ln of a factor on them


@dataclass(frozen=True, eq=False)
class Levels:
    """A chain's rates in blocks, from level k to k + 1 (`up[k]`), to k, and to k - 1."""

    starts: Ints
    up: list[Block]
    within: list[Block]
    down: list[Block]


def split_into_levels(chain: SparseChain) -> Levels:
    starts, jumps = chain.starts, chain.rates.tocoo()
    widths = np.append(np.diff(starts), 0)
    level = np.repeat(np.arange(len(widths)), widths)
    place, rise = np.arange(chain.size) - starts[level], level[jumps.col] - level[jumps.row]

    def blocks(step: int) -> list[Block]:
        rows, columns, rates = (each[rise == step] for each in (jumps.row, jumps.col, jumps.data))
        cuts = np.searchsorted(rows, starts)
        made: list[Block] = []
        for k in range(len(starts) - 1):
            span, shape = slice(cuts[k], cuts[k + 1]), (widths[k], widths[k + step])
            where = place[rows[span]], place[columns[span]]
            if max(shape) > _DENSE_STATES:
                made.append(sparse.csr_array((rates[span], where), shape=shape))
            else:
                made.append(np.zeros(shape))
                made[-1][where] = rates[span]
        return made

    return Levels(starts, blocks(+1), blocks(0) if (rise == 0).any() else [], blocks(-1))


class Elimination:
    """`stay[k][a, b]` is the mean time spent in b, from a, before the chain falls below level k.

    With a `killing` rate, the chain is also stopped at that rate in every state. Vectors leave
    out the extinct state.
    """

    def __init__(self, levels: Levels, progress: Progress, killing: float = 0.0) -> None:
        self.levels, self.progress = levels, progress
        top = len(levels.up) - 1
        work = np.cumsum(np.diff(levels.starts)[::-1] ** 3.0 + 1e6)
        self.stay: list[Floats] = [np.zeros((1, 1))] * (top + 1)
        width = levels.down[top].shape[0]
        returns, killed = np.zeros((width, width)), np.full(width, killing)
        for level in range(top, 0, -1):
            progress("Eliminating states", work[top - level] / work[-1])
            down = levels.down[level]
            if levels.within:
                returns += levels.within[level]
            self.stay[level] = _sojourns(returns, down.sum(axis=1) + killed)
            excursions = levels.up[level - 1] @ self.stay[level]
            returns, killed = excursions @ down, killing + excursions @ killed

    def log_times(self) -> Floats:
        """ln of the mean time to extinction, from each state."""
        levels = self.levels
        return self._solve(np.zeros(levels.starts[-1] - 1), self.stay, levels.up, levels.down)

    def rounding_error(self, log_time: float) -> float:
        """A generous estimate for the logarithm of a result: each level adds its own."""
        return float(np.finfo(float).eps * len(self.stay) * (_PLAIN_CONDITION + abs(log_time)))

    def log_occupation(self, log_start: Floats) -> Floats:
        """ln of the mean time spent in each state, from a law of initial states."""
        levels = self.levels
        from_above, from_below = [*(b.T for b in levels.down[1:])], [b.T for b in levels.up]
        stay = [block.T for block in self.stay]
        return self._solve(log_start, stay, from_above, [from_below[0], *from_below])

    def _solve(
        self, log_source: Floats, stay: list[Floats], above: list[Block], below: list[Block]
    ) -> Floats:
        starts, top = self.levels.starts - 1, len(stay) - 1
        partial: dict[int, Scaled] = {}
        for level in range(top, 0, -1):
            if level % 256 == 0:
                self.progress("Solving level by level", None)
            terms = [_scaled(log_source[starts[level] : starts[level + 1]])]
            if level < top:
                terms.append((above[level] @ partial[level + 1][0], partial[level + 1][1]))
            values, scale = _sum(terms)
            partial[level] = stay[level] @ values, scale
        solution = [_sum([partial[1]])]
        for level in range(2, top + 1):
            values, scale = solution[-1]
            solution.append(_sum([partial[level], (stay[level] @ (below[level] @ values), scale)]))
        with np.errstate(divide="ignore"):
            return np.concatenate([np.log(np.maximum(part, 0)) + scale for part, scale in solution])

    def log_quasi_stationary(self) -> Floats:
        """ln of the law of the state, long after the start and given survival."""
        starts = self.levels.starts
        law = np.where(np.arange(1, starts[-1]) < starts[2], 0.0, -np.inf)
        for count in range(_ITERATIONS):
            if count == _ITERATIONS // 2:
                law = self._by_arnoldi(law)
            following = self._inverse_iteration(law)
            following -= np.logaddexp.reduce(following)
            law, change = following, np.abs(np.exp(following) - np.exp(law)).sum()
            if change < LAW_TOLERANCE:
                return law
        raise ConvergenceError("the two slowest ways to die out have almost the same rate")

    def _inverse_iteration(self, law: Floats) -> Floats:
        self.progress("Finding the quasi-stationary distribution", None)
        return self.log_occupation(law)

    def _by_arnoldi(self, law: Floats) -> Floats:
        """Unknowns are ratios to `law`, so that tiny chances keep their digits."""
        image, held = self._inverse_iteration(law), np.isfinite(law)
        scale = np.logaddexp.reduce(image)
        of_ones = np.exp(image[held] - law[held] - scale)

        def apply(ratios: Floats) -> Floats:
            lift, trial = 2 * np.abs(ratios).max(), law.copy()  # logarithms need positive values
            trial[held] += np.log(ratios + lift)
            following = self._inverse_iteration(trial)
            return np.exp(following[held] - law[held] - scale) - lift * of_ones

        if len(of_ones) < 4:
            return law
        operator = LinearOperator((len(of_ones),) * 2, apply, dtype=float)
        try:
            start = repeatable_arpack(of_ones)
            ratios = eigs(operator, 1, tol=LAW_TOLERANCE / 10, maxiter=20, **start)[1][:, 0]
        except ArpackError:
            return law
        improved = law.copy()
        improved[held] += np.log(np.abs(ratios) + 1e-300)
        return improved - np.logaddexp.reduce(improved)


def _scaled(logarithms: Floats) -> Scaled:
    scale = float(logarithms.max())
    return np.exp(logarithms - scale if scale > -np.inf else logarithms), scale


def _sum(terms: Iterable[Scaled]) -> Scaled:
    present = [(values, scale, values.max()) for values, scale in terms]
    sized = [(values / top, scale + np.log(top)) for values, scale, top in present if top > 0]
    if not sized:
        return present[0][0], -np.inf
    largest = max(scale for _, scale in sized)
    return np.add.reduce([values * np.exp(scale - largest) for values, scale in sized]), largest


def _sojourns(moves: Floats, exits: Floats) -> Floats:
    """The mean time in each state before an exit, given the rates of moves between them."""
    moves = np.array(moves)
    np.fill_diagonal(moves, 0)
    outflow = moves.sum(axis=1) + exits
    if len(exits) == 1:
        return 1 / outflow[None]
    if (outflow < _PLAIN_CONDITION * exits)[exits > 0].all():
        matrix = -moves
        np.fill_diagonal(matrix, outflow)
        # Transposed, the diagonal dominates each column, and LAPACK exchanges no rows.
        factors, pivots, singular = lapack.dgetrf(matrix.T, overwrite_a=True)
        times = lapack.dgetri(factors, pivots, lwork=64 * len(exits), overwrite_lu=True)[0].T
        # The mean number of moves before an exit is the factor by which LAPACK loses digits.
        if not singular and np.abs(times @ outflow).max() < _PLAIN_CONDITION:
            return times
    half = len(exits) // 2
    across, back = moves[:half, half:], moves[half:, :half]
    first = _sojourns(moves[:half, :half], exits[:half] + across.sum(axis=1))
    enter, leave = back @ first, first @ across
    second = _sojourns(moves[half:, half:] + enter @ across, exits[half:] + enter @ exits[:half])
    return np.block([[first + leave @ second @ enter, leave @ second], [second @ enter, second]])
