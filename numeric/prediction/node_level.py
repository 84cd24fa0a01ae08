"""The theory of the papers: the optimal path of the sites' shares, its action and its time.

It takes the states of neighbours to be independent, which is exact for large classes.
"""

from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats
from numeric.model.equilibria import endemic_state, infected_shares
from numeric.model.model import Model
from numeric.paths.components import IN_SERIES, RIVAL_GAP, infects, log_total_time
from numeric.paths.path import Path
from numeric.paths.prefactor import component_time
from numeric.paths.routes import NoPathError, Route, find_routes
from numeric.prediction.threshold import topological_factor
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

RARE_ACTION = 3.0  # below this, extinction is not a rare event
_COMMUNITY_GAP = 0.25  # two cliques joined more firmly than this match the master equation


@dataclass(frozen=True, eq=False, kw_only=True)
class NodeLevel:
    """`path` is that of the longest-lived component, `routes[0]`, or None if there is none.

    `endemic_x` is each site's infected share, and `prefactor` says how the time's was found.
    `notes` and `warnings` hold whatever the time rests on; `caveats` only if it is this theory's.
    """

    endemic_x: Floats
    topological_factor: float
    path: Path | None = None
    routes: tuple[Route, ...] = ()
    log_time: float | None = None
    prefactor: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    @property
    def action(self) -> float:
        """0 with no endemic state, and NaN with one from which no path is known."""
        return self.path.action if self.path else np.nan if self.endemic_x.any() else 0.0

    def without_path(self, obstacle: str) -> "NodeLevel":
        lacking = "no optimal path" if self.endemic_x.any() else "no endemic state and no path"
        warning = f"{obstacle[0].upper()}{obstacle[1:]}, so there is {lacking} to extinction."
        return replace(self, warnings=(warning,))


def site_theory(
    model: Model, near: Route | None, jobs: int | None, progress: Progress, *, strict: bool
) -> NodeLevel:
    """Unless `strict`, a path that is not found is a warning and not an error."""
    epidemic = model.epidemic
    found = NodeLevel(
        endemic_x=infected_shares(epidemic), topological_factor=topological_factor(model)
    )
    if obstacle := endemic_state(epidemic).obstacle:
        return found.without_path(obstacle)
    try:
        routes = find_routes(epidemic, near=near, jobs=jobs, progress=progress)
    except ConvergenceError as error:
        if strict and not isinstance(error, NoPathError):
            raise
        return found.without_path(str(error))
    path, members = routes[0].path, routes[0].component.sizes.sum()
    notes = [f"The path is by {path.solver}, because {failure}." for failure in path.failures]
    if members < model.nodes - 0.5:
        notes.append(
            "The network is not strongly connected, and its components die out one by one. "
            "The path and the action are those of the longest-lived, which has "
            f"{members:,.0f} of the {model.nodes:,} nodes."
        )
    caveats = community_doubts(routes[0])
    found = replace(found, path=path, routes=tuple(routes), notes=tuple(notes), caveats=caveats)
    progress("Finding the prefactor", None)
    try:
        return _with_time(model, found)
    except ConvergenceError as error:
        caveat = f"The action stands, but node-level theory gives no time: {error}."
        return replace(found, caveats=(*caveats, caveat))


def rivals(routes: tuple[Route, ...]) -> list[Route]:
    """The routes that add to the time. A feeble one's prefactor diverges, so it is left out."""
    least = max(routes[0].path.action - RIVAL_GAP, RARE_ACTION)
    return [routes[0], *(route for route in routes[1:] if route.path.action > least)]


def total_time(model: Model, routes: list[Route], log_times: list[float]) -> tuple[float, bool]:
    """ln of the mean time until all these components are clear, and whether some infect others."""
    logs = np.repeat(log_times, [len(route.copies) for route in routes])
    chains = infects(model.epidemic.transmitting, [site for r in routes for site in r.copies])
    return log_total_time(logs, chains), chains is not None


def _with_time(model: Model, found: NodeLevel) -> NodeLevel:
    routes, epidemic = rivals(found.routes), model.epidemic
    times = [component_time(route, classes=not model.is_graph) for route in routes]
    log_time, in_series = total_time(model, routes, [each.log_time for each in times])
    if log_time < np.log(epidemic.sojourns[:, epidemic.infectious[0]].sum(axis=1).min()):
        raise ConvergenceError("the prefactor would make it shorter than one recovery")
    caveats = found.caveats + (IN_SERIES,) * in_series
    return replace(found, log_time=log_time, prefactor=times[0].method, caveats=caveats)


def community_doubts(route: Route) -> tuple[str, ...]:
    """Theory lets every part reinfect every other at once, so it must clear them all together."""
    modes = route.component.modes
    if modes.second <= max(1, (1 - _COMMUNITY_GAP) * modes.first):
        return ()
    return (
        f"Separate parts of the network can each hold the infection (the second mode has R0 = "
        f"{modes.second:.3g}). Theory clears them together; if they seldom reinfect each other "
        "they die out in turn, and far sooner. Check by simulation.",
    )
