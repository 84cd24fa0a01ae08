"""Any dynamics on a graph, as the tables that `graph.advance` reads.

This is Harris's graphical construction. Poisson clocks ring on nodes and on edges, whatever the
state. A ring is an *attempt*: if the nodes are in the states that one of the clock's arrows needs,
the target takes that arrow, and otherwise nothing happens. Arrows that need different states can
share a clock. The arrows that do so form a *channel*.

A node's own arrows can share the clocks on its incoming edges too. In SIS such a ring infects the
target if it is susceptible and the source is not, and cures it if it is infected. Attempts at a
node then come at about the larger of the two rates, and not at their sum.
"""

from typing import NamedTuple

import numpy as np

from numeric.arrays import Bools, Floats, Ints
from numeric.model.epidemic import Epidemic
from numeric.runtime.random_numbers import alias_table
from symbolic.dynamics.dynamics import MOST_STATES, SPONTANEOUS

INACTIVE = 255  # the bin of a node that can start no attempt in its present state
LOAD_UNIT = 2**23  # whole numbers up to twice this are exact in single precision
_WHOLE_RATE = 2**30  # a node's own rate, in the whole numbers by which its edges take it over

# A clock is one word: from the top, its channel, its source node and its target node.
NODE_BITS = 27
_MOST_CHANNELS = 2 ** (64 - 2 * NODE_BITS)
# A slot of an alias table holds a cut, its own clock and that of its alias.
SLOT = np.dtype([("cut", np.uint32), ("clocks", np.uint64, 2)])
OUTCOME = np.dtype([("state", np.uint8), ("infected_gained", np.int8)])


class Channel(NamedTuple):
    arrows: list[int]
    rates: Floats  # for each target node; a clock on an edge multiplies it by the edge's weight
    on_edges: bool


class AllClocks(NamedTuple):
    """For attempts drawn from all clocks."""

    outcomes: np.ndarray  # [channel, state of the target, state of the source], flattened
    slots: np.ndarray
    loads: Floats  # [state, node]: `ActiveNodes.rates` in parts of LOAD_UNIT of all clocks' rate
    infected: Ints  # 1 for each infected state
    rate: float


class ActiveNodes(NamedTuple):
    """For attempts drawn only from the clocks whose source can act in its present state."""

    rates: Floats  # [state, node]: of its own clocks, and of those on its edges if infectious
    own_rates: Floats  # [state, node]: the first of those
    bins: Ints  # [state, node]; rates in one bin differ by less than a factor of 2
    bin_starts: Ints
    bin_rates: Floats  # the largest in each bin
    # `slots` holds one alias table for each [state, node], and then one for each node's edges.
    table_starts: Ints
    slots: np.ndarray
    susceptible_can_act: bool


def graph_tables(epidemic: Epidemic) -> tuple[AllClocks, ActiveNodes]:
    channels = _channels(epidemic)
    active = _active_nodes(epidemic, channels)
    channels, words, rates = _shared_clocks(epidemic, channels)
    rate = float(rates.sum())
    clocks = AllClocks(
        outcomes_of(epidemic, channels),
        slots_of(words, rates, np.array([0, len(words)])),
        np.rint(active.rates / rate * LOAD_UNIT).astype(np.float32),
        epidemic.infected.astype(np.int64),
        rate,
    )
    return clocks, active


def _active_nodes(epidemic: Epidemic, channels: list[Channel]) -> ActiveNodes:
    states, nodes = epidemic.dynamics.shape.states, np.arange(epidemic.contacts.sites)

    def own_clocks(numbers: list[int]) -> tuple[np.ndarray, np.ndarray]:
        rates = np.array([channels[number].rates for number in numbers]).T.ravel()
        return clock_words(np.array(numbers), nodes[:, None], nodes[:, None]).ravel(), rates

    own = [number for number, channel in enumerate(channels) if not channel.on_edges]
    own_by_state = [
        [number for number in own if state in _states_left(epidemic, channels[number])]
        for state in range(states)
    ]
    edge_words, edge_rates, edge_counts = _edge_clocks(epidemic, channels)
    words, rates = (
        np.concatenate(part)
        for part in zip(*map(own_clocks, own_by_state), (edge_words, edge_rates), strict=True)
    )
    del edge_words, edge_rates
    counts = np.append(np.repeat(list(map(len, own_by_state)), len(nodes)), edge_counts)
    starts = np.append(0, np.cumsum(counts))
    totals = np.bincount(np.arange(len(counts)).repeat(counts), rates, len(counts))
    own_rates: Floats = totals[: -len(nodes)].reshape(states, -1).astype(float)
    active_rates = own_rates.copy()
    active_rates[epidemic.infectious] += totals[-len(nodes) :]
    return ActiveNodes(
        active_rates,
        own_rates,
        *_bins(active_rates),
        starts,
        slots_of(words, rates, starts),
        bool(own_by_state[0]),
    )


def _shared_clocks(epidemic: Epidemic, plain: list[Channel]) -> tuple[list[Channel], Ints, Floats]:
    """All clocks and their rates, once edges have taken over what they can of nodes' own rates.

    The channels that are returned are the `plain` ones, and then those that join two of them.
    """
    incoming, nodes = epidemic.contacts.matrix, np.arange(epidemic.contacts.sites, dtype=np.uint32)
    targets, channels, parts = nodes.repeat(np.diff(incoming.indptr)), list(plain), []
    left = {number: each.rates.copy() for number, each in enumerate(plain) if not each.on_edges}
    for number, channel in enumerate(plain):
        if not channel.on_edges:
            continue
        rates, numbers = incoming.data * channel.rates[targets], np.full(len(targets), number, "u2")
        for own, own_rates in left.items():
            if _states_left(epidemic, channel) & _states_left(epidemic, plain[own]):
                continue
            shared = _fitting(rates * (numbers == number), own_rates[targets], incoming.indptr)
            if shared.any() and len(channels) < _MOST_CHANNELS:
                own_rates -= np.bincount(targets, rates * shared, len(nodes))
                numbers[shared] = len(channels)
                channels.append(channel._replace(arrows=channel.arrows + plain[own].arrows))
        parts.append((clock_words(numbers, incoming.indices, targets), rates))
    for own, own_rates in left.items():  # rounding can leave -1e-17
        parts.append((clock_words(np.array(own), nodes, nodes), own_rates.clip(0)))
    words, rates = (np.concatenate(part) for part in zip(*parts, strict=True))
    return channels, words, rates


def _fitting(rates: Floats, limits: Floats, starts: Ints) -> Bools:
    """In each range between two `starts`, the first positive `rates` whose sum is in its limit.

    They are summed as whole numbers, rounded up, so that no range takes on another's rounding.
    """
    small = (rates > 0) & (rates <= limits)
    shares = np.divide(rates, limits, out=np.zeros(len(rates)), where=small)
    sums = np.zeros(len(rates) + 1, np.int64)
    np.cumsum(np.ceil(shares * _WHOLE_RATE).astype(np.int64), out=sums[1:])
    return small & (sums[1:] <= (sums[starts[:-1]] + _WHOLE_RATE).repeat(np.diff(starts)))


def _states_left(epidemic: Epidemic, channel: Channel) -> set[int]:
    """The states of a target in which a ring of the channel can change it."""
    return {epidemic.dynamics.shape.sources[arrow] for arrow in channel.arrows}


def _channels(epidemic: Epidemic) -> list[Channel]:
    """The slowest arrow opens a channel, and each that can share it has that rate taken off."""
    shape, left, channels = epidemic.dynamics.shape, epidemic.rates.copy(), []
    for slowest in np.argsort(left.sum(axis=1), kind="stable").tolist():
        rates, on_edges = left[slowest].copy(), shape.bys[slowest] != SPONTANEOUS
        if not rates.any():
            continue
        arrow_of = {(shape.sources[slowest], shape.bys[slowest]): slowest}
        for arrow, (source, by) in enumerate(zip(shape.sources, shape.bys, strict=True)):
            if (by != SPONTANEOUS) == on_edges and (left[arrow] >= rates).all():
                arrow_of.setdefault((source, by), arrow)
        channels.append(Channel(list(arrow_of.values()), rates, on_edges))
        left[channels[-1].arrows] -= rates
    return channels


def outcomes_of(epidemic: Epidemic, channels: list[Channel]) -> np.ndarray:
    shape, infected = epidemic.dynamics.shape, epidemic.infected.astype(int)
    outcomes = np.zeros((len(channels), MOST_STATES, MOST_STATES), OUTCOME)
    outcomes["state"] = np.arange(MOST_STATES)[:, None]
    for table, channel in zip(outcomes, channels, strict=True):
        for arrow in channel.arrows:
            old, new, by = shape.sources[arrow], shape.targets[arrow], shape.bys[arrow]
            table[old, slice(None) if by == SPONTANEOUS else by] = (
                new,
                infected[new] - infected[old],
            )
    return outcomes.ravel()


def _edge_clocks(epidemic: Epidemic, channels: list[Channel]) -> tuple[np.ndarray, ...]:
    """The clocks on edges and their rates, in order of source, and how many each source has."""
    outgoing = epidemic.contacts.adjoint.matrix
    numbers = [number for number, channel in enumerate(channels) if channel.on_edges]
    degrees, targets = np.diff(outgoing.indptr), outgoing.indices
    sources = np.arange(len(degrees), dtype=np.uint32).repeat(degrees)
    rates = np.empty((outgoing.nnz, len(numbers)))
    for column, number in enumerate(numbers):
        rates[:, column] = outgoing.data * channels[number].rates[targets]
    words = clock_words(np.array(numbers), sources[:, None], targets[:, None])
    return words.ravel(), rates.ravel(), degrees * len(numbers)


def clock_words(channels: Ints, sources: Ints, targets: Ints) -> Ints:
    words = (channels.astype(np.uint64) << NODE_BITS | sources.astype(np.uint64)) << NODE_BITS
    words |= targets.astype(np.uint64)
    return words


def slots_of(words: Ints, rates: Floats, starts: Ints) -> np.ndarray:
    slots = np.empty(len(words), SLOT)
    slots["cut"], aliases = alias_table(rates, starts)
    slots["clocks"][:, 0], slots["clocks"][:, 1] = words, words[aliases]
    return slots


def _bins(rates: Floats) -> tuple[Ints, Ints, Floats]:
    active = rates > 0
    octaves = np.floor(np.log2(rates[active]) - np.log2(rates[active].min())).clip(0, INACTIVE - 1)
    bins = np.full(rates.shape, INACTIVE, np.uint8)
    bins[active] = np.unique(octaves, return_inverse=True)[1]
    largest = np.zeros(int(bins[active].max()) + 1)
    np.maximum.at(largest, bins[active], rates[active])
    return bins, np.append(0, np.cumsum(np.bincount(bins[active]))), largest
