"""Hamilton's equations of a compartment model, in the coordinates of its chart."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.hamiltonians.site import hamiltonian
from symbolic.hamiltonians.transitions import CompartmentModel, Transition


@dataclass(frozen=True)
class ChartedEquations:
    """`flow` is that of the coordinates, then of the densities' own momenta.

    `brief_flow` is the same with a symbol of `works` in place of each transition's p . jump.
    """

    energy: sp.Expr
    flow: tuple[sp.Expr, ...]
    brief_flow: tuple[sp.Expr, ...]
    works: dict[sp.Symbol, sp.Expr]
    chart_slopes: sp.Matrix


@cache
def charted_equations(model: CompartmentModel) -> ChartedEquations:
    """Each transition's terms are cancelled on their own, which removes every 0/0."""
    in_chart = dict(zip(model.densities, model.chart, strict=True))
    slopes = sp.Matrix(model.chart).jacobian(model.coordinates)
    to_coordinates, momenta = slopes.inv(), sp.Matrix(model.momenta)

    def regular(expression: sp.Expr) -> sp.Expr:
        return sp.factor(expression.xreplace(in_chart))

    flow, works = sp.zeros(2 * len(momenta), 1), {}
    for number, transition in enumerate(model.transitions, 1):
        rate, jump, work = transition.rate, sp.Matrix(transition.jump), sp.Symbol(f"u{number}")
        works[work] = momenta.dot(jump.applyfunc(regular))
        moves = (to_coordinates * jump * rate).applyfunc(regular) * sp.exp(work)
        pushes = [
            -regular(rate.diff(density)) * (sp.exp(work) - 1)
            - momenta.dot((rate * jump.diff(density)).applyfunc(regular)) * sp.exp(work)
            for density in model.densities
        ]
        flow += sp.Matrix([*moves, *pushes])
    charted = [
        Transition(each.name, regular(each.rate), tuple(map(regular, each.jump)))
        for each in model.transitions
    ]
    return ChartedEquations(
        energy=hamiltonian(charted, model.momenta),
        flow=tuple(flow.xreplace(works)),
        brief_flow=tuple(flow),
        works=works,
        chart_slopes=slopes,
    )
