from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from numeric import build_model
from numeric.model.epidemic import Epidemic
from numeric.networks.coupling import lump
from numeric.paths.fields import guide, solver
from numeric.paths.fields.jacobian import coarse_jacobian
from numeric.paths.fields.response import Response
from numeric.paths.routes import find_routes
from numeric.paths.site_system import solve_sites_by_iamm
from numeric.runtime.cores import row_pool
from tests.problems import directed_graph, random_dynamics

pytestmark = pytest.mark.slow


def bipartite(few, many, r0):
    """SIRS on a complete bipartite graph, and the IAMM's action on its two classes."""
    epidemic = build_model(nx.complete_bipartite_graph(few, many), r0=r0, dynamics="sirs").epidemic
    contacts = lump(epidemic.contacts, np.repeat([0, 1], [few, many]))
    classes = Epidemic(epidemic.dynamics, contacts, epidemic.rates[:, [0, -1]])
    return epidemic, solve_sites_by_iamm(classes).action


@pytest.mark.parametrize(
    "options", [{"dynamics": random_dynamics(4, 1)}, {"dynamics": "sirs", "stages": 2}]
)
def test_the_coarse_jacobian_is_the_slope_of_the_response(options):
    epidemic = build_model(directed_graph(4), r0=3, alpha=[1, 2, 1, 3], **options).epidemic
    times = np.sinh(np.linspace(-2, 2, 12))
    amplitudes = 1 / (1 + np.exp([times, -times]))
    with row_pool(1) as over_rows:
        response = Response(epidemic, times, over_rows)

        def image(change):
            return response.restrict(response(response.prolong(amplitudes + change))).ravel()

        steps = 1e-4 * np.eye(24).reshape(24, 2, 12)
        slopes = np.column_stack([image(step) - image(-step) for step in steps]) / 2e-4
        jacobian = coarse_jacobian(response, response.prolong(amplitudes))
    assert jacobian.matrix == pytest.approx(slopes, abs=1e-6)


@pytest.mark.parametrize("patience", [solver._PATIENCE, 0], ids=["Anderson", "Newton-Krylov"])
def test_either_iteration_finds_the_action_of_several_blocks_of_sites(monkeypatch, patience):
    monkeypatch.setattr(solver, "_PATIENCE", patience)
    epidemic, action = bipartite(20, 55, 3)
    path = solver.solve_by_fields(epidemic)
    assert abs(path.action - action) <= path.action_error < 1e-4 * action


def test_a_path_starts_from_that_of_other_sites(monkeypatch):
    near = find_routes(bipartite(8, 20, 3)[0])[0]
    epidemic, action = bipartite(5, 20, 2.4)
    monkeypatch.delattr(solver, "own_guide")
    refined, rough = (find_routes(epidemic, near=near, rough=r)[0].path for r in (False, True))
    assert abs(refined.action - action) <= refined.action_error < 1e-4 * action
    assert len(rough.times) < len(refined.times)
    assert rough.action == pytest.approx(action, rel=1e-4)


def test_a_useless_neighbour_is_given_up():
    near = find_routes(bipartite(8, 20, 3)[0])[0]
    known = guide._SOLVED[near.component]
    guide.remember_guide(near.component, replace(known, amplitudes=-50 * known.amplitudes))
    epidemic, action = bipartite(5, 20, 2.4)
    assert find_routes(epidemic, near=near)[0].path.action == pytest.approx(action, rel=1e-5)
