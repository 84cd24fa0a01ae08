"""Lambdified formulas: the only door from SymPy to numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from symbolic.equilibria import equilibria
from symbolic.expansions import weak_limit
from symbolic.hamiltonian import site_equations
from symbolic.models import SiteModel
from symbolic.symbols import alpha, eta, h, p, q, x, zeta

Kernel: TypeAlias = Callable[..., Any]

sizes = sp.Symbol("n")


class ArrayPrinter(NumPyPrinter):
    """NumPy code in which an average is weighted by the sites' sizes n."""

    def _print_Mean(self, mean: sp.Expr) -> str:
        average = self._module_format("numpy.average")
        return f"{average}({self._print(mean.args[0])}, weights={sizes})"

    def _print_Add(self, total: sp.Add, order: str | None = None) -> str:
        # exp(p) - 1 would lose the digits that matter near threshold.
        if len(total.args) == 2 and total.args[0] == -1 and isinstance(total.args[1], sp.exp):
            return f"{self._module_format('numpy.expm1')}({self._print(total.args[1].args[0])})"
        return super()._print_Add(total, order)


def lambdify(arguments: Sequence[Any], expression: Any) -> Kernel:
    # Naming NumPy as a module would import all of its lazy submodules, at 0.1 s.
    return sp.lambdify(
        arguments,
        expression,
        modules=[{"numpy": np}],
        printer=ArrayPrinter({"fully_qualified_modules": True}),
        docstring_limit=0,
    )


@dataclass(frozen=True)
class SiteKernels:
    """Elementwise functions of arrays with one entry a site. See `SiteEquations`."""

    energy: Kernel  # (x, p, h, alpha)
    cost: Kernel  # (x, p, alpha)
    flow: Kernel  # (x, p, h, q, alpha) -> dx/dt, dp/dt
    curvature: Kernel  # (x, p, h, alpha) -> h_xx, h_xp, h_pp, h_xh, h_ph
    endemic_x: Kernel  # (h, alpha) -> x, dx/dh
    extinct_y: Kernel  # (q, alpha) -> y, dy/dq
    extinct_p: Kernel  # (q, alpha)
    topological_factor: Kernel  # (eta, zeta, alpha, n)


@cache
def site_kernels(model: SiteModel) -> SiteKernels:
    site, ends = site_equations(model), equilibria(model)
    return SiteKernels(
        energy=lambdify((x, p, h, alpha), site.energy),
        cost=lambdify((x, p, alpha), site.cost),
        flow=lambdify((x, p, h, q, alpha), (site.x_rate, site.p_rate)),
        curvature=lambdify(
            (x, p, h, alpha), (site.h_xx, site.h_xp, site.h_pp, site.h_xh, site.h_ph)
        ),
        endemic_x=lambdify((h, alpha), (ends.endemic_x, ends.endemic_x.diff(h))),
        extinct_y=lambdify((q, alpha), (ends.extinct_y, ends.extinct_y.diff(q))),
        extinct_p=lambdify((q, alpha), ends.extinct_p),
        topological_factor=lambdify(
            (eta, zeta, alpha, sizes), weak_limit(model).topological_factor
        ),
    )
