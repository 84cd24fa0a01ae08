"""Measurement and theory in the same coordinates, ready to be drawn together."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats
from numeric.paths.projections import deterministic_path
from numeric.prediction.simulation import Simulation

_BARS = 30


@dataclass(frozen=True, eq=False)
class Theory:
    """The three observables along each path, and the action spent along the optimal one."""

    optimal: Floats
    action: Floats
    deterministic: Floats | None


def theory_in_views(simulation: Simulation) -> Theory | None:
    setting, theory = simulation.setting, simulation.theory
    if not theory or not theory.path:
        return None
    path, route = theory.path, theory.route
    if not route:  # the pair model, whose coordinates are I, SI and II per node
        steps = ((path.p[1:] + path.p[:-1]) / 2 * np.diff(path.x, axis=0)).sum(axis=1)
        return Theory(path.x[:, [1, 2, 0]], theory.model.nodes * np.append(0, steps.cumsum()), None)
    epidemic, shares, momenta = setting.epidemic, path.shares, path.momenta
    steps = ((momenta[1:] + momenta[:-1]) / 2 * np.diff(shares, axis=0)).sum(axis=1)
    action = np.append(0, np.cumsum(steps @ route.component.sizes))
    weights = setting.observables.weights * epidemic.sizes
    optimal = np.einsum("tsi,ksi->tk", shares, weights[:, :, route.sites])
    deterministic = deterministic_path(epidemic.sis, weights[:, 1].T) if epidemic.is_sis else None
    return Theory(optimal, action, deterministic)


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


def prehistory_density(
    simulation: Simulation, views: tuple[int, int], cells: int = 40
) -> tuple[Floats, Floats, Floats]:
    """Counts of the states shortly before extinction over two observables, and the cells' edges."""
    points, setting = simulation.estimate.prehistory[:, views], simulation.setting
    edges = []
    for view, top in zip(views, points.max(axis=0), strict=True):
        # Cells hold whole numbers of nodes, or the map would be striped.
        step = 1 / len(setting.sites) if setting.links else setting.observables.weights[view].max()
        width = step * np.ceil(max(top / step, 1) / cells)
        edges.append(np.arange(-step / 2, top + width - step / 4, width))
    across, up = (np.clip(each, 0, None if setting.links else 1) for each in edges)
    return np.histogram2d(points[:, 0], points[:, 1], edges)[0], across, up
