from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import brentq

from numeric import ConvergenceError
from numeric.model.epidemic import Epidemic
from numeric.model.sis import SisEpidemic
from numeric.networks.coupling import Coupling
from numeric.paths import iamm
from numeric.paths.checks import PathChecks
from numeric.paths.collocation import Connection
from numeric.paths.relaxation import solver
from numeric.paths.relaxation.solver import solve_by_relaxation
from numeric.paths.site_system import SiteSystem, solve_sites_by_iamm
from tests import problems
from tests.problems import epidemic_of


def by_iamm(epidemic, **options):
    return solve_sites_by_iamm(Epidemic.from_sis(epidemic), **options)


SOLVERS = [by_iamm, solve_by_relaxation]
BIMODAL = "bimodal:n=300,low=5,high=50,fraction=0.1"


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("r0", [1.001, 1.02, 2, 50])
def test_well_mixed_path_has_its_closed_form(solve, r0):
    path = solve(epidemic_of("mixed:n=1000", r0=r0))
    assert abs(path.action - problems.well_mixed_action(1000, r0)) <= path.action_error
    assert path.action_error < 1e-4 * path.action
    exact_p = -np.log(r0 * (1 - path.x))
    assert np.abs(path.p - exact_p).max() < 2e-3 * np.log(r0)


@pytest.mark.parametrize("r0", [1.001, 1.3, 4, 50])
@pytest.mark.parametrize(
    "source",
    [BIMODAL, "powerlaw:n=500,gamma=2.5,kmin=2,kmax=9", "star:n=7", problems.directed_graph()],
    ids=["bimodal", "powerlaw", "star", "directed"],
)
def test_the_solvers_agree_within_their_errors(source, r0):
    epidemic = epidemic_of(source, r0=r0)
    one, other = (solve(epidemic) for solve in SOLVERS)
    assert abs(one.action - other.action) <= one.action_error + other.action_error
    assert one.action == pytest.approx(other.action, rel=2e-6)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("r0", [1.2, 6])
def test_heterogeneous_susceptibility_has_clancys_action(solve, r0):
    f, mu = np.array([0.5, 0.3, 0.2]), np.array([0.2, 1.0, 3.0])
    coupling = Coupling(sparse.csr_array(r0 * np.outer(mu, f)), 100 * f, symmetric=False)
    d = brentq(lambda d: r0 * f @ (mu / (1 + mu * d)) - 1, 0, 100, xtol=1e-14)
    expected = 100 * (f @ np.log1p(mu * d) - d / r0)
    assert solve(SisEpidemic(coupling, np.ones(3))).action == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("r0", [1.001, 2, 50])
@pytest.mark.parametrize(
    "graph",
    [problems.twin_cliques(), problems.hub_beside_clique(), nx.path_graph(40)],
    ids=["twins", "localised", "chain"],
)
def test_hard_spectra_need_no_tuning_and_the_error_is_honest(graph, r0):
    epidemic = epidemic_of(graph, r0=r0)
    path, tight = solve_by_relaxation(epidemic), solve_by_relaxation(epidemic, tolerance=1e-8)
    assert abs(path.action - tight.action) <= path.action_error


def test_fronts_that_slide_round_a_directed_ring_settle():
    ring = problems.weighted(nx.cycle_graph(20, nx.DiGraph))
    there, back = (solve_by_relaxation(epidemic_of(g, r0=9)) for g in (ring, ring.reverse()))
    assert abs(there.action - back.action) <= there.action_error + back.action_error


def test_the_compiled_sweeps_solve_the_symbolic_equations():
    epidemic = epidemic_of(problems.directed_graph(12), r0=3)
    epidemic = replace(epidemic, recovery=np.linspace(0.7, 1.5, 12))
    path = solve_by_relaxation(epidemic, tolerance=1e-9)
    states = np.hstack([path.x, path.p])
    flow = SiteSystem(Epidemic.from_sis(epidemic)).flow(states)
    assert np.abs(np.gradient(states, path.times, axis=0) - flow).max() < 0.01 * np.abs(flow).max()


def test_the_jacobian_is_the_slope_of_the_flow():
    system = SiteSystem(Epidemic.from_sis(epidemic_of(problems.directed_graph(4), r0=2)))
    state = np.random.default_rng(0).uniform(0.1, 0.6, (1, 8)) * np.repeat([1, -1], 4)
    steps = 1e-6 * np.eye(8)
    slopes = (system.flow(state + steps) - system.flow(state - steps)).T / 2e-6
    assert system.jacobian(state)[0] == pytest.approx(slopes, abs=1e-8)


class DoubleWell:
    """H = p^2 / 2 - p V'(x) for V = c x^2 / 2 - x^3 / 3, whose barrier costs 2 V(c)."""

    def __init__(self, c):
        self.c = c

    def flow(self, states):
        x, p = states.T
        return np.column_stack([p - self.c * x + x**2, p * (self.c - 2 * x)])

    def jacobian(self, states):
        x, p = states.T
        return np.array([[2 * x - self.c, 1 + 0 * x], [-2 * p, self.c - 2 * x]]).transpose(2, 0, 1)

    def energy(self, states):
        x, p = states.T
        return p**2 / 2 - p * (self.c * x - x**2)

    def action_rate(self, states, velocities):
        return states[:, 1] * velocities[:, 0]


def test_the_iamm_solves_a_hamiltonian_that_is_no_epidemic():
    def family(share):
        c = 0.05 + 0.95 * share
        return Connection(DoubleWell(c), np.zeros(2), np.array([c, 0.0]))

    assert iamm.solve_iamm(family).action == pytest.approx(1 / 3, rel=1e-7)


def test_a_path_that_fails_its_checks_is_not_returned(monkeypatch):
    epidemic = epidemic_of(BIMODAL, r0=9)
    monkeypatch.setattr(solver, "_MOST_POINTS", 60)
    monkeypatch.setattr(iamm, "_MOST_POINTS", 60)
    for solve in SOLVERS:
        with pytest.raises(ConvergenceError, match="failed its checks"):
            solve(epidemic, tolerance=1e-13)


@pytest.mark.parametrize(
    ("errors", "words"),
    [((0.1, 0, 0), "equilibrium"), ((0, np.nan, 0), "H strays"), ((0, 0, 0.1), "refined")],
)
def test_each_check_names_its_fault(errors, words):
    assert words in PathChecks(*errors).fault(1e-6)


def test_the_result_is_the_same_on_any_number_of_cores():
    epidemic = epidemic_of("ba:n=3000,m=3", r0=2)
    one, two = (solve_by_relaxation(epidemic, jobs=jobs).action for jobs in (1, 2))
    assert one == two
