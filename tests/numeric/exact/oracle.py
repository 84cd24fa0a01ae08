"""The master equation of any dynamics on a tiny graph, one individual at a time."""

from itertools import product

import networkx as nx
import numpy as np

from tests.problems import weighted


def dense_generator(model):
    """The generator among the states with someone infected, and those states."""
    dynamics, rates = model.dynamics, model.epidemic.rates
    contacts = model.structure.contacts.dense
    everything = product(dynamics.states, repeat=len(contacts))
    states = [state for state in everything if set(state) & set(dynamics.infected)]
    index = {state: number for number, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))
    for state in states:
        for (arrow, row), node in product(
            zip(dynamics.arrows, rates, strict=True), range(len(state))
        ):
            if state[node] == arrow.source:
                force = contacts[node] @ (np.array(state) == arrow.by) if arrow.by else 1
                after = (*state[:node], arrow.target, *state[node + 1 :])
                generator[index[state], index[state]] -= row[node] * force
                if after in index:
                    generator[index[state], index[after]] += row[node] * force
    return generator, states


def linked_cliques(count, size, link):
    """Cliques with unequal weights, so that they have no twins, joined in a row by weak links."""
    graph = nx.disjoint_union_all(weighted(nx.complete_graph(size), seed) for seed in range(count))
    graph.add_edges_from(((n * size, (n + 1) * size + 1) for n in range(count - 1)), weight=link)
    return graph
