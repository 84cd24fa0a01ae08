"""Every printed formula of other diseases is run as Python, and checked against `numeric`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import solve_continuous_lyapunov

from numeric import InputError, build_model
from numeric.jobs.formula_numbers import KIND_OF, symbol_values
from numeric.jobs.formulas import Formulas
from numeric.model.equilibria import endemic_state, extinct_momenta
from symbolic import Dynamics, derive
from symbolic.derivations.notation import Notation
from symbolic.dynamics.built_in import built_in
from tests import problems
from tests.symbolic.printed import PrintedModule, contact_arrays, hamiltons_equations

SOURCES = {
    "mixed": "mixed:n=100",
    "degree": "powerlaw:n=100,gamma=2,kmin=2,kmax=4",
    "correlated": "bimodal:n=100,low=3,high=12,fraction=0.2,mixing=0.2",
    "centrality": "florentine",
    "adjacency": problems.directed_graph(4),
}
VACCINE = Dynamics(
    "S -> I by I: beta; V -> I by I: leak * beta; I -> S: alpha; S -> V: uptake; V -> S: waning;"
    "leak = 0.1; uptake = 0.3; waning = 0.6"
)
TWO_KINDS = Dynamics(
    "S -> A by A: beta; S -> B by A: beta / 3; S -> A by B: beta / 2; S -> B by B: beta;"
    "A -> S: alpha; B -> S: 2 * alpha"
)
REINFECTION = Dynamics(
    "S -> E by I: beta; E -> I: 1; E -> I by I: beta / 5; I -> S: alpha;"
    "S -> A by I: beta; A -> S: 2"
)
AWKWARD_NAMES = Dynamics(
    'class -> "ill" \\ $é% by "ill" \\ $é%: beta * N; "ill" \\ $é% -> 感染後: alpha * lambda;'
    "感染後 -> class: numpy + γ * for + x_I__ + (1 + sum)^0.7 / 2^2;"
    "N = 2; lambda = 0.5; numpy = 0.1; γ = 0.2; for = 3; x_I__ = N / 7; sum = 0.3"
)
DISEASES = [built_in("seirs", 2), VACCINE, TWO_KINDS, REINFECTION, AWKWARD_NAMES]
DISEASES += [Dynamics(problems.random_dynamics(n, seed)) for n, seed in [(3, 2), (4, 1), (4, 2)]]


class Case(PrintedModule):
    def __init__(self, name, dynamics, r0=2.0, treated=False, varying=()):
        population, bins = problems.population(SOURCES[name]), 3 if name == "centrality" else None
        kind = KIND_OF.get(name, "degree")
        model = build_model(population, kind=kind, bins=bins, r0=r0, alpha=0.7, dynamics=dynamics)
        sites = len(model.sizes)
        shares = np.linspace(0.4, 0.1, sites)
        model = replace(model, site_values=dict.fromkeys(varying, 0.5 + shares))
        derivation = derive(name, dynamics=dynamics, treated=treated, varying=varying)
        resolved = dynamics.resolve(model.values)
        self.model = replace(model, treatment=0.9 * shares if treated else None)
        values = symbol_values(name, model)[0] | contact_arrays(name, model)
        if treated:
            values |= {"gamma": 0.9 * (shares[0] if sites == 1 else 1), "w": shares}
            values["r"] = self.model.values["alpha"]
        for symbol, own in derivation.parameters.items():
            values[symbol] = values[f"{symbol}_"] = resolved[own]
        self.tags, self.epidemic = Notation(dynamics, ()).tags, self.model.epidemic
        super().__init__(Formulas(derivation=derivation, style="python"), sites, values)

    def named(self, letter, rows):
        return {f"{letter}_{tag}": row for tag, row in zip(self.tags, rows, strict=True)}

    def state(self, x):
        return self.named("x", x) | self.named("h", x @ self.epidemic.contacts.dense.T)

    def energy(self, x, p, epidemic=None):
        """Of the states but the susceptible one."""
        epidemic = epidemic or self.epidemic
        x, p = np.vstack([1 - x.sum(axis=0), x]), np.vstack([0 * p[0], p])
        total = 0
        for source, target, by, rate in zip(
            *epidemic.dynamics.shape[1:], epidemic.rates, strict=True
        ):
            flow = rate * x[source] * (epidemic.contacts.dense @ x[by] if by >= 0 else 1)
            total += epidemic.sizes @ (flow * (np.exp(p[target] - p[source]) - 1))
        return total

    def flow(self, x, p):
        return hamiltons_equations(self.energy, x, p, self.epidemic.sizes)

    def check_each_state(self, pattern, expected, at=(), **tolerance):
        for tag, row in zip(self.tags, expected, strict=True):
            if (name := pattern.format(tag)) in self:
                value = np.broadcast_to(self(name, **dict(at)), row.shape)
                assert value == pytest.approx(row, **tolerance), name


def check_the_hamiltonian(case):
    generator = np.random.default_rng(0)
    x = generator.dirichlet(np.ones(len(case.tags)), case.sites).T
    p = generator.uniform(-0.5, 0.5, x.shape)
    at = case.state(x) | case.named("p", p)
    case.check_each_state("force_{}", x @ case.epidemic.contacts.dense.T, at)
    assert case("hamiltonian", **at) == pytest.approx(case.energy(x[1:], p[1:]))
    for letter, rates in zip("xp", case.flow(x[1:], p[1:]), strict=True):
        case.check_each_state(letter + "_{}_rate", [None, *rates], at)
    if "recovery" in case:
        model, steps = case.model, case.values["gamma"] * np.eye(case.sites)
        assert case("recovery") == pytest.approx(model.values["alpha"])
        treated = [replace(model, treatment=model.treatment + step).epidemic for step in steps]
        change = [case.energy(x[1:], p[1:]) - case.energy(x[1:], p[1:], each) for each in treated]
        assert np.atleast_1d(case("treatment_gradient", **at)) == pytest.approx(change)


def check_the_equilibria_and_r0(case):
    case.check_each_state("disease_free_x_{}", case.epidemic.disease_free)
    x = endemic_state(case.epidemic).x
    force = {"h": case("endemic_force")} if "endemic_force" in case else {}
    case.check_each_state("endemic_x_{}", x, case.state(x) | force)
    if "r0" in case:
        assert case("r0") == pytest.approx(case.model.r0)
    entries = [tag for tag in case.tags if f"next_generation_{tag}_{tag}" in case]
    if entries:
        blocks = [
            [np.atleast_2d(case(f"next_generation_{s}_{t}")) for t in entries] for s in entries
        ]
        assert np.linalg.eigvals(np.block(blocks)).real.max() == pytest.approx(case.model.r0)


def gaussian_action(case, x):
    """Half the squared distance to extinction, in standard deviations of the slowest mode.

    Those come from the linear noise approximation. Near threshold this is the action.
    """
    x, steps = x[1:], 1e-6 * np.eye(x[1:].size).reshape(-1, *x[1:].shape)
    drift = [(case.flow(x + s, 0 * x)[0] - case.flow(x - s, 0 * x)[0]).ravel() for s in steps]
    noise = [((case.flow(x, s)[0] - case.flow(x, -s)[0]) / case.model.sizes).ravel() for s in steps]
    drift, noise = np.transpose(drift) / 2e-6, np.array(noise) / 2e-6
    covariance = solve_continuous_lyapunov(drift, -noise)
    rates, modes = np.linalg.eig(drift.T)
    slowest = modes[:, rates.real.argmax()].real
    distance = slowest @ (x - case.epidemic.disease_free[1:]).ravel()
    return distance**2 / (slowest @ covariance @ slowest) / 2


def check_the_weak_limit(near):
    x = endemic_state(near.epidemic).x
    near.check_each_state("endemic_x_{}_weak", x, rel=2e-3)
    near.check_each_state("extinct_p_{}_weak", extinct_momenta(near.epidemic), rel=2e-3)
    assert near("action_weak") == pytest.approx(gaussian_action(near, x), rel=5e-3)


CASES = [(name, disease) for name in ("mixed", "adjacency") for disease in DISEASES]
CASES += [(name, VACCINE) for name in ("degree", "correlated", "centrality")]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "dynamics"), CASES)
def test_every_formula_has_the_right_value(name, dynamics):
    case, near = Case(name, dynamics), Case(name, dynamics, r0=1.0002)
    near.unchecked = case.unchecked
    check_the_hamiltonian(case)
    check_the_equilibria_and_r0(case)
    check_the_weak_limit(near)
    if name != "mixed":
        ratio = near("action_weak") / Case("mixed", dynamics, r0=1.0002)("action_weak")
        assert near("topological_factor") == pytest.approx(ratio * 100 / near.model.nodes)
    assert not case.unchecked, "these formulas need a check of their value"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "dynamics", "treated", "varying"),
    [
        ("adjacency", VACCINE, True, ("uptake",)),
        ("degree", TWO_KINDS, True, ()),
        ("adjacency", built_in("sis"), False, ("beta", "alpha")),
    ],
)
def test_rates_may_differ_between_sites(name, dynamics, treated, varying):
    case = Case(name, dynamics, r0=4, treated=treated, varying=varying)
    check_the_hamiltonian(case)
    check_the_equilibria_and_r0(case)
    assert not case.unchecked


def left_out(dynamics, model="mixed"):
    return " ".join(derive(model, dynamics=dynamics).left_out)


@pytest.mark.slow
def test_what_is_left_out_is_named_with_its_cause():
    assert not left_out("seirs")
    assert "endemic state is left out, because there is none" in left_out("sir")
    assert str(derive("mixed", dynamics="sir")["r0"].right) == "beta/alpha"
    assert "several forces of infection" in left_out(TWO_KINDS)
    strains = "S -> A by A: beta; S -> B by B: 2 * beta; A -> S: alpha; B -> S: 1"
    assert "two strains" in left_out(strains)
    tangle = [f"I{a} -> I{b}: r{(a + b) % 9}" for a in range(7) for b in range(7) if a != b]
    tangled = "; ".join(["S -> I0 by I0: beta; I6 -> S: alpha", *tangle])
    assert "R0 is left out, because its denominator would have over" in left_out(tangled)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"model": "lattice"}, "unknown model 'lattice'"),
        ({"model": 3}, "unknown model 3"),
        ({"dynamics": "sirz"}, "unknown dynamics"),
        ({"model": "pair", "dynamics": "sirs"}, "only for SIS"),
        ({"varying": ["alfa"]}, "did you mean 'alpha'"),
        ({"model": "mixed", "varying": ["alpha"]}, "same rates"),
        ({"dynamics": "S -> I by I: beta; I -> R: 9^9^9^9; R -> S: 1"}, "line 1.*not a finite"),
        ({"dynamics": "S -> I by I: beta; I -> R: 1 / (a - a); R -> S: 1"}, "divides by 0"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        derive(**arguments)
