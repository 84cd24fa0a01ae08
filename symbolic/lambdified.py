"""Lambdify the derived formulas, as the source of NumPy functions."""

import inspect
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from symbolic.dynamics.dynamics import Shape
from symbolic.hamiltonians.compartments import compartment_hamiltonian
from symbolic.hamiltonians.pair import charted_equations
from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import PAIR, SIS
from symbolic.solutions.equilibria import equilibria
from symbolic.solutions.weak_limit import weak_limit
from symbolic.solutions.well_mixed import well_mixed
from symbolic.symbols import R0, Mean, N, alpha, alpha0, eta, h, p, q, x, zeta

Definitions: TypeAlias = dict[str, tuple[Sequence[Any], Any]]  # name -> arguments, expression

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


def module_source(definitions: Definitions) -> str:
    functions = ["import numpy\n"]
    for name, (arguments, expression) in definitions.items():
        # Naming NumPy as a module would import all of its lazy submodules.
        function = sp.lambdify(
            arguments,
            expression,
            modules=[{"numpy": np}],
            printer=ArrayPrinter({"fully_qualified_modules": True}),
            docstring_limit=0,
            cse=not sp.Tuple(*sp.flatten([expression])).has(Mean),  # it would reach inside
        )
        functions.append(inspect.getsource(function).replace(function.__name__, name, 1))
    return "\n".join(functions)


def site() -> Definitions:
    """The functions of `SiteKernels`."""
    site, ends = site_equations(SIS), equilibria(SIS)
    return {
        "curvature": ((x, p, h, alpha), (site.h_xx, site.h_xp, site.h_pp, site.h_xh, site.h_ph)),
        "endemic_x": ((h, alpha), (ends.endemic_x, ends.endemic_x.diff(h))),
        "extinct_y": ((q, alpha), (ends.extinct_y, ends.extinct_y.diff(q))),
        "extinct_p": ((q, alpha), ends.extinct_p),
        "topological_factor": ((eta, zeta, alpha, sizes), weak_limit(SIS).topological_factor),
    }


def compartments(shape: Shape) -> Definitions:
    """The functions of `CompartmentKernels`."""
    site = compartment_hamiltonian(shape)
    variables = (*site.x, *site.p, *site.forces)
    gradient = [site.energy.diff(variable) for variable in variables]
    curvature = {
        (row, column): slope.diff(variable)
        for row, slope in enumerate(gradient)
        for column, variable in enumerate(variables)
        if column >= row and slope.has(variable)
    }
    arguments = (*variables, *site.rates)
    return {
        "energy": (arguments, [site.energy]),
        "gradient": (arguments, gradient),
        "curvature": (arguments, list(curvature.values())),
        "curvature_places": ((), [sp.Integer(index) for place in curvature for index in place]),
        "by_rates": (arguments, [site.energy.diff(rate) for rate in site.rates]),
    }


def pair() -> Definitions:
    """The functions of `PairKernels`."""
    equations = charted_equations(PAIR)
    state = (*PAIR.coordinates, *PAIR.momenta)
    arguments = (*state, *PAIR.parameters)
    return {
        "flow": (arguments, list(equations.flow)),
        "jacobian": (arguments, [rate.diff(each) for rate in equations.flow for each in state]),
        "energy": (arguments, equations.energy),
        "densities": (PAIR.coordinates, list(PAIR.chart)),
        "chart_slopes": (PAIR.coordinates, list(equations.chart_slopes)),
    }


def one_site() -> Definitions:
    """The function that `well_mixed_prefactor` calls."""
    return {"prefactor": ((R0, N, alpha0), well_mixed(SIS).prefactor)}
