"""What a path must pass before it is returned, whichever solver found it."""

from dataclasses import dataclass

from numeric.runtime.errors import ConvergenceError

END_POINT_LIMIT = 1e-3
ENERGY_LIMIT = 1e-3


@dataclass(frozen=True)
class PathChecks:
    """Three relative errors, each 0 for the exact path."""

    end_points: float  # distance of the ends from the equilibria, over the path's span
    energy: float  # largest |H|, over the largest p . dx/dt
    refinement: float  # change of the action from the mesh before, over the action

    def fault(self, tolerance: float) -> str | None:
        if not self.end_points <= END_POINT_LIMIT:
            return f"it misses an equilibrium by {self.end_points:.1e} of its length"
        if not self.energy <= ENERGY_LIMIT:
            return f"H strays from 0 by {self.energy:.1e} of its scale"
        if not self.refinement <= tolerance:
            return f"its action still changes by {self.refinement:.1e} when the mesh is refined"
        return None

    def failure(self, tolerance: float, points: int) -> ConvergenceError:
        return ConvergenceError(
            f"the path failed its checks on the finest mesh allowed ({points} points): "
            f"{self.fault(tolerance)}"
        )
