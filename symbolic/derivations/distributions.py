"""The topological factor of named degree distributions, and how it scales for power laws."""

from collections.abc import Callable, Iterator

import sympy as sp

from symbolic.derivations.formula import Formula
from symbolic.hamiltonians.transitions import SiteModel
from symbolic.solutions.weak_limit import weak_limit
from symbolic.symbols import Mean, N, alpha, eta, k, zeta

gamma, k_min, k_max = sp.symbols("gamma k_min k_max", positive=True)
low, high, fraction, mean = sp.symbols("k_low k_high f k_mean", positive=True)


def distributions(model: SiteModel) -> Iterator[Formula]:
    weak, plain = weak_limit(model), {eta: k, zeta: k, alpha: 1}

    def with_moments(expression: sp.Expr, moment: Callable[[int], sp.Expr]) -> sp.Expr:
        return expression.xreplace(plain).xreplace({Mean(k**n): moment(n) for n in (2, 3)})

    t = sp.Dummy()
    named: dict[str, tuple[str, Callable[[int], sp.Expr]]] = {
        "regular": ("Every degree is k_mean.", lambda n: mean**n),
        "bimodal": (
            "The share f has the degree k_high, and the rest k_low.",
            lambda n: fraction * high**n + (1 - fraction) * low**n,
        ),
        "poisson": (
            "Moments come from the generating function.",
            lambda n: sp.factor(sp.exp(mean * (sp.exp(t) - 1)).diff(t, n).subs(t, 0)),
        ),
        "powerlaw": (
            "Moments of the density k^-gamma from k_min to k_max; sums are taken as integrals.",
            lambda n: _integral(n, k_min, k_max) / _integral(0, k_min, k_max),
        ),
    }
    for name, (step, moment) in named.items():
        factor = with_moments(weak.topological_factor, moment)
        title = f"Topological factor: {name}"
        yield Formula(f"factor_{name}", title, sp.Symbol("F"), factor, step)

    largest = k_min * N ** (1 / (gamma - 1))
    for name, span, finite in [
        ("narrow", "gamma > 4", 3),
        ("broad", "3 < gamma < 4", 2),
        ("very_broad", "2 < gamma < 3", 1),
    ]:

        def moment(n: int, finite: int = finite) -> sp.Expr:
            ends = (k_min, None) if n <= finite else (None, largest)
            return _integral(n, *ends) / _integral(0, k_min, None)

        action = with_moments(weak.action, moment)
        growth = sp.factor(N * sp.expand_log(sp.log(action), force=True).diff(N))
        yield Formula(
            f"scaling_{name}",
            f"Growth of the action with N for a power law with {span}",
            sp.Symbol("S_weak"),
            sp.factor(sp.powsimp(action.subs(N, 1))) * N**growth,
            "The largest of N degrees is k_min N^(1/(gamma - 1)). Each moment keeps the end of "
            "its integral that dominates as N grows.",
        )


def _integral(power: int, start: sp.Expr | None, stop: sp.Expr | None) -> sp.Expr:
    """Of k^(power - gamma). An end that is None adds nothing."""
    exponent = power + 1 - gamma
    return ((stop**exponent if stop else 0) - (start**exponent if start else 0)) / exponent
