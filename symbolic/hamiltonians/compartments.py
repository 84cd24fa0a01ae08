"""The Hamiltonian of one site under any dynamics, with a symbol for the rate of each arrow."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbolic.dynamics.dynamics import SPONTANEOUS, Shape
from symbolic.hamiltonians.site import hamiltonian
from symbolic.hamiltonians.transitions import Transition


@dataclass(frozen=True)
class CompartmentHamiltonian:
    """H is the sum over sites of their size times `energy`.

    `x` and `p` are the shares and momenta of all states but the susceptible one, whose share is
    what is left. `forces` are the contact-weighted shares of the neighbours in each state that
    follows a `by`, in the order in which the arrows name them.
    """

    x: tuple[sp.Symbol, ...]
    p: tuple[sp.Symbol, ...]
    forces: tuple[sp.Symbol, ...]
    rates: tuple[sp.Symbol, ...]
    energy: sp.Expr


@cache
def compartment_hamiltonian(shape: Shape) -> CompartmentHamiltonian:
    states = range(1, shape.states)
    x, p = (tuple(sp.Symbol(f"{name}{state}", real=True) for state in states) for name in "xp")
    forces = {by: sp.Symbol(f"h{by}", real=True) for by in shape.bys if by != SPONTANEOUS}
    rates = tuple(sp.Symbol(f"r{arrow}", real=True) for arrow in range(len(shape.bys)))
    shares = (1 - sp.Add(*x), *x)
    transitions = [
        Transition(
            str(rate),
            rate * shares[source] * forces.get(by, 1),
            tuple(sp.Integer((state == target) - (state == source)) for state in states),
        )
        for rate, source, target, by in zip(rates, *shape[1:], strict=True)
    ]
    return CompartmentHamiltonian(x, p, tuple(forces.values()), rates, hamiltonian(transitions, p))
