import math
import time
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, stats

from numeric import InputError, simulate, solve_exactly
from numeric.prediction.comparison import settled_density, theory_in_views
from numeric.simulation.survival import censored_log_mean
from tests.problems import directed_graph, generator_of, model_of

BIMODAL = "bimodal:n=200,low=5,high=50,fraction=0.1"


def misses(simulation, exact):
    return abs(simulation.log_time - exact.log_time) / simulation.log_time_error


@pytest.mark.parametrize("bystanders", [0, 1000], ids=["all clocks", "active nodes"])
def test_direct_times_follow_the_master_equation_on_a_weighted_directed_graph(bystanders):
    graph = directed_graph(6)
    treatment = np.linspace(0, 1.5, 6)
    generator = generator_of(replace(model_of(graph, beta=1.5), treatment=treatment))
    # Nodes that are all but out of reach leave the law as it is, and make the infection sparse.
    graph.add_weighted_edges_from((0, 6 + n, 1e-14) for n in range(bystanders))
    model = replace(model_of(graph, beta=1.5), treatment=np.pad(treatment, (0, bystanders)))
    start = [str(node) for node in range(6)]
    times = np.exp(
        simulate(model, method="direct", runs=1900, infected=start, theory=False).estimate.log_times
    )
    rates, modes = linalg.eig(generator)
    weights = modes[-1] * linalg.solve(modes, np.ones(len(modes)))
    law = stats.kstest(times, lambda t: 1 - (np.exp(np.outer(t, rates)) @ weights).real)
    assert len(times) == 1900
    assert law.pvalue > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("start", ["all", "endemic", "one"])
@pytest.mark.parametrize(
    ("source", "beta"),
    [("bimodal:n=80,low=5,high=50,fraction=0.1", 0.096), (directed_graph(8), 2.5)],
    ids=["classes", "graph"],
)
def test_each_start_agrees_with_the_master_equation(source, beta, start):
    model = model_of(source, beta=beta)
    simulation = simulate(model, method="direct", start=start, precision=0.03, theory=False)
    assert simulation.log_time_error <= 0.03
    assert misses(simulation, solve_exactly(model, start=start)) < 3.5


@pytest.mark.slow
def test_error_bars_cover_the_truth():
    model = model_of("star:n=12", beta=0.6)
    exact = solve_exactly(model)
    options = {"method": "direct", "precision": 0.1, "theory": False}
    scores = np.array([misses(simulate(model, seed=seed, **options), exact) for seed in range(25)])
    assert (scores < 1.96).sum() >= 21
    assert np.sqrt(np.mean(scores**2)) > 0.6


@pytest.mark.parametrize("start", ["all", "one"])
def test_an_outbreak_that_burns_out(start):
    model = model_of("mixed:n=50", r0=2, dynamics="sir")
    assert misses(simulate(model, start=start), solve_exactly(model, start=start)) < 3.5


@pytest.mark.slow
def test_rare_take_offs_are_waited_for_or_warned_of():
    graph = nx.complete_graph(16, nx.DiGraph)
    graph.add_weighted_edges_from(("seed", node, 2e-4) for node in range(16))
    model, start = model_of(graph, r0=3), {"infected": ["seed"]}
    assert misses(simulate(model, method="direct", **start), solve_exactly(model, **start)) < 3.5
    assert "far above" in simulate(model, method="direct", runs=500, **start).warnings[-1]


def test_a_cut_off_before_the_run_has_settled_gives_only_a_bound():
    simulation = simulate(model_of("mixed:n=60", r0=2), start="one", max_time=3, runs=2000)
    assert simulation.log_time is None


def test_a_class_with_no_links_cannot_take_off():
    model = model_of("bimodal:n=1000,low=0,high=10,fraction=0.99", r0=6)
    exact = solve_exactly(model, infected=["0"])
    assert exact.log_time == pytest.approx(0)
    assert misses(simulate(model, infected=["0"]), exact) < 3.5


@pytest.mark.parametrize("method", ["direct", "splitting"])
def test_the_seed_alone_decides_the_result(method):
    model = model_of("karate", r0=2.5)
    one, two, other = (
        simulate(model, method=method, precision=0.1, seed=seed, jobs=jobs, theory=False).summary()
        for seed, jobs in [(1, 1), (1, 2), (2, 2)]
    )
    assert (one["log_time"], one["events"]) == (two["log_time"], two["events"])
    assert one["log_time"] != other["log_time"]


def test_events_are_real_changes_of_state():
    assert simulate(model_of("karate", beta=0), runs=10).estimate.events == 340


def test_cut_off_runs_are_censored_and_not_counted_as_extinct():
    model = model_of("mixed:n=20", r0=2)
    simulation = simulate(model, max_time=20, runs=4000)
    assert simulation.estimate.censored > 2000
    assert misses(simulation, solve_exactly(model)) < 3.5
    assert simulation.estimate.log_quantile(0.95) is None


def test_when_all_are_cut_off_there_is_only_a_bound():
    estimate = simulate(model_of("mixed:n=500", r0=2), max_time=10).estimate
    assert estimate.log_time is None
    assert math.log(8) < estimate.log_time_lower_bound < math.log(10)


def test_without_censoring_the_mean_is_plain():
    times = np.array([1.0, 2, 6])
    expected = math.log(3), stats.sem(times) / 3
    assert censored_log_mean(times, np.ones(3, bool)) == pytest.approx(expected)


@pytest.mark.parametrize(("method", "nodes"), [("direct", 30), ("splitting", 100)])
def test_an_interrupt_gives_the_estimate_so_far(method, nodes):
    estimates = []

    def interrupt(stage, done):
        if len(estimates) > 1:
            raise KeyboardInterrupt
        time.sleep(0.001)

    model = model_of(f"mixed:n={nodes}", r0=2)
    options = {"progress": interrupt, "on_update": estimates.append}
    simulation = simulate(model, method=method, precision=1e-4, **options)
    assert simulation.partial
    assert misses(simulation, solve_exactly(model)) < 4


def test_the_histogram_is_the_quasi_stationary_law_and_the_action_is_beside_it():
    model = model_of("mixed:n=30", r0=2)
    simulation = simulate(model, method="direct", runs=400)
    at, density = settled_density(simulation)
    law = np.exp(solve_exactly(model).log_chance_of_total())
    assert density == pytest.approx(law[np.rint(30 * at).astype(int) - 1] / law.max(), abs=0.03)
    theory = theory_in_views(simulation)
    free = 1 - theory.optimal[:, 2]
    assert theory.action == pytest.approx(30 * (free * np.log(2 * free) - free + 0.5), abs=0.01)


def test_runs_die_out_along_the_optimal_path_and_not_the_deterministic_one():
    simulation = simulate(model_of(BIMODAL, beta=0.07), method="direct", runs=300)
    theory = theory_in_views(simulation)
    low, high, _ = simulation.estimate.prehistory.T
    midway = np.abs(low / theory.optimal[0, 0] - 0.5) < 0.1
    optimal, deterministic = (
        np.interp(low[midway].mean(), *path[:, :2].T)
        for path in (theory.optimal[::-1], theory.deterministic)
    )
    assert abs(high[midway].mean() - optimal) < abs(high[midway].mean() - deterministic)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "guess"}, "unknown method"),
        ({"precision": 0}, "positive"),
        ({"precision": 1e-200}, "precision"),
        ({"by": -1}, "--by"),
        ({"theory": "best"}, "unknown theory"),
        ({"runs": "many"}, "whole number"),
        ({"runs": 0}, "--runs"),
        ({"max_time": 5, "method": "splitting"}, "--max-time"),
        ({"infected": ["nobody"]}, "no label 'nobody'"),
        ({"start": "some"}, "unknown start"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        simulate(model_of("karate", r0=2), **options)
