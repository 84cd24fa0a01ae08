"""Solve the master equation a level at a time, from everyone infected downwards.

As in the elimination of Grassmann, Taksar and Heyman, each pivot is the sum of the outflows
that remain, so the tiny chance of extinction is never the difference of two large numbers.
Vectors are kept as logarithms, since times pass 1e308.
"""

from collections.abc import Iterable

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from numeric.arrays import Floats
from numeric.exact.chain import Block, Chain
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

_PLAIN_CONDITION = 1e4  # LAPACK loses at most this factor, which leaves 12 digits
_ITERATIONS = 16
_TOLERANCE = 1e-10

Scaled = tuple[Floats, float]  # values, and the ln of a factor on them


class Elimination:
    """`stay[k][a, b]` is the mean time spent in b, from a, before the chain falls below level k."""

    def __init__(self, chain: Chain, progress: Progress) -> None:
        self.chain, self.progress = chain, progress
        top = len(chain.up) - 1
        work = np.cumsum(np.diff(chain.starts)[::-1] ** 3.0 + 1e6)
        self.stay: list[Floats] = [np.zeros((1, 1))] * (top + 1)
        returns = np.zeros((1, 1))
        for level in range(top, 0, -1):
            progress("Eliminating states", work[top - level] / work[-1])
            down = chain.down[level]
            self.stay[level] = _sojourns(returns, down.sum(axis=1))
            returns = chain.up[level - 1] @ self.stay[level] @ down

    def log_times(self) -> Floats:
        """ln of the mean time to extinction, from each state but the extinct one."""
        chain = self.chain
        return self._solve(np.zeros(len(chain.counts) - 1), self.stay, chain.up, chain.down)

    def log_occupation(self, log_start: Floats) -> Floats:
        """ln of the mean time spent in each state, from a law of starts."""
        chain = self.chain
        from_above, from_below = [*(b.T for b in chain.down[1:])], [b.T for b in chain.up]
        stay = [block.T for block in self.stay]
        return self._solve(log_start, stay, from_above, [from_below[0], *from_below])

    def _solve(
        self, log_source: Floats, stay: list[Floats], above: list[Block], below: list[Block]
    ) -> Floats:
        starts, top = self.chain.starts - 1, len(stay) - 1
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
        law = np.where(self.chain.counts[1:].sum(axis=1) == 1, 0.0, -np.inf)
        for count in range(_ITERATIONS):
            if count == _ITERATIONS // 2:
                law = self._by_arnoldi(law)
            following = self._step(law)
            following -= np.logaddexp.reduce(following)
            law, change = following, np.abs(np.exp(following) - np.exp(law)).sum()
            if change < _TOLERANCE:
                return law
        raise ConvergenceError("the two slowest ways to die out have almost the same rate")

    def _step(self, law: Floats) -> Floats:
        self.progress("Finding the quasi-stationary distribution", None)
        return self.log_occupation(law)

    def _by_arnoldi(self, law: Floats) -> Floats:
        """Unknowns are ratios to `law`, so that tiny chances keep their digits."""
        image, held = self._step(law), np.isfinite(law)
        scale = np.logaddexp.reduce(image)
        of_ones = np.exp(image[held] - law[held] - scale)

        def apply(ratios: Floats) -> Floats:
            lift, trial = 2 * np.abs(ratios).max(), law.copy()  # logarithms need positive values
            trial[held] += np.log(ratios + lift)
            return np.exp(self._step(trial)[held] - law[held] - scale) - lift * of_ones

        if len(of_ones) < 4:
            return law
        operator = LinearOperator((len(of_ones),) * 2, apply, dtype=float)
        try:
            ratios = eigs(operator, 1, v0=of_ones, tol=_TOLERANCE / 10, maxiter=20)[1][:, 0]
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
    if (outflow / exits).max() < _PLAIN_CONDITION:
        np.fill_diagonal(moves, -outflow)
        # Transposed, the diagonal dominates each column, and LAPACK exchanges no rows.
        return linalg.inv(-moves.T, overwrite_a=True, check_finite=False).T
    half = len(exits) // 2
    across, back = moves[:half, half:], moves[half:, :half]
    first = _sojourns(moves[:half, :half], exits[:half] + across.sum(axis=1))
    enter, leave = back @ first, first @ across
    second = _sojourns(moves[half:, half:] + enter @ across, exits[half:] + enter @ exits[:half])
    return np.block([[first + leave @ second @ enter, leave @ second], [second @ enter, second]])
