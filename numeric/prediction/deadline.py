"""The chance of extinction by a given time, from theory.

Once the infection is established, it ends at the constant rate 1 / T, after a delay: the time that
the optimal path itself takes. From a few cases it can also end before it is established, with the
chance of a branching process.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.model.initial_state import InitialState, initial_state
from numeric.model.model import Model
from numeric.paths.path import Path
from numeric.prediction.lifetime import MASTER_EQUATION, Lifetime
from numeric.prediction.threshold import growth_rate
from numeric.runtime.errors import ConvergenceError

_CURVE_POINTS = 60
_DELAYS = 2  # theory needs a time of at least this many delays, as the delay is only rough
_RARE_DELAYS = 3  # a mean time of fewer delays is far from exponential
_GROWTH_TIMES = 25  # after so many, the lineages that will die out have done so
_DENSE_UNKNOWNS = 200
_WORK = 1e9  # for a chance that is measured; about ten seconds on one core
_NOT_RARE = "Extinction is not rare here"
_ELSEWHERE = "simulate --by measures it, and exact --by solves a small model."


@dataclass(frozen=True, eq=False, kw_only=True)
class ChanceBy:
    """ln of the chance of extinction by `deadline`, or None where theory cannot give it.

    `error` is about one standard error of that, and None if it is only an upper or lower bound.
    `log_chances` is the curve at `times`.
    """

    deadline: float
    start: str
    log_chance: float | None = None
    error: float | None = None
    times: Floats = field(default_factory=lambda: np.zeros(0))
    log_chances: Floats = field(default_factory=lambda: np.zeros(0))
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {
            "start": self.start,
            "by": self.deadline,
            "log_chance_by": self.log_chance,
            "log_chance_by_error": self.error,
            "chance_curve": {"time": self.times, "log_chance": self.log_chances},
        }


def chance_by(
    model: Model,
    lifetime: Lifetime,
    deadline: float,
    initial: dict[str, Any],
    *,
    effort: float,
    running: dict[str, Any],
) -> ChanceBy:
    """`initial` holds `start` and `infected`, and `running` the seed, the jobs and the progress."""
    origin, node = initial_state(model, **initial), lifetime.node
    blank, delay = ChanceBy(deadline=deadline, start=origin.name), np.inf
    if node.path and not lifetime.diverges:
        sizes = node.routes[0].component.sizes if node.routes else None
        delay = _delay(node.path, sizes, model.nodes, from_everyone=origin.chances is None)
    is_rare = lifetime.log_time is not None and lifetime.log_time >= np.log(_RARE_DELAYS * delay)
    # On a graph, lineages from a few cases are far from independent.
    measure = lifetime.basis == "measured" and not (is_rare and origin.widespread)
    if measure and (found := _measured(model, lifetime, blank, initial, effort, running)):
        reason = "Early extinction from a few cases counts" if is_rare else _NOT_RARE
        return replace(found, notes=(f"{reason}, so the chance too is measured.",))
    if lifetime.log_time is None or not is_rare:
        warning = f"{_NOT_RARE}, so theory gives no chance by a time: {_ELSEWHERE}"
        return replace(blank, warnings=(warning,))
    if origin.widespread and deadline < _DELAYS * delay:
        warning = (
            f"The time {deadline:g} is too short for theory: the way to extinction itself takes "
            f"about {delay:.3g}. The chance is below about "
            f"exp({np.log(deadline) - lifetime.log_time:.3g}); {_ELSEWHERE}"
        )
        return replace(blank, warnings=(warning,))
    running["progress"]("Finding the chance of extinction", None)
    return _by_theory(model, lifetime, blank, origin, delay)


def _by_theory(
    model: Model, lifetime: Lifetime, blank: ChanceBy, origin: InitialState, delay: float
) -> ChanceBy:
    deadline, log_time, node = blank.deadline, lifetime.log_time, lifetime.node
    assert log_time is not None
    first = min(_DELAYS * delay, deadline) if origin.widespread else min(delay, deadline) / 30
    times = np.geomspace(first, deadline, _CURVE_POINTS)
    early = 0 * times if origin.widespread else _early_extinction(model.epidemic, origin, times)

    def curve(log_time: float, delay: float) -> Floats:
        with np.errstate(divide="ignore"):
            log_hazard = np.log(np.maximum(times - delay, 0)) - log_time
            late = np.log(-np.expm1(-np.exp(np.clip(log_hazard, -30, 30))))
            late = np.where(log_hazard < -30, log_hazard, late)
            return np.logaddexp(np.log(early), np.log1p(-early) + late)

    # The mean time includes the delay.
    waiting = log_time + np.log1p(-delay * np.exp(-log_time))
    logs, low, high = curve(waiting, delay), lifetime.log_time_low, lifetime.log_time_high
    error, warnings = None, []
    if low is not None and high is not None:
        by_time = (curve(low, delay)[-1] - curve(high, delay)[-1]) / 4
        error = float(np.hypot(by_time, curve(waiting, 0.7 * delay)[-1] - logs[-1]))
    elif origin.widespread:
        warnings.append("The time is only an upper bound, so the chance is only a lower bound.")
    if early[-1] > np.exp(logs[-1]) / 2:
        error = None if model.is_graph else float(np.hypot(error or 0, 1 / node.action))
        warnings.append(
            "Early extinction from a few cases decides this chance. It is that of a branching "
            "process" + (", which on a graph is a lower bound." if model.is_graph else ".")
        )
    return replace(
        blank,
        log_chance=float(logs[-1]),
        error=error,
        times=times,
        log_chances=logs,
        notes=(f"The chance takes extinction to come at a steady rate after a time {delay:.3g}.",),
        warnings=tuple(warnings),
    )


def _delay(path: Path, sizes: Floats | None, nodes: int, *, from_everyone: bool) -> float:
    """The path's time from the edge of the usual fluctuations to the end of the last lineage.

    From everyone infected, relaxing to those fluctuations takes about as long as leaving them.
    """
    if sizes is None:  # the pair model's densities
        x, p = nodes * path.x[:, None], path.p[:, None]
    else:
        x, p = path.shares * sizes, path.momenta
    spent = np.append(0, np.cumsum(((p[1:] + p[:-1]) / 2 * np.diff(x, axis=0)).sum(axis=(1, 2))))
    lineages = (x * np.expm1(-p[-1]) * np.exp(p[-1])).sum(axis=(1, 2))
    leaves = path.times[np.argmax(spent > 0.5)]
    ends = path.times[np.flatnonzero(np.abs(lineages) > np.exp(-np.euler_gamma)).max(initial=0)]
    return float(max(ends - leaves, 0) + from_everyone * max(-leaves, 0))


def _early_extinction(epidemic: Epidemic, origin: InitialState, times: Floats) -> Floats:
    """The chance that independent lineages from the start are all gone by each of `times`."""
    from scipy.integrate import solve_ivp

    moves = epidemic.moves(np.zeros((len(epidemic.infectious), 1)))
    infected, infectious, adjoint = (
        epidemic.infected,
        epidemic.infectious,
        epidemic.contacts.adjoint,
    )
    outflow = moves.sum(axis=1)

    def slope(_: float, flat: Floats) -> Floats:
        """The backward equation of each state's chance to have no infected descendant."""
        gone = flat.reshape(outflow.shape)
        change = np.einsum("sti,ti->si", moves, gone) - outflow * gone
        lasting = np.einsum("si,isb->ib", 1 - gone, epidemic.entry_rates)
        change[infectious] -= gone[infectious] * (adjoint @ lasting).T
        return (change * infected[:, None]).ravel()

    slowest = min(growth_rate(epidemic, epidemic.r0), 1 / epidemic.sojourns.sum(axis=2).max())
    at, place = np.unique(np.minimum(times, _GROWTH_TIMES / slowest), return_inverse=True)
    start = np.repeat(1.0 * ~infected, len(epidemic.sizes))
    method = "LSODA" if len(start) <= _DENSE_UNKNOWNS else "RK23"
    run = solve_ivp(slope, (0, at[-1]), start, method, at, rtol=1e-5, atol=1e-12)
    gone = np.clip(run.y.reshape(*outflow.shape, -1)[infectious[0]], 1e-300, 1)[:, place]
    if origin.counts is None:
        return epidemic.sizes @ gone / epidemic.sizes.sum()
    return np.exp(origin.counts @ np.log(gone))


def _measured(
    model: Model,
    lifetime: Lifetime,
    blank: ChanceBy,
    initial: dict[str, Any],
    effort: float,
    running: dict[str, Any],
) -> ChanceBy | None:
    """By the kind of method that gave the mean time, or None if that is not affordable."""
    from numeric.exact.solution import solve_exactly
    from numeric.simulation.measurement import chance_within

    curve: Any = None
    if lifetime.method == MASTER_EQUATION:
        with suppress(ConvergenceError):
            exact = solve_exactly(model, by=blank.deadline, **initial, progress=running["progress"])
            curve = exact.chance_curve
    curve = curve or chance_within(model, blank.deadline, effort * _WORK, **initial, **running)
    return curve and replace(
        blank,
        log_chance=float(curve.log_chances[-1]),
        error=curve.error,
        times=curve.times,
        log_chances=curve.log_chances,
    )
