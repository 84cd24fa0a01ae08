from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize

from numeric import InputError, best_treatment, build_model, load_network, predict, solve_exactly
from numeric.control.objectives import action_objective, prevalence_objective
from numeric.io.plan_file import read_plan
from tests.problems import directed_graph, model_of

BIMODAL = "bimodal:n=200,low=5,high=50,fraction=0.1"
TWO_PARTS = nx.disjoint_union(nx.complete_graph(5), nx.wheel_graph(7))


@pytest.mark.parametrize("objective", [action_objective, prevalence_objective])
@pytest.mark.parametrize("source", [BIMODAL, directed_graph(12), TWO_PARTS], ids=str)
def test_gradients_match_finite_differences(objective, source):
    model, rng = model_of(source, r0=4), np.random.default_rng(0)
    rates, direction = rng.uniform(0.1, 0.5, (2, len(model.sizes)))
    up, down = (objective(model, rates + sign * 0.01 * direction)[0] for sign in (1, -1))
    assert objective(model, rates)[1] @ direction == pytest.approx((up - down) / 0.02, rel=1e-4)


@pytest.mark.parametrize("cost", ["per-class", "per-node"])
@pytest.mark.parametrize("source", ["karate", "powerlaw:n=100,gamma=2,kmin=2,kmax=20"])
def test_the_optimum_meets_its_conditions_and_beats_every_rule(source, cost):
    model = model_of(source, r0=4)
    control = best_treatment(model, 8, cost=cost)
    rates, costs = control.best.rates, model.sizes if cost == "per-node" else 1
    gains = -action_objective(model, rates)[1] / costs
    assert (rates * costs).sum() == pytest.approx(8)
    assert rates.min() == 0
    assert gains[rates > 0] == pytest.approx(gains.max(), rel=5e-3)
    assert control.best.action == pytest.approx(predict(replace(model, treatment=rates)).action)
    assert all(control.best.action <= rule.action for rule in control.baselines.values())


def test_the_master_equation_confirms_that_a_mix_beats_both_pure_plans():
    model = model_of(BIMODAL, beta=0.275)
    control = best_treatment(model, 3)
    plans = control.best.rates, np.array([3.0, 0]), np.array([0, 3.0])
    best, low, high = (solve_exactly(replace(model, treatment=plan)).log_time for plan in plans)
    assert control.weights(control.best)[1] == pytest.approx(0.5412, abs=0.005)
    assert best < min(low, high) - 5


@pytest.mark.parametrize("source", ["florentine", directed_graph(8), TWO_PARTS], ids=str)
def test_no_general_optimiser_finds_a_lower_r0(source):
    model = model_of(source, r0=4)
    matrix, sites = model.coupling.dense, len(model.sizes)
    peer = minimize(
        lambda rates: np.linalg.eigvals(matrix / (1 + rates)[:, None]).real.max(),
        np.full(sites, 5 / sites),
        bounds=[(0, 5)] * sites,
        constraints={"type": "eq", "fun": lambda rates: rates.sum() - 5},
    )
    assert peer.fun * 0.99 < best_treatment(model, 5).baselines["min_r0"].r0 < peer.fun * (1 + 1e-6)


def test_a_budget_that_ends_the_endemic_state():
    control = best_treatment(model_of("complete:n=10", r0=3), 50)
    assert (control.best.action, control.best.r0) == pytest.approx((0, 0.5))
    assert control.least_budget == pytest.approx(20)


def test_the_school(real_networks):
    model = build_model(load_network(real_networks / "salathe-school.txt"), r0=2)
    control = best_treatment(model, 250)
    plans = control.best, control.baselines["uniform"], control.baselines["degree"]
    assert [plan.action for plan in plans] == pytest.approx([24.125, 40.159, 29.7], rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "a b,0.5\n=c,2\n",
        "sep=;\nOur plan, May\nlabel;rate\na b;0,5\n=c;2\n",
        "# by hand\n\nRate;Label\r\n0,5;a b\r\n2;'=c\r\n",
        '"a b" 0.5\n# the hub\n=c   2',
        "\ufefflabel\trate\tweight\na b\t5e-1\t0.2\n=c\t2\t0.8\n",
    ],
)
def test_plans_as_people_type_them(tmp_path, text):
    (tmp_path / "plan").write_bytes(text.encode())
    assert read_plan(tmp_path / "plan", ["a b", "left out", "=c"]).tolist() == [0.5, 0, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("label,rate\na,1\nz,1", "line 3: unknown label 'z'"),
        ("z,1", "line 1: unknown label 'z'"),
        ("a,1\nb,-2", "line 2: the rate '-2' of 'b' is negative"),
        ("a,nan", "not a finite number"),
        ("a,1\na,2", "already given on line 1"),
        ("a,1,2", "expected 2 fields"),
        ("label,weight\na,1", "not a share"),
        ("label,rate,format_version\na,1,2", "later fadeout"),
        ("", "no rows"),
        ("label,rate\n", "no rows"),
    ],
)
def test_a_bad_plan_is_named_with_its_line(tmp_path, text, words):
    (tmp_path / "plan").write_text(text)
    with pytest.raises(InputError, match=words):
        read_plan(tmp_path / "plan", ["a", "b"])
