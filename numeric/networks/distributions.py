"""Degree distributions made from a few numbers. Nothing here is stored per node."""

from dataclasses import replace

import numpy as np

from numeric.arrays import Floats
from numeric.networks.network import DegreeDistribution
from numeric.runtime.errors import InputError

# Each tail that is cut from a Poisson distribution holds less than this share of the nodes,
# and of the first and second moments.
POISSON_TAIL = 1e-12


def regular(n: int, degree: int) -> DegreeDistribution:
    """Everyone has the same degree."""
    return _distribution("regular", n, np.array([float(degree)]), np.ones(1))


def bimodal(n: int, low: int, high: int, fraction: float, mixing: float = 0) -> DegreeDistribution:
    """The share `fraction` has the degree `high`, and the rest `low`.

    `mixing` is added to the share of the high class's links that stay within it.
    """
    if mixing and not (0 < low < high and 0 < fraction < 1):
        raise InputError("bimodal: mixing needs two classes, both with links")
    if low > high:
        raise InputError(f"bimodal: low must not exceed high, but low={low} and high={high}")
    if low == high:
        return _distribution("bimodal", n, np.array([float(low)]), np.ones(1))
    degrees = np.array([low, high], dtype=np.float64)
    distribution = _distribution("bimodal", n, degrees, np.array([1 - fraction, fraction]))
    if not mixing:
        return distribution
    of_low, of_high = ends = degrees * distribution.fractions / (degrees @ distribution.fractions)
    least = -min(of_high, of_low**2 / of_high)
    if not least <= mixing <= of_low:
        raise InputError(
            f"bimodal: with these degrees mixing must be from {least:.4g} to {of_low:.4g}, "
            f"not {mixing:g}, or a share of links would be negative"
        )
    balance = mixing * of_high / of_low  # as many links leave each class as reach the other
    shifts = np.array([[balance, -balance], [-mixing, mixing]])
    return replace(distribution, correlations=np.maximum(ends + shifts, 0))


def powerlaw(n: int, gamma: float, kmin: int, kmax: int) -> DegreeDistribution:
    """g(k) proportional to k^-gamma on the integers kmin..kmax."""
    if kmin > kmax:
        raise InputError(f"powerlaw: kmin must not exceed kmax, but kmin={kmin} and kmax={kmax}")
    degrees = np.arange(kmin, kmax + 1, dtype=np.float64)
    return _distribution("powerlaw", n, degrees, (degrees / kmin) ** -gamma)


def poisson(n: int, mean: float) -> DegreeDistribution:
    """The Poisson distribution, without the tails beyond `POISSON_TAIL`."""
    reach = 10 * mean**0.5 + 30
    degrees = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=np.float64)
    # g(k) / g(k - 1) = mean / k, which avoids the cancellation in k ln(mean) - ln k!.
    log_shares = np.concatenate([[0.0], np.cumsum(np.log(mean / degrees[1:]))])
    shares = np.exp(log_shares - log_shares.max())
    below = np.cumsum(shares)
    above = np.cumsum((degrees**2 * shares)[::-1])[::-1]
    kept = (below >= POISSON_TAIL * below[-1]) & (above >= POISSON_TAIL * above[0])
    degrees, shares = degrees[kept], shares[kept]
    note = (
        f"Kept the degrees {degrees[0]:.0f} to {degrees[-1]:.0f}; "
        f"each tail beyond holds less than {POISSON_TAIL:g} of the nodes."
    )
    return _distribution("poisson", n, degrees, shares, (note,))


def _distribution(
    name: str, n: int, degrees: Floats, shares: Floats, notes: tuple[str, ...] = ()
) -> DegreeDistribution:
    fractions = shares / shares.sum()
    degrees, fractions = degrees[fractions > 0], fractions[fractions > 0]
    if degrees[-1] == 0:
        raise InputError(f"{name}: everyone has the degree 0, so there are no edges")
    warnings = []
    # A tail that holds less than half a node is in no population of this size.
    if n * fractions[degrees >= n].sum() >= 0.5:
        warnings.append(
            f"Some degrees exceed {n - 1:,}, the most that a simple graph of {n:,} nodes allows."
        )
    return DegreeDistribution(
        name=name,
        nodes=n,
        degrees=degrees,
        fractions=fractions,
        notes=notes,
        warnings=tuple(warnings),
    )
