"""All that the runs of one simulation share: the process, the start, and what is watched."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.model.epidemic import THRESHOLD
from numeric.model.initial_state import InitialState
from numeric.model.model import Model
from numeric.model.sis import SisEpidemic
from numeric.paths.projections import Groups, low_and_high
from numeric.simulation.process import Process, build_process


class Origin(NamedTuple):
    """A `Start` for compiled code: whichever array is not empty applies."""

    counts: Ints
    chances: Floats


class Lens(NamedTuple):
    """A state is seen as `weights @ infected`: the low group's, the high group's and the
    centrality-weighted prevalence. With `links`, the first two are SI and II links per node."""

    weights: Floats
    links: bool


@dataclass(frozen=True, eq=False)
class Setting:
    """The part of `model` on `sites`, which are all that can be infected."""

    model: Model
    sites: Ints
    start: InitialState
    seed: int
    links: bool = False

    @property
    def whole(self) -> bool:
        return len(self.sites) == len(self.model.sizes)

    @cached_property
    def epidemic(self) -> SisEpidemic:
        model, sites = self.model, self.sites
        known = model.spectrum if self.whole else None
        return SisEpidemic(model.coupling.among(sites), model.recovery[sites], known)

    @property
    def endemic(self) -> bool:
        return self.epidemic.r0 > THRESHOLD

    @cached_property
    def process(self) -> Process:
        # Lineages die out independently with the chance exp(p*), so -p* is the natural score.
        importance = -self.epidemic.extinct_p if self.endemic else np.ones(len(self.sites))
        return build_process(self.epidemic, importance, is_graph=self.model.is_graph)

    @cached_property
    def origin(self) -> Origin:
        counts, chances = self.start.counts, self.start.chances
        return Origin(
            np.zeros(0, np.int64) if counts is None else counts[self.sites],
            np.zeros(0) if chances is None else chances[1, self.sites],
        )

    @property
    def take_off(self) -> float:
        """The chance that the start grows to the endemic state, if lineages were independent."""
        if self.start.widespread or not self.endemic:
            return 1.0
        epidemic = self.epidemic
        if self.start.counts is None:
            return float(np.average(epidemic.extinct_y, weights=epidemic.coupling.sizes))
        return float(-np.expm1(self.origin.counts @ epidemic.extinct_p))

    @property
    def everyone(self) -> Origin:
        return Origin(self.process.sizes, np.zeros(0))

    @cached_property
    def relaxation(self) -> float:
        """A mean-field guess of the relaxation time. Noise bounds it at threshold."""
        epidemic = self.epidemic
        slowest = epidemic.recovery.min()
        rate = epidemic.front_rate if self.endemic else slowest * (1 - epidemic.r0)
        return float(1 / max(rate, slowest / np.sqrt(epidemic.coupling.sizes.sum())))

    @cached_property
    def centrality(self) -> Floats:
        modes, centrality = self.epidemic.modes, np.zeros(len(self.sites))
        centrality[modes.sites] = modes.right
        return centrality

    @cached_property
    def groups(self) -> Groups:
        ranking = self.epidemic.exposure if self.endemic else self.centrality
        return low_and_high(self.model, self.sites, ranking)

    @cached_property
    def lens(self) -> Lens:
        sizes = self.epidemic.coupling.sizes
        centrality = np.ones(len(sizes)) if self.links else self.centrality
        low, high = (self.groups.shares / sizes[:, None]).T[[0, -1]]
        return Lens(np.array([low, high, centrality / (centrality @ sizes)]), self.links)
