"""The endemic state of any disease: for given forces of infection, and if well mixed."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symbolic.dynamics.dynamics import Dynamics
from symbolic.solutions.next_generation import Linearisation
from symbolic.solutions.rational import Function, NoFormula, RationalFunctions, closed_classes


def stationary_shares(dynamics: Dynamics, hazards: Sequence[sp.Expr]) -> dict[int, sp.Expr]:
    """The share in each state, if every individual takes arrow a at the rate `hazards[a]`."""
    totals: dict[tuple[int, int], sp.Expr] = {}
    for source, target, hazard in zip(*dynamics.shape[1:3], hazards, strict=True):
        if hazard != 0:
            totals[source, target] = totals.get((source, target), 0) + hazard
    totals = {move: sp.factor_terms(total) for move, total in totals.items()}
    final = _final_states(dynamics, list(totals))
    functions = RationalFunctions(totals.values())
    law = functions.stationary_law({move: functions.of(t) for move, t in totals.items()}, final)
    return {state: functions.expression(share) for state, share in law.items()}


@dataclass(frozen=True)
class WellMixedEndemic:
    """`shares` of the states. They are in terms of the force of infection if `force` is given."""

    shares: dict[int, sp.Expr]
    force: sp.Expr | None = None


def well_mixed_endemic(linear: Linearisation, force: sp.Symbol) -> WellMixedEndemic:
    """Solvable if all `by` arrows feel one force of infection, whose equation is at most quadratic.

    That force is the rate of the first `by` arrow's move, for one individual.
    """
    functions, zero = linear.functions, linear.functions.zero
    weights: dict[tuple[int, int], dict[int, Function]] = {}
    for source, target, by, rate in linear.arrows(by_contact=True):
        row = weights.setdefault((source, target), {})
        row[by] = row.get(by, zero) + rate
    final = _final_states(linear.dynamics, [*linear.moves, *weights])
    first, moves = next(iter(weights.values())), dict(linear.moves)
    for move, row in weights.items():
        ratios = {row.get(by, zero) / first[by] for by in first}
        if row.keys() != first.keys() or len(ratios) > 1:
            raise NoFormula("there are several forces of infection, whose equations are coupled")
        moves[move] = moves.get(move, zero) + ratios.pop() * functions.unknown
    law = functions.stationary_law(moves, final)
    felt = functions.total(rate * law.get(by, zero) for by, rate in first.items())
    equation, unknown = (felt / functions.unknown - 1).numer, functions.unknown.numer
    degree = equation.degree(unknown)
    if degree not in (1, 2):
        raise NoFormula(f"the force of infection is a root of a polynomial of degree {degree}")
    *lower, leading = (functions.one * equation.coeff_wrt(unknown, n) for n in range(degree + 1))
    monic = [each / leading for each in lower]
    if degree == 2:
        middle = functions.expression(-monic[1] / 2)
        root = middle + sp.sqrt(middle**2 - functions.expression(monic[0]))
        return WellMixedEndemic({s: functions.expression(x, force) for s, x in law.items()}, root)
    return WellMixedEndemic(
        {s: functions.expression(_at(share, unknown, -monic[0])) for s, share in law.items()}
    )


def _at(function: Function, unknown: Function, value: Function) -> Function:
    top, bottom = (
        sum(value**n * each.coeff_wrt(unknown, n) for n in range(each.degree(unknown) + 1))
        for each in (function.numer, function.denom)
    )
    return top / bottom


def _final_states(dynamics: Dynamics, moves: Sequence[tuple[int, int]]) -> frozenset[int]:
    """The states among which an individual moves for ever, while the infection lasts."""
    classes = closed_classes(moves, [0])
    for members in classes:
        if not any(dynamics.states[state] in dynamics.infected for state in members):
            raise NoFormula("there is none: some are never infected again, so outbreaks burn out")
    if len(classes) > 1:
        raise NoFormula("an individual can end in several sets of states for good")
    return classes.pop()
