"""The compiled loops follow the master equation, which is written out here from the arrows."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import linalg, stats

from numeric.runtime.random_numbers import alias_table
from numeric.simulation.jobs import Job
from numeric.simulation.kernels.graph_tables import NODE_BITS
from numeric.simulation.kernels.pause import after_fall
from numeric.simulation.simulator import Simulator, simulator_for
from symbolic.dynamics.dynamics import MOST_STATES
from tests.problems import directed_graph, model_of, random_dynamics

DYNAMICS = ["sis", *(random_dynamics(states, seed) for states in (3, 4) for seed in range(4))]
RUNS = 20_000


def generator_of(epidemic, site_of):
    """Over the states of the individuals, of whom number k lives at `site_of[k]`."""
    shape, contacts = epidemic.dynamics.shape, epidemic.contacts.dense / epidemic.sizes
    states = list(product(range(shape.states), repeat=len(site_of)))
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        if not epidemic.infected[list(state)].any():
            continue
        for source, target, by, rates in zip(*shape[1:], epidemic.rates, strict=True):
            for k in np.flatnonzero(np.equal(state, source)):
                site = site_of[k]
                force = 1 if by < 0 else contacts[site, site_of] @ np.equal(state, by)
                generator[row, states.index((*state[:k], target, *state[k + 1 :]))] += (
                    rates[site] * force
                )
    return np.array(states), generator - np.diag(generator.sum(axis=1))


def advance_with_pauses(simulator, replicas, duration, job):
    """As `advance`, but each replica is paused at every fall of its score, and goes on again."""
    pause = after_fall(np.linspace(1, 3, len(simulator.sizes)), 0.5)
    left, ends, rounds = np.full(len(replicas), duration), np.full(len(replicas), np.inf), 0
    while len(due := np.flatnonzero(np.isinf(ends) & (left > 0))):
        running = replicas[due]
        ran, extinct = simulator.advance_until(running, left[due], pause, job)
        replicas[due], left[due], rounds = running, left[due] - ran, rounds + 1
        ends[due[extinct]] = duration - left[due[extinct]]
    assert rounds > 2
    return ends


ADVANCES = pytest.mark.parametrize("advance", [Simulator.advance, advance_with_pauses])


def check_law(epidemic, simulator, advance, site_of, *, padding=0):
    """The mean counts at one time, and the law of the time of extinction before it."""
    states, generator = generator_of(epidemic, site_of)
    first, sites, deadline = epidemic.infectious[0], len(epidemic.sizes), 1.5
    start = (states == first).all(axis=1)
    counts = np.zeros((simulator.states, sites + padding), int)
    counts[first, :sites], counts[0, sites:] = epidemic.sizes, 1
    replicas = simulator.copies(counts, RUNS)
    ends = advance(simulator, replicas, deadline, Job((0,)))

    members = (states[:, None, :, None] == np.arange(simulator.states)[:, None, None]) & (
        site_of[:, None] == np.arange(sites)
    )
    means = np.tensordot(start @ linalg.expm(generator * deadline), members.sum(axis=2), 1)
    found = simulator.counts(replicas)[:, :, :sites]
    assert (np.abs(found.mean(axis=0) - means) < 4.5 * found.std(axis=0) / RUNS**0.5 + 1e-3).all()
    over = ~epidemic.infected[states].any(axis=1)
    for time in (0.3, 0.7, 1.1):
        chance = start @ linalg.expm(generator * time) @ over
        assert stats.binomtest(int((ends < time).sum()), RUNS, chance).pvalue > 1e-4


@ADVANCES
@pytest.mark.parametrize("bystanders", [0, 1], ids=["all clocks", "active nodes"])
@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_graphs_with_weights_directions_and_rates_by_node(dynamics, bystanders, advance):
    graph = directed_graph(3)
    values = {"alpha": np.array([0.7, 1, 2.5]), "beta": np.array([2, 0.5, 1])}
    model = replace(model_of(graph, beta=1.2, dynamics=dynamics), site_values=values)
    # An edge from a node that is never infected leaves the law as it is, but its clock rings
    # so often that attempts are drawn from the active nodes.
    graph.add_weighted_edges_from([(3, 0, 1e3)] * bystanders)
    values = {name: np.append(each, [1] * bystanders) for name, each in values.items()}
    padded = replace(model_of(graph, beta=1.2, dynamics=dynamics), site_values=values)
    simulator = simulator_for(padded.epidemic, is_graph=True)
    check_law(model.epidemic, simulator, advance, np.arange(3), padding=bystanders)


@ADVANCES
@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_classes(dynamics, advance):
    model = model_of("bimodal:n=300,low=2,high=9,fraction=0.4", beta=0.3, dynamics=dynamics)
    contacts = replace(model.epidemic.contacts, sizes=np.array([2.0, 1.0]))
    epidemic = replace(model.epidemic, contacts=contacts)
    check_law(epidemic, simulator_for(epidemic, is_graph=False), advance, np.array([0, 0, 1]))


def rates_of_clocks(clocks, states):
    """The generator that the table of all clocks implies, without its diagonal."""
    kept, words = clocks.slots["cut"] / 2**32, clocks.slots["clocks"].T.ravel().tolist()
    outcomes = clocks.outcomes["state"].reshape(-1, MOST_STATES, MOST_STATES)
    rows = {tuple(state): row for row, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    for word, share in zip(words, np.append(kept, 1 - kept) / len(kept), strict=True):
        rest, target = divmod(word, 2**NODE_BITS)
        channel, source = divmod(rest, 2**NODE_BITS)
        for state, row in rows.items():
            new = outcomes[channel, state[target], state[source]]
            rates[row, rows[*state[:target], new, *state[target + 1 :]]] += share * clocks.rate
    return rates - np.diag(rates.diagonal())


@pytest.mark.parametrize("beta", [0.05, 0.4])
@pytest.mark.parametrize("dynamics", [*DYNAMICS, "sirs", "seirs"])
def test_shared_clocks_give_every_move_its_rate(dynamics, beta):
    values = {"alpha": np.array([0.7, 1, 2.5, 0.01]), "beta": np.array([2, 0.5, 1, 1])}
    model = replace(model_of(directed_graph(4), beta=beta, dynamics=dynamics), site_values=values)
    states, generator = generator_of(model.epidemic, np.arange(4))
    alive = model.epidemic.infected[states].any(axis=1)
    found = rates_of_clocks(simulator_for(model.epidemic, is_graph=True).clocks, states)
    assert found[alive] == pytest.approx(generator.clip(0)[alive], abs=1e-7)


def test_arrows_that_need_different_states_share_a_clock():
    model = model_of("karate", beta=0.125, dynamics="sirs", parameters={"waning": 1})
    simulator = simulator_for(model.epidemic, is_graph=True)
    infection = 0.125 * model.epidemic.contacts.matrix.sum(axis=1)
    assert simulator.most_rate == pytest.approx(np.maximum(infection, 1).sum())


def test_alias_tables_hold_the_weights():
    weights = np.random.default_rng(0).lognormal(sigma=2, size=200)
    cuts, others = alias_table(weights, np.array([0, 200]))
    kept = cuts / 2**32
    held = kept + np.bincount(others, 1 - kept, 200)
    assert held / 200 == pytest.approx(weights / weights.sum(), abs=1e-9)
