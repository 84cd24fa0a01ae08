"""The theory of Lindley, Shaw and Schwartz: the optimal path of infected nodes and their links."""

from dataclasses import replace

import numpy as np

from numeric.model.equilibria import endemic_state
from numeric.model.model import Model
from numeric.paths.pair import PairSystem, end_points, pair_factor, solve_pair
from numeric.paths.routes import Route
from numeric.prediction.node_level import NodeLevel
from numeric.runtime.progress import Progress
from symbolic.kernels import pair_kernels


def pair_system(model: Model) -> PairSystem:
    structure = model.structure
    return PairSystem(model.nodes, structure.spectrum.first, model.sis.r0, structure.locality or 0)


def pair_theory(
    model: Model, near: Route | None, jobs: int | None, progress: Progress, *, strict: bool
) -> NodeLevel:
    """It takes the arguments of `site_theory`, and needs only the model and `progress`."""
    system, rate = pair_system(model), float(model.recovery[0])
    found = NodeLevel(endemic_x=np.zeros(1), topological_factor=pair_factor(system))
    if obstacle := endemic_state(model.epidemic).obstacle:
        return found.without_path(obstacle)
    path = solve_pair(system, progress)
    prefactor = pair_kernels().well_mixed_prefactor(model.r0, model.nodes, rate)
    return replace(
        found,
        endemic_x=end_points(system)[0][:1],
        path=replace(path, times=path.times / rate),
        log_time=path.action + float(np.log(prefactor)),
        prefactor="well-mixed formula, which is exact only at --locality 0",
    )
