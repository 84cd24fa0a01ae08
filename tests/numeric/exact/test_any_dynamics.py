import math

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

from numeric import solve_exactly
from numeric.exact.equation import exact_log_time, exact_work
from numeric.model.equilibria import endemic_state
from tests.numeric.exact.oracle import dense_generator
from tests.problems import directed_graph, model_of, random_dynamics

BISTABLE = "S -> I by I: beta; I -> R: alpha; R -> I by I: 6 * beta; R -> S: 0.1"
STIFLING = "S -> I by I: beta; I -> R by I: 0.3; I -> S: alpha; R -> S: 1"
DISEASES = ["sir", "seirs", BISTABLE, STIFLING, random_dynamics(3, 2), random_dynamics(3, 3)]


@pytest.mark.parametrize("dynamics", DISEASES)
@pytest.mark.parametrize(
    "graph", [directed_graph(4), nx.lollipop_graph(3, 1)], ids=["arcs", "twins"]
)
def test_any_dynamics_agree_with_their_dense_generator(graph, dynamics):
    model = model_of(graph, beta=1.3, dynamics=dynamics)
    generator, states = dense_generator(model)
    times = np.linalg.solve(-generator, np.ones(len(states)))
    everyone = states.index(("I",) * 4)
    singles = [n for n, state in enumerate(states) if sorted(state) == ["I", "S", "S", "S"]]

    solution = solve_exactly(model, by=2)
    assert solution.log_time == pytest.approx(math.log(times[everyone]), abs=1e-10)
    assert exact_log_time(model, start="one")[0] == pytest.approx(math.log(times[singles].mean()))
    survival = expm(2 * generator)[everyone].sum()
    assert solution.log_chance_by == pytest.approx(math.log1p(-survival), abs=2e-8)
    if dynamics == "sir":
        assert solution.prevalence is None
    else:
        slowest = -np.linalg.eigvals(generator).real.max()
        assert solution.log_time_quasi_stationary == pytest.approx(-math.log(slowest))


def test_a_start_in_the_endemic_state():
    model = model_of(nx.lollipop_graph(3, 1), r0=3, dynamics="sirs")
    generator, states = dense_generator(model)
    x = dict(zip(model.dynamics.states, endemic_state(model.epidemic).x, strict=True))
    law = [math.prod(x[name][node] for node, name in enumerate(state)) for state in states]
    time = np.average(np.linalg.solve(-generator, np.ones(len(states))), weights=law)
    assert solve_exactly(model, start="endemic").log_time == pytest.approx(math.log(time))


def test_a_class_model_is_the_complete_graph():
    rates = {"dynamics": "seirs", "parameters": {"onset": 2}}
    mixed = solve_exactly(model_of("mixed:n=12", beta=6, **rates))
    graph = solve_exactly(model_of("complete:n=12", beta=0.5, **rates))
    assert mixed.log_time == pytest.approx(graph.log_time, abs=1e-9)
    assert mixed.counts.shape == (mixed.states - 1, 3)
    infected = np.exp(mixed.log_chances) @ mixed.counts[:, :2].sum(axis=1)
    assert mixed.prevalence == pytest.approx(infected / 12)


def test_the_work_rises_with_size_and_is_infinite_out_of_reach():
    work = [exact_work(model_of(nx.cycle_graph(n), r0=2)) for n in (8, 14, 20, 24, 25)]
    assert work == sorted(work)
    assert work[-2] < work[-1] == math.inf
    assert exact_work(model_of("ba:n=2000,m=3", r0=2)) == math.inf
    assert exact_work(model_of("star:n=200", r0=2)) < 1e8
