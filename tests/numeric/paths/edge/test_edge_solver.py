import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_bvp

from numeric import ConvergenceError, InputError
from numeric.paths.edge import cost, equations, solver
from numeric.paths.edge.solver import edge_level_cost, solve_edge_level
from numeric.paths.routes import find_routes
from tests import problems


def route_of(source, **rates):
    return find_routes(problems.model_of(source, **rates).epidemic)[0]


def regular_action(degree, beta):
    """The action per node of a regular graph, by SciPy's collocation on its four equations.

    The unknowns are ln x, r = c / x, p and J. The action is stationary, so a short window will do.
    """

    def energy(x, c, p, j):
        r, q = c / x, (x - c) / (1 - x)
        z0, z1 = 1 + q * np.expm1(j), 1 + r * np.expm1(-j)
        infection = beta * degree * (1 - x) * q * (np.exp(p + j) * z0 ** (degree - 1) - 1)
        return infection + x * (np.exp(-p) * z1**degree - 1)

    def slopes(state):
        x = np.exp(state[0])
        point = np.array([x, x * state[1], *state[2:]])
        return x, [energy(*point + 1e-40j * step[:, None]).imag * 1e40 for step in np.eye(4)]

    def flow(time, state):
        x, (by_x, by_c, by_p, by_j) = slopes(state)
        r_rate = (2 / degree * by_j - state[1] * by_p) / x
        return np.array([by_p / x, r_rate, -by_x, -2 / degree * by_c])

    q = 1 - 1 / ((degree - 1) * beta)
    x = beta * degree * q / (1 + beta * degree * q)
    r = 1 - q * (1 - x) / x
    rate = (degree - 1) * beta - 1
    times = np.linspace(-5.5, 5.5, 100) / rate
    done = 1 / (1 + np.exp(-rate * times))
    last = [np.log(1 - x), np.log((1 - q) / (1 - x))]
    guess = np.array([np.log(x * (1 - done)), r + 0 * done, last[0] * done, last[1] * done])

    def ends(first, final):
        j_rate = flow(0, final[:, None])[3, 0]
        return np.array([first[0] - np.log(x), first[1] - r, final[0] - guess[0, -1], j_rate])

    solution = solve_bvp(flow, ends, times, guess, tol=1e-6)
    assert solution.success, solution.message
    fine = np.linspace(times[0], times[-1], 4001)
    state = solution.sol(fine)
    x, (_, _, by_p, by_j) = slopes(state)
    energies = energy(x, x * state[1], *state[2:])
    beyond = -x[-1] * (state[2, -1] + degree / 2 * state[1, -1] * state[3, -1])
    return np.trapezoid(state[2] * by_p + state[3] * by_j - energies, fine) + beyond


@pytest.mark.slow
@pytest.mark.parametrize(("degree", "r0"), [(3, 4), (6, 3)])
def test_a_regular_graph_has_the_action_of_its_four_equations(degree, r0):
    path = solve_edge_level(route_of(nx.random_regular_graph(degree, 12, seed=0), r0=r0))
    assert path.action == pytest.approx(12 * regular_action(degree, r0 / degree), rel=2e-4)
    assert path.r0 == pytest.approx(r0 * (degree - 1) / degree)
    odds = degree * (r0 / degree - 1 / (degree - 1))
    assert path.endemic_x == pytest.approx(odds / (1 + odds), rel=1e-5)
    assert path.x[0] == pytest.approx(path.endemic_x)
    assert path.x[-1].max() < 1e-3


def test_a_dense_graph_tends_to_the_node_level():
    """The closed form at R0 = 2 is 0.193 a node. The edge level differs by a constant."""
    paths = [solve_edge_level(route_of(f"complete:n={n}", r0=2)) for n in (30, 60)]
    assert paths[1].action - paths[0].action == pytest.approx(
        problems.well_mixed_action(30, 2), abs=0.02
    )
    assert paths[1].extinct_p == pytest.approx(-np.log(2), abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "r0"),
    [
        ("karate", 1.25),
        ("florentine", 200),
        ("star:n=101", 8),
        (nx.random_labeled_tree(30, seed=1), 20),
        (problems.twin_cliques(), 3),
        (problems.weighted(nx.barabasi_albert_graph(30, 2, seed=3), spread=2), 8),
        (problems.directed_graph(20), 4),
    ],
    ids=["near threshold", "high R0", "star", "tree", "communities", "wide weights", "directed"],
)
def test_hard_graphs_need_no_tuning_and_the_error_is_honest(source, r0):
    route = route_of(source, r0=r0)
    path, tight = solve_edge_level(route), solve_edge_level(route, tolerance=1e-5)
    assert abs(path.action - tight.action) <= path.action_error <= 1.2e-3 * path.action
    assert path.action < route.path.action


@pytest.mark.slow
def test_the_action_grows_as_the_square_of_the_distance_from_threshold():
    graph, recovery = problems.directed_graph(10), np.linspace(0.7, 1.4, 10)

    def solved(r0):
        model = problems.model_of(graph, r0=r0, alpha=recovery)
        return solve_edge_level(find_routes(model.epidemic)[0])

    threshold = 3 / solved(3).r0
    assert solved(0.99 * threshold) is None
    near, nearer = solved(1.02 * threshold), solved(1.01 * threshold)
    assert nearer.r0 == pytest.approx(1.01, abs=1e-5)
    assert near.action / nearer.action == pytest.approx(4, rel=0.03)


@pytest.mark.slow
def test_the_result_is_the_same_on_any_number_of_cores(monkeypatch):
    route = route_of("complete:n=130", r0=2)
    whole = solve_edge_level(route).action
    monkeypatch.setattr(equations, "_LEAST_BLOCK", 2000)
    one, two = (solve_edge_level(route, jobs=jobs).action for jobs in (1, 2))
    assert one == two == pytest.approx(whole, rel=1e-9)


def test_a_path_that_fails_its_checks_is_not_returned(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_MESHES", 1)  # so it is never checked by refinement
    with pytest.raises(ConvergenceError, match="failed its checks"):
        solve_edge_level(route_of("karate", r0=3))


def test_a_solve_keeps_to_its_budget_of_work():
    route = route_of("karate", r0=3)
    work = solve_edge_level(route).work
    assert 0.3 < work / edge_level_cost(route.epidemic)[0] < 3
    with pytest.raises(ConvergenceError, match="more work"):
        solve_edge_level(route, most_work=work / 2)


def test_a_graph_beyond_memory_is_refused_before_any_work(monkeypatch):
    route = route_of("karate", r0=3)
    monkeypatch.setattr(cost, "machine_memory", lambda: edge_level_cost(route.epidemic)[1] / 2)
    with pytest.raises(InputError, match=r"GB.*--theory node"):
        solve_edge_level(route, progress=lambda *_: pytest.fail("it started"))


def test_classes_of_nodes_are_refused():
    with pytest.raises(InputError, match="needs a graph"):
        solve_edge_level(route_of("mixed:n=100", r0=2))
