"""Anderson acceleration of a fixed-point iteration on large arrays.

The next iterate is the combination of the recent images whose residual is least, as in
Walker & Ni, SIAM J. Numer. Anal. 49, 1715 (2011).
"""

import numpy as np

from numeric.arrays import Floats
from numeric.runtime.cores import OverRows

_HISTORY_BYTES = 500e6
_DEPTHS = (3, 30)
_BLOCK = 16_384  # entries handled at once, so that the temporary arrays stay in the cache
_REGULARISATION = 1e-11


class Anderson:
    """Keeps the recent changes of the residual and of the image, in single precision.

    They only steer the extrapolation, so their rounding does not limit the final accuracy.
    """

    def __init__(
        self,
        weights: Floats,
        shape: tuple[int, int],
        over_rows: OverRows,
        *,
        damping: float = 1.0,
        largest_jump: float | None = None,
    ) -> None:
        """`weights` broadcast to `shape`, that of an iterate, and scale it in the residual's norm.

        A plain step goes the share `damping` of the way to the image. The extrapolation moves no
        entry further than `largest_jump` beyond that.
        """
        self.weights, self.shape = np.broadcast_to(weights, shape), shape
        self.over_rows, self.damping, self.largest_jump = over_rows, damping, largest_jump
        self.depth = history_depth(shape[0] * shape[1])
        self.residual_changes = np.empty((self.depth, *shape), np.float32)
        self.image_changes = np.empty((self.depth, *shape), np.float32)
        self.gram = np.zeros((self.depth, self.depth))
        self.steps = 0

    def restart(self) -> None:
        self.steps = 0

    def advance(self, state: Floats, image: Floats) -> float:
        """Overwrite `state` with the next iterate, and return the norm of `image - state`."""
        arrays = state.reshape(self.shape), image.reshape(self.shape)
        used, rows = min(self.steps, self.depth), self.shape[0]
        work = state.size * (used + 2) // 2
        # Slots are filled in turn. The newest holds the last residual and jump until now.
        newest = (self.steps - 1) % self.depth
        pieces = self.over_rows(self._record, rows, work, *arrays, used, newest)
        square, with_newest, with_residual = (np.add.reduce(t) for t in zip(*pieces, strict=True))
        shares = np.zeros(used)
        if used and np.isfinite(square + with_newest.sum()):
            self.gram[newest, :used] = self.gram[:used, newest] = with_newest
            gram = self.gram[:used, :used]
            norms = np.sqrt(gram.diagonal()) + 1e-300
            balanced = gram / norms / norms[:, None] + _REGULARISATION * np.eye(used)
            shares = np.linalg.solve(balanced, with_residual / norms) / norms
        self.over_rows(self._extrapolate, rows, work, *arrays, shares, self.steps % self.depth)
        self.steps += 1
        return float(np.sqrt(square))

    def _blocks(self, first: int, stop: int) -> list[slice]:
        rows = max(1, _BLOCK // self.shape[1])
        return [slice(start, min(start + rows, stop)) for start in range(first, stop, rows)]

    def _record(
        self, state: Floats, image: Floats, used: int, newest: int, first: int, stop: int
    ) -> tuple[float, Floats, Floats]:
        """Complete the newest changes.

        Returns the residual's square, and each change's products with the newest change and
        with the residual.
        """
        square, with_newest, with_residual = 0.0, np.zeros(used), np.zeros(used)
        for block in self._blocks(first, stop):
            step = image[block] - state[block]
            residual = (step * self.weights[block]).astype(float, copy=False)
            square += float(np.vdot(residual, residual))
            if used:
                self.image_changes[newest, block] += self.damping * step
                change = self.residual_changes[newest, block]
                np.subtract(residual, change, out=change)
                changes = self.residual_changes[:used, block].reshape(used, -1).astype(float)
                with_newest += changes @ changes[newest]
                with_residual += changes @ residual.ravel()
        return square, with_newest, with_residual

    def _extrapolate(
        self, state: Floats, image: Floats, shares: Floats, slot: int, first: int, stop: int
    ) -> None:
        """Also leave the residual and the jump in `slot`, for the next step to complete."""
        used, shares = len(shares), -shares.astype(np.float32)
        for block in self._blocks(first, stop):
            step = image[block] - state[block]
            jump = shares @ self.image_changes[:used, block].reshape(used, step.size)
            if self.largest_jump:
                np.maximum(np.minimum(jump, self.largest_jump), -self.largest_jump, out=jump)
            jump = jump.reshape(step.shape)
            self.residual_changes[slot, block] = step * self.weights[block]
            self.image_changes[slot, block] = jump
            state[block] += self.damping * step + jump


def history_depth(entries: int) -> int:
    """How many earlier iterates of this size are kept. Each takes 8 bytes an entry."""
    return int(np.clip(_HISTORY_BYTES / (8 * entries), *_DEPTHS))
