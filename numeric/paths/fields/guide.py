"""The first guess and the mesh of a field iteration: from a binned model, or from a neighbour."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import end_fields
from numeric.paths.fields.jacobian import CoarseJacobian
from numeric.paths.reduction import end_state_path
from numeric.paths.site_system import SiteSystem, system_states
from numeric.runtime.progress import Progress
from symbolic.dynamics.dynamics import SPONTANEOUS

_LEAST_STRETCH = 1.1  # with less, the mesh and the Jacobian serve as they are
_MOST_STRETCH = 3.0  # of a mesh, in time; a path that much slower or faster has another shape


@dataclass(frozen=True, eq=False)
class Guide:
    """The force and the cost at `times`, as `amplitudes` of their values at the path's ends.

    `mesh` is adapted to the path of a binned model, and has since been `stretched` by that factor.
    `pace` is the rate that sets the scale of all these times. `jacobian` is the last one made.
    """

    times: Floats
    amplitudes: Floats
    mesh: Floats
    pace: float
    stretched: float = 1.0
    jacobian: CoarseJacobian | None = None


_SOLVED: WeakKeyDictionary[Epidemic, Guide] = WeakKeyDictionary()


def own_guide(epidemic: Epidemic, progress: Progress) -> Guide:
    """From the path of its binned model, which the IAMM continues from threshold."""
    binned, path = end_state_path(epidemic, progress=progress)
    system, ends = SiteSystem(binned), end_fields(binned)
    by_force = system.evaluate(system.kernels.gradient, system_states(path))
    # By the adjoint, this is `Response.restrict` of the fields that these exert.
    exerted = path.shares[:, binned.infectious], -by_force[:, 2 * system.free_states :]
    duals = np.array([ends.costs, ends.forces]) * binned.sizes
    at_ends = (duals * [ends.infectious, ends.exposure_costs]).sum(axis=(1, 2))
    amplitudes = np.einsum("dbi,dtbi->dt", duals, exerted) / at_ends[:, None]
    return Guide(path.times, amplitudes, path.times, _pace(epidemic))


def borrowed_guide(near: Epidemic, epidemic: Epidemic) -> Guide | None:
    """That of a `near` one that is solved, at this epidemic's pace; None if they differ much."""
    if (guide := _SOLVED.get(near)) is None or near.dynamics.shape != epidemic.dynamics.shape:
        return None
    pace = _pace(epidemic)
    stretch = guide.pace / pace
    if 1 / _LEAST_STRETCH < stretch < _LEAST_STRETCH:
        return guide
    if not 1 / _MOST_STRETCH < (in_all := stretch * guide.stretched) < _MOST_STRETCH:
        return None
    return Guide(stretch * guide.times, guide.amplitudes, stretch * guide.mesh, pace, in_all)


def remember_guide(epidemic: Epidemic, guide: Guide) -> None:
    """For its neighbours to borrow, as long as the epidemic lives."""
    _SOLVED[epidemic] = guide


def _pace(epidemic: Epidemic) -> float:
    """Roughly the slowest rate along the path: the slowest arrow's, and less near threshold."""
    rates = epidemic.rates[np.array(epidemic.dynamics.shape.bys) == SPONTANEOUS].mean(axis=1)
    return float(rates[rates > 0].min(initial=np.inf)) * (1 - 1 / epidemic.r0)
