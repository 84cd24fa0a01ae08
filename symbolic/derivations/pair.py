"""The pair model, from its transitions to its equations and its endemic state."""

from collections.abc import Iterator

import sympy as sp

from symbolic.derivations.contacts import M, at, i
from symbolic.derivations.formula import Formula, Topic, under
from symbolic.hamiltonians.pair import charted_equations
from symbolic.hamiltonians.site import hamiltonian
from symbolic.hamiltonians.transitions import PAIR, SIS
from symbolic.solutions.equilibria import linear_root
from symbolic.solutions.well_mixed import well_mixed
from symbolic.symbols import R0, N, Rate, beta

LEGEND = (
    "x, L_SI and L_II count infected nodes and links, over N. There are m links a node, and the "
    "share epsilon of transmission runs along them. a = L_SI / x and b = L_II / x."
)


def pair_formulas() -> Iterator[Formula]:
    equations = charted_equations(PAIR)
    for number, transition in enumerate(PAIR.transitions, 1):
        words, work = transition.name.replace("_", " "), sp.Symbol(f"u{number}")
        yield Formula(
            f"{transition.name}_rate",
            f"Rate of {words}",
            sp.Symbol(f"W{number}"),
            N * transition.rate,
            "A stated transition.",
        )
        yield Formula(
            f"{transition.name}_work",
            f"Momenta times the jump of {words}",
            work,
            sp.Matrix(PAIR.momenta).dot(transition.jump),
            "The node takes the average links of its kind along. Links are conserved.",
        )
    chance, count = sp.Symbol("P"), len(PAIR.transitions)
    flows = at("Wbefore", i) * at("Pbefore", i) - at("W", i) * chance
    yield Formula(
        "master_equation",
        "Master equation",
        Rate(chance),
        sp.Sum(flows, (i, 1, M)).subs(M, count),
        "Each transition flows in from the state one jump before, and out from this one.",
    )
    yield Formula(
        "hamiltonian",
        "Hamiltonian",
        sp.Symbol("H"),
        N * hamiltonian(PAIR.transitions, PAIR.momenta),
        "The leading order in 1/N of the master equation under P = exp(-S).",
    )
    for variable, rate in zip(
        (*PAIR.coordinates, *PAIR.momenta), equations.brief_flow, strict=True
    ):
        yield Formula(
            f"{str(variable).lower()}_rate",
            f"Hamilton's equation for {variable}",
            Rate(variable),
            rate,
            "Differentiate H, and change to x, a and b, in which x = 0 is a regular point.",
        )
    yield from under(Topic.EQUILIBRIA, _endemic_state())
    yield from under(Topic.SOLUTION, _well_mixed_limit())


def _endemic_state() -> Iterator[Formula]:
    x, a, b = PAIR.coordinates
    resting = dict.fromkeys(PAIR.momenta, 0)
    rates = [rate.subs(resting) for rate in charted_equations(PAIR).flow[:3]]
    a_is = sp.factor(linear_root(rates[0], a))
    b_is = sp.factor(linear_root(rates[2], b))
    step = "Solve d{}/dt = 0 at p = 0."
    yield Formula("endemic_a", "Endemic SI links per infected", a, a_is, step.format("x"))
    yield Formula("endemic_b", "Endemic II links per infected", b, b_is, step.format("b"))
    yield Formula(
        "endemic_condition",
        "Self-consistency of the endemic state",
        sp.Integer(0),
        rates[1],
        "da/dt = 0 at p = 0, which with the two above fixes x.",
    )
    at_zero = sp.factor(rates[1].subs(b, b_is).subs(a, a_is).subs(x, 0))
    factors = (factor for factor, _ in sp.factor_list(sp.numer(at_zero))[1] if factor.has(beta))
    (critical,) = (root for factor in factors if (root := linear_root(factor, beta)).is_positive)
    yield Formula(
        "r0",
        "Reproduction number",
        R0,
        beta / critical,
        "beta over its value when the endemic state reaches x = 0. Epsilon drops out.",
    )


def _well_mixed_limit() -> Iterator[Formula]:
    solved = well_mixed(SIS)
    for name, right in {"action": solved.action, "prefactor": solved.prefactor}.items():
        yield Formula(
            f"{name}_global",
            f"{name.capitalize()} at epsilon = 0",
            sp.Symbol("S" if name == "action" else "B"),
            right,
            "There the links do not act on the nodes, so the population is well mixed.",
        )
