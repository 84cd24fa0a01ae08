"""The parts of the relaxation solver that only large or slow cases reach."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from numeric.networks import products
from numeric.paths.relaxation import anderson, coupled_step, forces, solver, steps
from numeric.paths.relaxation.anderson import Anderson
from numeric.paths.relaxation.solver import solve_by_relaxation
from numeric.runtime.cores import row_pool
from tests import problems
from tests.problems import epidemic_of


@pytest.mark.parametrize(
    ("module", "limit", "r0"),
    [
        (steps, "_COMPILED_POINTS", 3),
        (forces, "_LARGE_ENTRIES", 3),
        (coupled_step, "_DIRECT_SITES", 1.02),
        (anderson, "_SAMPLED_ENTRIES", 3),
    ],
    ids=["compiled steps", "compiled forces", "compiled Krylov method", "sampled residual"],
)
def test_each_route_for_large_cases_finds_the_same_path(monkeypatch, module, limit, r0):
    epidemic = epidemic_of(problems.directed_graph(12), r0=r0)
    plain = solve_by_relaxation(epidemic)
    monkeypatch.setattr(module, limit, 0)
    tuned = solve_by_relaxation(epidemic)
    assert tuned.action == pytest.approx(plain.action, rel=1e-8)
    assert tuned.x == pytest.approx(plain.x, abs=1e-4 * plain.x.max())


@pytest.mark.parametrize("directed", [False, True])
def test_a_well_filled_graph_has_the_same_path_by_dense_products(monkeypatch, directed):
    graph = nx.gnp_random_graph(330, 0.3, seed=1, directed=directed)
    dense = epidemic_of(graph, r0=2)
    assert isinstance(products.for_products(dense.coupling.matrix), np.ndarray)
    action = solve_by_relaxation(dense).action
    monkeypatch.setattr(products, "_LEAST_FILL", 2)
    assert action == pytest.approx(solve_by_relaxation(epidemic_of(graph, r0=2)).action, rel=1e-9)


@pytest.mark.parametrize("graph", ["ba:n=60,m=3", problems.directed_graph(60)], ids=["ba", "di"])
def test_single_precision_in_stages_stays_within_the_stated_error(monkeypatch, graph):
    epidemic = epidemic_of(graph, r0=2)
    exact = solve_by_relaxation(epidemic, tolerance=1e-9)
    monkeypatch.setattr(solver, "_SINGLE_CELLS", 0)
    monkeypatch.setattr(forces, "_BLOCK_WORK", 150)
    monkeypatch.setattr(forces, "_LARGE_ENTRIES", 0)
    path = solve_by_relaxation(epidemic)
    assert path.x.dtype == np.float32
    assert abs(path.action - exact.action) <= path.action_error < 1e-5 * exact.action


@pytest.mark.slow
def test_sliding_fronts_reach_the_path_of_the_plain_iteration_in_far_fewer_sweeps(monkeypatch):
    epidemic = epidemic_of(problems.weighted(nx.cycle_graph(24, nx.DiGraph)), r0=20)
    sweeps, each_block = [], forces.Forces.each_block

    def counted(*arguments):
        sweeps[-1] += 1
        return each_block(*arguments)

    def solved(method):
        sweeps.append(0)
        with row_pool(1) as over_rows, np.errstate(all="ignore"):
            return solver._relax(epidemic, method, None, 1e-6, over_rows, lambda *_: None)

    monkeypatch.setattr(forces.Forces, "each_block", counted)
    fast, slow = solved(solver._Method.SLIDING), solved(solver._Method.PSEUDO_TIME)
    assert abs(fast.action - slow.action) <= fast.action_error + slow.action_error
    assert sweeps[0] < sweeps[1] / 3


def test_anderson_solves_a_linear_problem_in_as_many_steps_as_it_has_rates():
    rates, state = np.repeat([0.999, 0.9, -1.5], 4)[None], np.zeros((1, 12))
    with row_pool(1) as over_rows:
        accelerator = Anderson(np.ones(12), state.shape, over_rows, damping=0.7)
        for _ in range(6):
            accelerator.advance(state, rates * state + 1)
    assert state == pytest.approx(1 / (1 - rates), rel=1e-6)


@pytest.mark.slow
def test_an_ordinary_graph_needs_no_compiler():
    script = (
        "import sys, numeric\n"
        "from numeric.paths.routes import find_routes\n"
        "for r0 in (1.02, 3):\n"
        "    model = numeric.build_model(numeric.load_network('karate'), r0=r0)\n"
        "    find_routes(model.epidemic)\n"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
