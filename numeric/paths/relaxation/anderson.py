"""Anderson acceleration of a fixed-point iteration on large arrays.

The next iterate is the combination of the recent images whose residual is least, as in
Walker & Ni, SIAM J. Numer. Anal. 49, 1715 (2011).
"""

import math

import numpy as np

from numeric.arrays import Floats
from numeric.runtime.cores import OverRows

_HISTORY_BYTES = 400e6
_DEPTHS = (3, 30)
_BLOCK = 262_144  # entries handled at once: the temporary arrays stay in the cache
_REGULARISATION = 1e-11
# Trajectories are smooth in time, so in large ones a sample of the times stands for the residual.
_SAMPLED_ENTRIES = 100_000
_STRIDE = 4


class Anderson:
    """Keeps the recent changes of the residual and of the image, in single precision.

    They only steer the extrapolation, so their rounding does not limit the final accuracy.
    """

    def __init__(
        self,
        weights: Floats,
        shape: tuple[int, ...],
        over_rows: OverRows,
        *,
        damping: float = 1.0,
        largest_jump: float | None = None,
    ) -> None:
        """An iterate has the `shape` (..., times, variables). `weights` scale it in the norm.

        A plain step goes the share `damping` of the way to the image. The extrapolation moves no
        entry further than `largest_jump` beyond that.
        """
        self.over_rows, self.damping, self.largest_jump = over_rows, damping, largest_jump
        entries, times = math.prod(shape), shape[-2]
        self.depth, self.steps = history_depth(entries), 0
        self.stride = _STRIDE if entries > _SAMPLED_ENTRIES and times > 8 * _STRIDE else 1
        weights = weights * math.sqrt(times / len(range(0, times, self.stride)))
        width = max(1, _BLOCK * shape[-1] // entries)
        self.columns = [slice(first, first + width) for first in range(0, shape[-1], width)]
        self.weights = [weights[..., each] for each in self.columns]
        blocks = [np.broadcast_to(0, shape)[..., each] for each in self.columns]
        self.image_changes = [np.empty((self.depth, each.size), np.float32) for each in blocks]
        self.residual_changes = [
            np.empty((self.depth, each[..., :: self.stride, :].size), np.float32) for each in blocks
        ]
        self.gram = np.zeros((self.depth, self.depth))

    def restart(self) -> None:
        self.steps = 0

    def advance(self, state: Floats, image: Floats) -> float:
        """Overwrite `state` with the next iterate, and return the norm of `image - state`."""
        used, blocks = min(self.steps, self.depth), len(self.columns)
        # Slots are filled in turn. Until now the newest has held the last residual and jump.
        newest, work = (self.steps - 1) % self.depth, state.size * (used + 2) // 2
        pieces = self.over_rows(self._record, blocks, work, state, image, used, newest)
        products = np.add.reduce(pieces)
        square, with_newest, with_residual = products[-1], products[:used], products[used:-1]
        shares = np.zeros(used)
        if used and math.isfinite(products.sum()):
            self.gram[newest, :used] = self.gram[:used, newest] = with_newest
            gram = self.gram[:used, :used]
            norms = np.sqrt(gram.diagonal()) + 1e-300
            balanced = gram / norms / norms[:, None]
            balanced.flat[:: used + 1] += _REGULARISATION
            shares = np.linalg.solve(balanced, with_residual / norms) / norms
        self.over_rows(self._extrapolate, blocks, work, state, image, shares, newest)
        self.steps += 1
        return math.sqrt(square)

    def _residual(self, state: Floats, image: Floats, block: int) -> Floats:
        sample = np.s_[..., :: self.stride, self.columns[block]]
        return ((image[sample] - state[sample]) * self.weights[block]).ravel()

    def _record(
        self, state: Floats, image: Floats, used: int, newest: int, first: int, stop: int
    ) -> Floats:
        """Complete the newest change of the residual.

        Returns each change's product with that one, then with the residual, then the residual's
        square.
        """
        products = np.zeros(2 * used + 1)
        for block in range(first, stop):
            residual, history = self._residual(state, image, block), self.residual_changes[block]
            products[-1] += residual @ residual
            if used:
                history[newest] = residual - history[newest]
                changes = history[:used].astype(float)
                products[:used] += changes @ changes[newest]
                products[used:-1] += changes @ residual
            history[self.steps % self.depth] = residual
        return products

    def _extrapolate(
        self, state: Floats, image: Floats, shares: Floats, newest: int, first: int, stop: int
    ) -> None:
        """Also complete the newest change of the image, and begin the next."""
        shares = -shares.astype(np.float32)
        for block in range(first, stop):
            values, history = state[..., self.columns[block]], self.image_changes[block]
            step = image[..., self.columns[block]] - values
            if self.damping != 1:
                step *= self.damping
            if len(shares):
                history[newest] += step.ravel()
            jump = shares @ history[: len(shares)]
            if self.largest_jump:
                np.maximum(np.minimum(jump, self.largest_jump), -self.largest_jump, out=jump)
            history[self.steps % self.depth] = jump
            step += jump.reshape(step.shape)
            values += step


def history_depth(entries: int) -> int:
    """How many earlier iterates of this size are kept. Each takes 5 to 8 bytes an entry."""
    return int(np.clip(_HISTORY_BYTES / (5 * entries), *_DEPTHS))
