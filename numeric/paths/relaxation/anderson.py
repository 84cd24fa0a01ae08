"""Anderson acceleration of a fixed-point iteration on large arrays."""

import numpy as np

from numeric.arrays import Floats
from numeric.paths.relaxation.kernels import compiled
from numeric.runtime.cores import OverRows

_HISTORY_BYTES = 500e6
_DEPTHS = (5, 30)


class Anderson:
    """Keeps recent changes of the residual and of the image, in single precision.

    They only steer the extrapolation, so their rounding does not limit the final accuracy.
    """

    def __init__(self, weights: Floats, columns: int, over_rows: OverRows) -> None:
        """`weights` scale the rows in the norm of the residual."""
        shape = (len(weights), columns)
        self.depth = int(np.clip(_HISTORY_BYTES / (8 * shape[0] * shape[1]), *_DEPTHS))
        self.weights, self.over_rows = weights, over_rows
        self.residual_changes = np.empty((self.depth, *shape), np.float32)
        self.image_changes = np.empty((self.depth, *shape), np.float32)
        self.gram = np.zeros((self.depth, self.depth))
        self.steps = 0

    def forget(self) -> None:
        self.steps = 0

    def advance(self, state: Floats, image: Floats) -> float:
        """Overwrite `state` with the next iterate, and return the norm of `image - state`."""
        rows, columns = self.residual_changes.shape[1:]
        state, image = state.reshape(rows, columns), image.reshape(rows, columns)
        used = min(self.steps, self.depth - 1)
        slots = (self.steps - 1 - np.arange(used)) % self.depth  # newest first
        spare = self.steps % self.depth
        histories = (self.residual_changes, self.image_changes, slots, spare)
        work = state.size * (used + 2) // 2

        pieces = self.over_rows(_record, rows, work, state, image, self.weights, *histories)
        sums = np.sum(pieces, axis=0)
        mix = np.zeros(used)
        if used and np.isfinite(sums).all():
            self.gram[slots[0], slots] = self.gram[slots, slots[0]] = sums[0, :used]
            gram = self.gram[np.ix_(slots, slots)]
            norms = np.sqrt(np.diag(gram)) + 1e-300
            balanced = gram / norms / norms[:, None] + 1e-11 * np.eye(used)
            mix = np.linalg.solve(balanced, sums[1, :used] / norms) / norms
        self.over_rows(
            _extrapolate, rows, work, state, image, mix, self.image_changes, slots, spare
        )
        self.steps += 1
        return float(np.sqrt(sums[0, used]))


@compiled
def _record(
    state: Floats,
    image: Floats,
    weights: Floats,
    residual_changes: Floats,
    image_changes: Floats,
    slots: np.ndarray,
    spare: int,
    first: int,
    stop: int,
) -> Floats:
    """Finish the newest changes, and park this residual in the spare slot.

    Returns the products of the newest change (row 0) and of the residual (row 1) with each
    change, and in the last column of row 0 the residual's square.
    """
    used, columns = len(slots), state.shape[1]
    sums = np.zeros((2, used + 1))
    for row in range(first, stop):
        residual = residual_changes[spare, row]
        square = 0.0
        for column in range(columns):
            value = weights[row] * (image[row, column] - state[row, column])
            residual[column] = value
            square += value * value
        sums[0, used] += square
        if not used:
            continue
        newest, newest_image = residual_changes[slots[0], row], image_changes[slots[0], row]
        for column in range(columns):
            newest[column] = residual[column] - newest[column]
            newest_image[column] += image[row, column] - state[row, column]
        for index in range(used):
            change = residual_changes[slots[index], row]
            with_newest = with_residual = 0.0
            for column in range(columns):
                with_newest += np.float64(change[column]) * newest[column]
                with_residual += np.float64(change[column]) * residual[column]
            sums[0, index] += with_newest
            sums[1, index] += with_residual
    return sums


@compiled
def _extrapolate(
    state: Floats,
    image: Floats,
    mix: Floats,
    image_changes: Floats,
    slots: np.ndarray,
    spare: int,
    first: int,
    stop: int,
) -> None:
    """The jump from this image is parked in the spare slot; the next residual completes it."""
    columns = state.shape[1]
    jump = np.empty(columns)
    for row in range(first, stop):
        jump[:] = 0
        for index in range(len(slots)):
            change, share = image_changes[slots[index], row], mix[index]
            for column in range(columns):
                jump[column] -= share * change[column]
        for column in range(columns):
            image_changes[spare, row, column] = jump[column]
            state[row, column] = image[row, column] + jump[column]
