"""The chance of being infected at each point of a network's layout, along the optimal path."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.equilibria import endemic_state
from numeric.model.model import Model
from numeric.model.structure import Structure
from numeric.networks.layout import Layout, lay_out
from numeric.paths.routes import Route

FRAMES = 41
_NAMED_SITES = 20
_TAIL = 0.01  # the path's ends, in which the prevalence moves by less than this share, are cut


@dataclass(frozen=True, eq=False)
class Snapshots:
    """`chances[frame, point]` at each of `times`; NaN for a point that the path does not cover.

    `prevalence` is the infected share of those that it covers, and `most_infected[frame]` are the
    sites with the highest chance, from the top. A single snapshot is the endemic state.
    """

    layout: Layout
    times: Floats
    chances: Floats
    prevalence: Floats
    most_infected: Ints


def path_snapshots(model: Model, route: Route) -> Snapshots:
    """At even steps of time, from leaving the endemic state to extinction."""
    path = route.path
    remaining = path.x @ route.component.sizes / (path.x[0] @ route.component.sizes)
    start = (np.abs(remaining - 1) > _TAIL).argmax()
    end = min(np.flatnonzero(remaining > _TAIL)[-1] + 1, len(remaining) - 1)
    times = np.linspace(path.times[max(start - 1, 0)], path.times[end], FRAMES)
    places = np.interp(times, path.times, np.arange(len(path.times)))
    before = np.minimum(places.astype(int), len(path.times) - 2)
    part = (places - before)[:, None]
    x = (1 - part) * path.x[before] + part * path.x[before + 1]
    return _snapshots(model.structure, route.sites, times, x)


def endemic_snapshot(model: Model) -> Snapshots:
    shares, sites = endemic_state(model.epidemic).x, np.arange(len(model.sizes))
    x = 0.0 * sites if shares is None else shares[model.epidemic.infected].sum(axis=0)
    return _snapshots(model.structure, sites, np.zeros(1), x[None])


def centrality_snapshot(structure: Structure) -> Snapshots:
    """With no disease: the eigenvector centrality, which the chances follow near threshold."""
    spectrum = structure.spectrum
    return _snapshots(structure, spectrum.sites, np.zeros(1), spectrum.right[None])


def _snapshots(structure: Structure, sites: Ints, times: Floats, x: Floats) -> Snapshots:
    layout = lay_out(structure.contacts, is_graph=structure.kind == "nodes")
    averages = layout.averages[:, sites]
    covered = averages.sum(axis=1)
    chances = (averages @ x.T).T / np.where(covered > 0, covered, np.nan)
    prevalence = np.average(x, axis=1, weights=structure.contacts.sizes[sites])
    highest = sites[np.argsort(-x, axis=1, kind="stable")[:, :_NAMED_SITES]]
    return Snapshots(layout, times, np.maximum(chances, 0), prevalence, highest)
