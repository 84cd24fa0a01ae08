"""Measurement and theory in the same coordinates, ready to be drawn together."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats
from numeric.paths.projections import deterministic_path
from numeric.simulation.simulation import Simulation

_BARS = 30


@dataclass(frozen=True, eq=False)
class Theory:
    """The three views of a `Lens` along each path, and the action spent along the optimal one."""

    optimal: Floats
    action: Floats
    deterministic: Floats


def theory_in_views(simulation: Simulation) -> Theory | None:
    setting, route = simulation.setting, simulation.theory and simulation.theory.route
    if not route:
        return None
    sizes, path = route.epidemic.coupling.sizes, route.path
    weights = setting.lens.weights.T * setting.epidemic.coupling.sizes[:, None]
    steps = ((path.p[1:] + path.p[:-1]) / 2 * np.diff(path.x, axis=0)) @ sizes
    return Theory(
        optimal=path.x @ weights[route.sites],
        action=np.append(0, np.cumsum(steps)),
        deterministic=deterministic_path(setting.epidemic, weights),
    )


def settled_density(simulation: Simulation) -> tuple[Floats, Floats]:
    """Values of the weighted prevalence, and their density over its peak.

    Each bar joins equally many occupied bins, so that a small population shows no comb.
    """
    counts = simulation.estimate.histogram
    occupied = np.flatnonzero(counts)
    if len(occupied) < 3:
        return np.zeros(0), np.zeros(0)
    at = (occupied + 0.5) / len(counts)
    firsts = np.arange(0, len(at), len(at) // _BARS + 1)
    mass, width = (np.add.reduceat(each, firsts) for each in (counts[occupied], np.gradient(at)))
    centres = np.add.reduceat(at * counts[occupied], firsts) / mass
    return centres, mass / width / (mass / width).max()


def prehistory_density(simulation: Simulation, cells: int = 40) -> tuple[Floats, Floats, Floats]:
    """Counts of the looks before extinction over the first two views, and the cells' edges."""
    points, setting = simulation.estimate.prehistory, simulation.setting
    edges = []
    for view, top in enumerate(points[:, :2].max(axis=0)):
        # Cells hold whole numbers of nodes, or the map would be striped.
        step = 1 / len(setting.sites) if setting.links else setting.lens.weights[view].max()
        width = step * np.ceil(max(top / step, 1) / cells)
        edges.append(np.arange(-step / 2, top + width, width))
    return np.histogram2d(points[:, 0], points[:, 1], edges)[0], edges[0], edges[1]
