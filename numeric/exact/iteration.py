"""Solve the master equation by Gauss-Seidel sweeps, with a bound on the error.

A sweep for the mean times t is t <- G t + m, with G >= 0. Let d be the chance of extinction
within k sweeps, and u the chance that it comes in the next. Both are sums of positive terms, and
(1 - G)(1 - d) = u. With z the state of least d, write t = y + T (1 - d) and T = y[z] / u[z]. Then

    y = G y - u y[z] / u[z] + m

has lost the eigenvalue near 1, and with it the subtraction of numbers of the size of T.

The error of a solution is (1 - G)^-1 times its residual. That matrix has no negative entry, and

    (1 - G)^-1 m = t,    (1 - G)^-1 d <= k.

So if the residual is within e (m + T d / k) in every state, the error is within e (t + T) in every
state. This bound assumes nothing about how fast the chain mixes. With barely linked parts, rounding
widens e to about 1e-15 times the number of sweeps that one part outlasts.
"""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats
from numeric.exact.chain import Chain
from numeric.exact.krylov import Accelerator, add_multiple, largest_ratio
from numeric.runtime.errors import ConvergenceError
from numeric.runtime.progress import Progress

_TIME_TOLERANCE = 1e-9
_LAW_TOLERANCE = 1e-8
_LARGE_CHAIN, _LARGE_SLACK = 2**19, 100  # there, two digits fewer save a quarter of the time
_LOOSEST_LAW = 1e-4
_ROUNDING = 8 * np.finfo(float).eps  # of one state's update, relative
_STEADY_GROWTH = 1.1  # of the rate of extinction in one sweep, once the transient has passed
_MOST_PLAIN_SWEEPS = 5000
_MOST_CYCLES = 60
_PATIENCE = 8  # cycles without progress; the accelerator has tried its highest power by then
TOO_WIDE = "the rates span too many orders of magnitude for the master equation"


@dataclass(frozen=True, eq=False)
class MeanTimes:
    """Each true mean time is within `tolerance` (time + `longest`) of that in `times`.

    `condition` is about the number of sweeps in which the slowest part of the chain relaxes.
    """

    times: Floats
    longest: float
    tolerance: float
    condition: float

    def log_mean(self, law: Floats) -> tuple[float, float]:
        """ln of the mean time from a law of states, and the bound on its error."""
        time, margin = float(law @ self.times), self.tolerance * self.longest
        if not (time > margin and self.tolerance < 1):
            return np.nan, np.inf
        return float(np.log(time)), float(np.log1p(self.tolerance) - np.log1p(-margin / time))


def mean_times(chain: Chain, progress: Progress) -> MeanTimes:
    ended, ending, sweeps, reference = _extinction_chances(chain, progress)
    # If every state has mostly died out already, there is no eigenvalue near 1 to remove.
    per_rate = 1 / ending[reference] if ended[reference] < 0.5 else 0.0

    def iterate(values: Floats, source: float = 0.0) -> None:
        progress("Solving for the mean times", None)
        time = values[reference] * per_rate
        chain.sweep_backward(values, source)
        add_multiple(values, -time, ending)

    rest, scale = np.zeros(chain.size), np.empty(chain.size)
    chain.sweep_backward(rest, 1.0)
    accelerator, scaled_for, errors = Accelerator(chain.size), np.inf, []
    while True:
        time = rest[reference] * per_rate
        if not 0.5 * scaled_for <= abs(time) <= 2 * scaled_for:
            scaled_for, scale[:] = abs(time), 0
            chain.sweep_backward(scale, 1.0)
            add_multiple(scale, scaled_for / sweeps, ended)
            scale[0] = 1
        residual = accelerator.residual
        residual[:] = rest
        iterate(residual, 1.0)
        residual -= rest
        errors.append(largest_ratio(residual, scale))
        condition = largest_ratio(rest, scale) + sweeps
        if not np.isfinite(errors[-1]):
            raise ConvergenceError(TOO_WIDE)
        goal = max(_TIME_TOLERANCE * _slack(chain), _ROUNDING * condition)
        if errors[-1] <= goal or _stalled(errors):
            break
        rest += accelerator.correction(iterate, scale, 0.1 * goal / errors[-1])
    np.subtract(1, ended, out=ended)
    add_multiple(rest, time, ended)
    rest[0] = 0
    return MeanTimes(rest, scaled_for, errors[-1] + _ROUNDING * condition, condition)


def _extinction_chances(chain: Chain, progress: Progress) -> tuple[Floats, Floats, int, int]:
    """d, u, k and z of this module's equation. It sweeps until u[z] has nearly stopped growing."""
    ended, ending = np.zeros(chain.size), np.zeros(chain.size)
    ending[0] = 1
    chain.sweep_backward(ending)
    ending[0] = 0
    for sweeps in range(1, _MOST_PLAIN_SWEEPS):
        progress("Solving for the mean times", None)
        ended += ending
        reference = 1 + int(ended[1:].argmin())
        before = ending[reference]
        chain.sweep_backward(ending)
        if ended[reference] >= 0.5 or 1e-290 < ending[reference] < _STEADY_GROWTH * before:
            return ended, ending, sweeps, reference
        if sweeps > 2 * chain.space.sizes.sum() * chain.space.compartments and before < 1e-290:
            break
    raise ConvergenceError(TOO_WIDE)


def quasi_stationary(chain: Chain, condition: float, progress: Progress) -> tuple[Floats, float]:
    """The law of the state given long survival, and an estimate of its relative error.

    This is Newton's method on the forward sweep. A residual can hide an error `condition` times
    as large, so it is driven that much lower.
    """
    law = np.full(chain.size, 1 / (chain.size - 1))
    law[0], fastest = 0, chain.fastest_rate

    def sweep(values: Floats, decay: float) -> float:
        progress("Finding the quasi-stationary distribution", None)
        chain.sweep_forward(values, decay)
        total = float(values.sum())
        values /= total
        return total

    def iterate(change: Floats) -> None:
        progress("Finding the quasi-stationary distribution", None)
        faster = extinction_rate(chain, change)
        chain.sweep_forward(change, decay)
        add_multiple(change, -float(change.sum()), law)
        add_multiple(change, faster, by_decay)

    # Newton's method needs every chance to be of the right order of magnitude.
    for _ in range(_MOST_PLAIN_SWEEPS):
        decay = extinction_rate(chain, law)
        sweep(law, decay)
        if abs(extinction_rate(chain, law) - decay) <= 0.01 * decay:
            break
    accelerator, errors = Accelerator(chain.size), []
    scale, by_decay = np.empty(chain.size), np.empty(chain.size)
    goal = max(_LAW_TOLERANCE * _slack(chain) / condition, 4 * _ROUNDING)
    while True:
        decay, residual = extinction_rate(chain, law), accelerator.residual
        # Chances below this floor are too small to affect the rate of extinction.
        np.add(law, max(1e-3 * decay / fastest / chain.size, 1e-300), out=scale)
        residual[:] = by_decay[:] = law
        sweep(residual, decay)
        residual -= law
        errors.append(largest_ratio(residual, scale))
        if not errors[-1] > goal or _stalled(errors):
            break
        nudge = 1e-6 * chain.exits[1].max()  # for the sweep's derivative by the decay rate
        sweep(by_decay, decay + nudge)
        by_decay -= law
        by_decay -= residual
        by_decay /= nudge
        # A Newton step gains at most about as many digits as are already right.
        gain = max(0.1 * goal / errors[-1], min(0.01 * errors[-1], 1e-3) / condition)
        change = accelerator.correction(iterate, scale, gain)
        change += law
        law *= 1e-3
        np.maximum(law, change, out=law)
        law /= law.sum()
    error = (errors[-1] + _ROUNDING) * condition
    if not error <= _LOOSEST_LAW:
        raise ConvergenceError("parts of the network exchange infection too rarely")
    return law, error


def extinction_rate(chain: Chain, law: Floats) -> float:
    states, rates = chain.exits
    return float(law[states] @ rates)


def _slack(chain: Chain) -> float:
    return _LARGE_SLACK if chain.size > _LARGE_CHAIN else 1


def _stalled(errors: list[float]) -> bool:
    if len(errors) <= 2 * _PATIENCE:
        return False
    return len(errors) > _MOST_CYCLES or min(errors[-_PATIENCE:]) > min(errors[:-_PATIENCE]) / 2
