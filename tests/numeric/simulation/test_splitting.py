import networkx as nx
import numpy as np
import pytest

from numeric import InputError, simulate, solve_exactly
from numeric.estimators.question import Question
from numeric.prediction.measurement import measure_time
from numeric.simulation.jobs import PILOT, Job
from numeric.simulation.pilot import run_pilot
from tests.benchmarks.coverage import linked_cliques
from tests.problems import (
    cliques_in_series,
    directed_graph,
    measured_by_predict,
    model_of,
    random_dynamics,
)

BISTABLE = "S -> I by I: beta; I -> R: alpha; R -> I by I: 30 * beta; R -> S: waning; waning = 0.3"


def check(model, *, precision=0.15, method="splitting", **start):
    found = measure_time(Question.of(model, **start), method=method, precision=precision)
    assert found.log_time == pytest.approx(
        solve_exactly(model, **start).log_time, abs=3.5 * found.log_time_error
    )
    assert found.log_time_error < 1.3 * precision
    assert not found.estimate.warnings
    return found


@pytest.mark.slow
@pytest.mark.parametrize("start", ["all", "endemic", "one"])
@pytest.mark.parametrize(
    ("source", "beta"),
    [("bimodal:n=80,low=5,high=50,fraction=0.1", 0.096), (directed_graph(8), 2.5)],
    ids=["classes", "graph"],
)
def test_each_start_agrees_with_the_master_equation(source, beta, start):
    found = check(model_of(source, beta=beta), precision=0.05, start=start)
    assert found.estimate.method == "splitting"


@pytest.mark.slow
@pytest.mark.parametrize(("states", "seed"), [(3, 0), (3, 2), (3, 3), (4, 0), (4, 2)])
def test_random_dynamics_agree_with_the_master_equation(states, seed):
    model = model_of(
        f"mixed:n={60 if states == 3 else 24}", r0=4, dynamics=random_dynamics(states, seed)
    )
    assert check(model).estimate.method == "splitting"


@pytest.mark.slow
def test_a_first_wave_that_usually_burns_out():
    model = model_of("mixed:n=300", r0=4, dynamics="sirs", parameters={"waning": 0.08})
    assert check(model, method="auto").estimate.survival.size


@pytest.mark.slow
@pytest.mark.parametrize(("source", "r0"), [("mixed:n=20", 60), ("complete:n=18", 25)])
def test_where_each_recovery_is_a_rare_event(source, r0):
    check(model_of(source, r0=r0), precision=0.1)


@pytest.mark.slow
def test_bistable_dynamics():
    model = model_of("mixed:n=70", r0=0.3, dynamics=BISTABLE)
    assert check(model, method="auto").log_time > 5


def test_auto_splits_only_when_waiting_would_be_long():
    short, long = (check(model_of(f"mixed:n={n}", r0=2), method="auto") for n in (20, 100))
    assert (short.estimate.method, long.estimate.method) == ("direct", "tilted")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sizes", "weight", "start", "chained"),
    [
        ((16, 16), 0, "all", True),
        ((16, 14), 1e-13, "all", True),
        ((14, 16, 12), 1e-5, "all", True),
        ((16, 14), 1e-5, "one", True),
        ((16, 14), 1e-2, "all", False),
    ],
)
def test_parts_that_clear_in_turn(sizes, weight, start, chained):
    found = check(model_of(linked_cliques(sizes, weight), beta=0.4), start=start)
    assert found.estimate.method == "splitting"
    assert any("Markov chain" in note for note in found.notes) == chained


@pytest.mark.slow
def test_parts_are_found_although_one_clears_in_the_pilot_run():
    model = model_of(linked_cliques((14, 12), 1e-5), beta=0.45)
    found = measure_time(Question.of(model), method="splitting", precision=0.15, seed=575)
    pilot = run_pilot(found.setting, Job(found.setting.key(PILOT)), 0, 0)
    assert pilot.relaxation > 100 * found.setting.relaxation
    assert any("Markov chain" in note for note in found.notes)
    exact = solve_exactly(model).log_time
    assert found.log_time == pytest.approx(exact, abs=3.5 * found.log_time_error)


@pytest.mark.slow
def test_a_weaker_mutant_that_takes_over_ends_the_infection_sooner():
    stronger = "S -> I by I: beta; I -> S: alpha"
    arrows = f"{stronger}; S -> J by J: 0.7 * beta; J -> S: alpha; I -> J: 1e-4"
    found = check(model_of("mixed:n=70", r0=4.2, dynamics=arrows), method="auto", precision=0.2)
    assert found.log_time < solve_exactly(model_of("mixed:n=70", r0=4.2)).log_time - 10


@pytest.mark.slow
def test_components_in_series_die_out_in_turn():
    check(model_of(cliques_in_series(24), r0=4), precision=0.1)


@pytest.mark.slow
def test_a_component_that_theory_ranks_low_is_not_left_out():
    # Theory gives the ring the larger action, but it dies out at once.
    clique = nx.complete_graph(12)
    model = model_of(nx.disjoint_union(nx.cycle_graph(600), clique), beta=0.65)
    found = measure_time(Question.of(model), precision=0.2)
    exact = solve_exactly(model_of(clique, beta=0.65))
    assert found.log_time == pytest.approx(exact.log_time, abs=3.5 * found.log_time_error)


@pytest.mark.slow
def test_error_bars_cover_the_truth():
    model = model_of("mixed:n=50", r0=2)
    exact = solve_exactly(model).log_time
    found = [measured_by_predict(model, effort=0.5, seed=seed) for seed in range(25)]
    scores = np.array([(each.value - exact) / each.error for each in found])
    assert (np.abs(scores) < 1.96).sum() >= 21
    assert np.sqrt(np.mean(scores**2)) > 0.6


def test_a_budget_gives_one_answer_on_any_number_of_cores_or_none():
    model = model_of(linked_cliques((12, 10), 1e-2), beta=0.4)
    one, two = (measured_by_predict(model, jobs=jobs) for jobs in (1, 2))
    assert (one.method, one.value) == ("splitting", two.value)
    assert one.record.events == two.record.events
    assert measured_by_predict(model, effort=5e-4) is None
    assert measured_by_predict(model_of("mixed:n=100000", r0=2), effort=0.5) is None


@pytest.mark.parametrize("r0", [0.5, 1.0])
def test_a_budget_serves_below_and_at_threshold(r0):
    model = model_of("mixed:n=200", r0=r0)
    found = measured_by_predict(model, effort=0.05)
    assert found.value == pytest.approx(solve_exactly(model).log_time, abs=3.5 * found.error)


@pytest.mark.parametrize("r0", [2, 0.5])
def test_a_billion_nodes_are_refused_at_once(r0):
    with pytest.raises(InputError, match="too long"):
        simulate(model_of("mixed:n=1e9", r0=r0), theory=False)
