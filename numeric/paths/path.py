"""A checked path to extinction."""

from dataclasses import dataclass

from numeric.arrays import Floats
from numeric.paths.checks import PathChecks

# Rounding and the truncated tails leave about this much, however fine the mesh.
_ERROR_FLOOR = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Path:
    """`x` and `p` have the shape (times, sites). Time 0 is about halfway."""

    times: Floats
    x: Floats
    p: Floats
    action: float
    checks: PathChecks
    solver: str

    @property
    def action_error(self) -> float:
        """A generous estimate, from the last refinement, the cut tails and the error in H.

        The action is stationary, so the last two enter squared. Fronts that slide almost
        freely on directed graphs cost up to 70 times the square of the error in H.
        """
        checks = self.checks
        squares = checks.end_points**2 + 100 * checks.energy**2
        return self.action * (checks.refinement + squares + _ERROR_FLOOR)
