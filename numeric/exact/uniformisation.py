"""The chance of extinction by a time, by uniformisation, which adds only positive terms.

Let the chain jump at the events of a Poisson process that is faster than any of its states. The
chance by time t is then the mean, over the Poisson number k of events, of the chance D_k of
extinction within k steps. Once the law is within a factor of the quasi-stationary one, it stays
so, and the rest of D_k is geometric. So no more steps are needed for a longer time.
"""

import math
from array import array

import numpy as np
from scipy.special import gammaln, logsumexp, xlogy

from numeric.arrays import Floats
from numeric.exact.chain import SparseChain
from numeric.exact.equation import MasterEquation, QuasiStationary
from numeric.exact.sparse_kernels import SMALLEST

TOLERANCE = 1e-8
_RATE_MARGIN = 1.02  # so that every state may stay as it is, and no subtraction loses digits
_DEVIATIONS = 10  # of a Poisson law; what lies further below its mean is under 1e-21


class Uniformisation:
    """Steps a master equation's law. With `in_logs` it can follow chances below 1e-300."""

    def __init__(
        self, equation: MasterEquation, settled: QuasiStationary | None, *, in_logs: bool
    ) -> None:
        self._chain, self._progress, self._settled = equation.chain, equation.progress, settled
        self._rate, self._in_logs = _RATE_MARGIN * equation.chain.fastest_rate, in_logs
        self._law = equation.log_start() if in_logs else np.exp(equation.log_start())
        self._absorbed = array("d", [-math.inf if in_logs else 0.0])
        self._measure()

    @property
    def steps(self) -> int:
        return len(self._absorbed) - 1

    def advance(self, time: float, most_steps: float) -> None:
        """Step until the chance by `time` is accurate, or has underflowed, or the steps run out."""
        goal = TOLERANCE + (4 * self._settled.error if self._settled else 0)
        events, following = self._rate * time, np.empty_like(self._law)
        step, empty = self._chain.step, self._absorbed[0]
        if self._in_logs:
            assert isinstance(self._chain, SparseChain)
            step = self._chain.log_step
        while self.steps < most_steps:
            for _ in range(max(16, self.steps // 8)):
                if self.steps % 64 == 0 or self._chain.size > 10**4:
                    done = self.steps / events if events < most_steps else None
                    self._progress("Following the chances in time", done and min(done, 1))
                step(self._law, following, self._rate)
                self._law, following = following, self._law
                self._absorbed.append(self._law[0])
                self._law[0] = empty
            self._measure()
            log_chance, log_error = self._estimate(time)
            if log_error <= max(log_chance + math.log(goal), self._log_dropped):
                return

    def log_chance(self, time: float) -> tuple[float, float]:
        """ln of the chance of extinction by `time`, and a bound on the error of that."""
        log_chance, log_error = self._estimate(time)
        log_error = np.logaddexp(log_error, self._log_dropped)
        if not log_error < log_chance:
            return log_chance, math.inf
        rounding = np.finfo(float).eps * self.steps * (20 + self._in_logs * abs(log_chance))
        return min(log_chance, 0.0), float(rounding - np.log1p(-np.exp(log_error - log_chance)))

    def underflows(self, time: float) -> bool:
        return self._estimate(time)[0] < self._log_dropped - math.log(TOLERANCE)

    @property
    def _log_dropped(self) -> float:
        dropped = SMALLEST * self._chain.size * (self.steps + 1)
        return -math.inf if self._in_logs else math.log(dropped)

    def _measure(self) -> None:
        """Find D_k, the chance of survival, and how far the law is from quasi-stationary."""
        with np.errstate(divide="ignore", invalid="ignore"):
            absorbed = np.array(self._absorbed)
            self._log_ended = np.logaddexp.accumulate(
                absorbed if self._in_logs else np.log(absorbed)
            )
            total = logsumexp(self._law) if self._in_logs else np.log(self._law.sum())
            self._log_alive = float(total)
            # Each pair is a relative distance, and ln of the mass in states that exceed it.
            self._distances: list[tuple[float, float]] = []
            if self._settled is None or total == -np.inf:
                return
            logs = (self._law if self._in_logs else np.log(self._law)) - total
            gaps = np.abs(logs - self._settled.log_law)
            np.maximum(logs, self._settled.log_law, out=logs)
            logs += np.log(np.minimum(gaps, 1))
        for distance in (TOLERANCE / 2 + 2 * self._settled.error) * np.array([1, 1e2, 1e4, 1e6]):
            far = gaps > distance
            logs, gaps = logs[far], gaps[far]
            excess = _log_sum(logs) + total
            self._distances.append((math.expm1(min(distance, 1)) + self._settled.error, excess))

    def _estimate(self, time: float) -> tuple[float, float]:
        """ln of the chance, and ln of the bound on what the steps not yet taken leave unknown."""
        steps, events = self.steps, self._rate * time
        margin = _DEVIATIONS * (math.sqrt(events) + _DEVIATIONS)
        log_decay = -self._settled.log_time if self._settled else -math.inf
        # The quasi-stationary law survives a step with the chance exp(-decay * step_time).
        per_step = math.exp(log_decay) / self._rate
        step_time = (-math.log1p(-per_step) / per_step if per_step else 1.0) / self._rate
        if math.isinf(events) or max(steps, steps * step_time * self._rate) < events - margin:
            known, later = float(self._log_ended[-1]), np.zeros(1)
            waits = np.array([time - steps * step_time])  # the Poisson mean, in closed form
        else:
            counts = np.arange(int(max(events - margin, 0)), int(max(events, steps) + margin))
            weights = xlogy(counts, events) - gammaln(counts + 1)
            weights -= _log_sum(weights)
            known = _log_sum(weights + self._log_ended[np.minimum(counts, steps)])
            later, waits = weights[counts > steps], (counts[counts > steps] - steps) * step_time
        beyond = _log_sum(later)
        tail = self._log_alive + _log_sum(later + _log_exponential_cdf(log_decay + np.log(waits)))
        best = known, self._log_alive + beyond
        for distance, excess in self._distances:
            log_error = float(np.logaddexp(tail + math.log(distance), excess + beyond))
            if log_error < best[1]:
                best = float(np.logaddexp(known, tail)), log_error
        return best


def _log_exponential_cdf(logs: Floats) -> Floats:
    """ln(1 - exp(-z)), from ln z."""
    return np.where(logs < -40, logs, np.log(-np.expm1(-np.exp(np.clip(logs, -40, 40)))))


def _log_sum(logs: Floats) -> float:
    largest = float(logs.max(initial=-np.inf))
    return largest + math.log(np.exp(logs - largest).sum()) if largest > -math.inf else largest
