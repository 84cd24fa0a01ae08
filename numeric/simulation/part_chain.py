"""Barely linked parts as a small Markov chain, whose state is the set of parts that are infected.

Part a clears at its own rate of decay, and sets off the infection in a clear part b at another
rate. All of these are measured, each part on its own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Bools, Floats
from numeric.paths.components import log_total_time
from numeric.runtime.errors import ConvergenceError

MOST_LINKED_PARTS = 10
_TAYLOR_TERMS = 24


@dataclass(frozen=True, eq=False, kw_only=True)
class PartChain:
    """`log_rates[a]` is ln of a's rate of decay, and `links[a, b]` the rate at which a sets off b.

    At first each part is infected with the chance `established`: independently, or if `exclusive`
    one at most. `sources` says which parts share a measurement, as copies do. `prompt` marks the
    links that are not rare.
    """

    log_rates: Floats
    links: Floats
    established: Floats
    exclusive: bool
    prompt: Bools
    sources: np.ndarray
    rate_errors: Floats  # these three are relative
    link_errors: Floats
    established_errors: Floats

    def log_time(self) -> float:
        """ln of the mean time until all parts are clear."""
        count = len(self.log_rates)
        if count <= MOST_LINKED_PARTS:
            return _log_mean_time(self._generator(), self._initial_law())
        if self.exclusive or (self.links > 0)[~self.prompt].any():
            raise _too_many(count)
        chains = np.linalg.matrix_power(self.prompt | np.eye(count, dtype=bool), count)
        chains = chains & ~np.eye(count, dtype=bool)
        logs = np.log(self.established.clip(1e-300)) - self.log_rates
        return log_total_time(logs, chains if chains.any() else None)

    def log_chances(self, times: Floats) -> Floats:
        """ln of the chance that all parts are clear by each time. Each is twice the one before."""
        if not self.links.any() and not self.exclusive:
            waits = np.log(times)[:, None] + self.log_rates
            over = np.where(waits < -30, waits, np.log(-np.expm1(-np.exp(waits.clip(-30, 5)))))
            with np.errstate(divide="ignore"):
                never = np.log1p(-self.established)
                return np.logaddexp(never, np.log(self.established) + over).sum(axis=1)
        if len(self.log_rates) > MOST_LINKED_PARTS:
            raise _too_many(len(self.log_rates))
        chances = _doubling_chances(self._generator().astype(float), self._initial_law(), times)
        if not chances[-1] > 1e-290:
            raise ConvergenceError("the chance that barely linked parts all clear is below 1e-290")
        return np.log(np.maximum(chances, 1e-300))

    def error_of(self, value: Callable[["PartChain"], float]) -> float:
        """The standard error of `value(self)`, by shifting each measurement by its own."""
        shifted = []
        for source in np.unique(self.sources):
            own = self.sources == source
            shifted.append(replace(self, log_rates=self.log_rates + own * self.rate_errors))
            if self.established_errors[own].any():
                fewer = self.established * np.exp(-self.established_errors * own)
                shifted.append(replace(self, established=fewer))
        if self.links.any():  # all together, which can only overstate it
            shifted.append(replace(self, links=self.links * np.exp(self.link_errors)))
        return float(np.linalg.norm(np.array([value(each) for each in shifted]) - value(self)))

    def _sets(self) -> Bools:
        """[set, part] says whether the part is infected. Sets are numbered by their bits."""
        count = len(self.log_rates)
        return (np.arange(2**count)[:, None] >> np.arange(count)) & 1 == 1

    def _generator(self) -> Floats:
        """The rates between sets, in extended precision for its range, with a zero diagonal."""
        sets = self._sets()
        numbers = np.arange(len(sets))[:, None]
        rates = np.zeros((len(sets), len(sets)), np.longdouble)
        decay = np.exp(self.log_rates.astype(np.longdouble))
        flipped = numbers ^ (1 << np.arange(sets.shape[1]))
        rates[numbers, flipped] = np.where(sets, decay, sets @ self.links)
        return rates

    def _initial_law(self) -> Floats:
        sets = self._sets()
        if not self.exclusive:
            return np.where(sets, self.established, 1 - self.established).prod(axis=1)
        law = (sets.sum(axis=1) == 1) * (sets @ self.established)
        law[0] = max(1 - law.sum(), 0)
        return law


def _too_many(count: int) -> ConvergenceError:
    return ConvergenceError(
        f"the network has {count} barely linked parts that each hold the infection for long, and "
        f"at most {MOST_LINKED_PARTS} can be joined. Simulate the parts on their own"
    )


def _log_mean_time(rates: Floats, law: Floats) -> float:
    """The time to reach state 0, by elimination that never subtracts (Grassmann et al. 1985)."""
    waits, law, total = np.ones(len(rates), rates.dtype), law.astype(rates.dtype), 0.0
    sizes = np.array([number.bit_count() for number in range(len(rates))])
    with np.errstate(all="ignore"):
        for state in np.argsort(-sizes, kind="stable")[:-1]:  # by size, which limits the fill
            rates[state, state] = 0
            leaving, targets = rates[state].sum(), np.flatnonzero(rates[state])
            sources = np.flatnonzero(rates[:, state])
            onward, wait = rates[state, targets] / leaving, waits[state] / leaving
            rates[np.ix_(sources, targets)] += np.outer(rates[sources, state], onward)
            waits[sources] += rates[sources, state] * wait
            total += law[state] * wait
            law[targets] += law[state] * onward
            rates[state], rates[:, state] = 0, 0
        log_time = float(np.log(total))
    if not math.isfinite(log_time):
        raise ConvergenceError("the time of the barely linked parts is beyond floating point")
    return log_time


def _doubling_chances(rates: Floats, law: Floats, times: Floats) -> Floats:
    """The chance of state 0 at each time, by uniformisation and squaring, which only add."""
    outflow = rates.sum(axis=1)
    fastest = max(outflow.max(), 1e-300)
    halvings = max(0, math.ceil(math.log2(fastest) + math.log2(times[0])))
    jumps = (rates + np.diag(fastest - outflow)) * math.ldexp(times[0], -halvings)
    moves = term = np.eye(len(rates))
    for order in range(1, _TAYLOR_TERMS):
        term = term @ jumps / order
        moves = moves + term
    chances = []
    for _ in range(halvings + len(times)):
        moves = moves / moves.sum(axis=1, keepdims=True)
        chances.append(law @ moves[:, 0])
        moves = moves @ moves
    return np.array(chances[halvings:])
