"""What a picture of the network shows, whether it is drawn as text or in a figure file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from numeric.arrays import Ints
from numeric.model.model import Model
from numeric.model.structure import Structure
from numeric.networks.building import counted
from numeric.networks.network import WellMixed
from numeric.paths.routes import Route
from numeric.studies.snapshots import (
    Snapshots,
    centrality_snapshot,
    endemic_snapshot,
    path_snapshots,
)
from tui.views.model import vaccinated_left_out
from tui.views.numbers import named, number

if TYPE_CHECKING:
    from numeric.io.plan_file import Intervention

# From clear to most infected. Mid tones, legible on white and on black, and without red and green.
RAMP = ("#5f87af", "#5fafaf", "#afaf5f", "#d7af00", "#ff8700", "#ff0000")
RAMP_POWER = 0.5  # colours follow this power of the chance, to tell small chances apart
MARK_COLOUR = "#d700d7"
_LISTED, _MOST_NAMED = 3, 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """`marked` are points of the layout, and `cuts` pairs of them.

    `quantity` is what the colours show. `moment(frame)` describes a frame, and `highest` is said of
    the sites in which the quantity is highest. `marked_sites` are the first to be named.
    """

    title: str
    structure: Structure
    snapshots: Snapshots
    quantity: str
    moment: Callable[[int], str]
    highest: str = "most infected"
    marked: Ints = field(default_factory=lambda: np.zeros(0, int))
    marked_sites: Ints = field(default_factory=lambda: np.zeros(0, int))
    mark_label: str = ""
    cuts: Ints = field(default_factory=lambda: np.zeros((0, 2), int))

    @property
    def frames(self) -> int:
        return len(self.snapshots.times)

    @cached_property
    def top(self) -> float:
        """The value at which the colours end."""
        return float(np.nanmax(self.snapshots.chances, initial=0)) or 1.0

    @cached_property
    def names(self) -> dict[int, str]:
        """The labels to write beside points, most wanted first."""
        sites = np.append(self.marked_sites, self.snapshots.most_infected[0])
        names: dict[int, str] = {}
        for site, point in zip(sites, self.snapshots.layout.points_of(sites), strict=True):
            names.setdefault(int(point), self._kind + self.structure.labels[site])
        # The classes of one disc lie in rings, so only the centre has a place for a name.
        return dict(list(names.items())[: 1 if self.snapshots.layout.is_one_disc else None])

    @property
    def _kind(self) -> str:
        structure = self.structure
        return "degree " * (structure.kind == "degree" and structure.labels[0][:1].isdigit())

    def highest_sites(self, frame: int) -> str:
        """A few of them by name; nothing if there is only one site."""
        labels = self.structure.labels
        sites = self.snapshots.most_infected[frame][: min(_LISTED, len(labels) // 2)]
        listed = ", ".join(labels[site] for site in sites)
        return listed and self.highest and f"{self.highest}: {self._kind}{listed}"


def path_picture(model: Model, route: Route) -> Picture:
    snapshots = path_snapshots(model, route)

    def moment(frame: int) -> str:
        """The time is counted from the first frame."""
        time = number(snapshots.times[frame] - snapshots.times[0], 3)
        infected = _infected(snapshots, frame, f" of {model.nodes:,}" * vaccinated_left_out(model))
        when = f"{named(time, model.unit)} into" if model.unit else f"time {time} of"
        return f"{infected}, {when} the decline"

    return Picture(
        title="The likeliest way to die out",
        structure=model.structure,
        snapshots=snapshots,
        quantity="chance infected",
        moment=moment,
    )


def plan_picture(model: Model, plan: "Intervention") -> Picture:
    snapshots = endemic_snapshot(model)
    picture = Picture(
        title="The plan on the network",
        structure=model.structure,
        snapshots=snapshots,
        quantity="chance infected before the plan",
        moment=lambda frame: f"{_infected(snapshots, frame)} without it",
    )
    return with_marks(picture, plan)


def network_picture(structure: Structure) -> Picture:
    population, has_cycle = structure.population, bool(structure.spectrum.first)
    mixing = ", who all meet each other" * isinstance(population, WellMixed)
    return Picture(
        title="The population",
        structure=structure,
        snapshots=centrality_snapshot(structure),
        quantity="eigenvector centrality" * has_cycle,
        moment=lambda frame: counted(population.nodes, "member") + mixing,
        highest="most central" * has_cycle,
    )


def with_marks(picture: Picture, plan: "Intervention") -> Picture:
    """Of a plan that treats, vaccinates or cuts. Uneven treatment is marked above its mean."""
    layout, amounts = picture.snapshots.layout, plan.rates
    if plan.doses.any():
        amounts = plan.doses / picture.structure.contacts.sizes
        label, points = "vaccinated", layout.averages @ amounts
        marked = np.argsort(-points, kind="stable")[: int(np.ceil(points.sum() - 1e-9))]
    elif np.ptp(amounts) > 1e-6 * amounts.max():
        label, points = "treated above the mean", layout.averages @ amounts
        marked = np.flatnonzero(points > (1 + 1e-6) * points.mean())
    else:
        label, marked = "treated", np.flatnonzero(layout.averages @ amounts)
    most = np.argsort(-amounts, kind="stable")[:_MOST_NAMED]
    return replace(
        picture,
        marked=marked,
        marked_sites=most[amounts[most] > amounts.mean()],
        mark_label=label,
        cuts=layout.points_of(plan.cuts),
    )


def _infected(snapshots: Snapshots, frame: int, whose: str = "") -> str:
    return f"{number(100 * snapshots.prevalence[frame], 3)}%{whose} infected"
