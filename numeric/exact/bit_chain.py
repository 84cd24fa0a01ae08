"""The master equation of SIS on a graph, with no stored matrix.

A state is a bit mask of the infected nodes. States that differ only in their lowest bits form a
block, and blocks that differ only in the middle bits form a batch. The force on a node is a sum of
three table entries, for the low, middle and high bits. Jumps between blocks are added in vector
instructions, and those between batches for a whole batch at once, so as to read memory in order.
"""

from functools import cached_property

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.exact.states import StateSpace
from numeric.runtime.compiling import cached, inline

_LOW_BITS = 6
_BLOCK = 1 << _LOW_BITS
_BATCH_BITS = 6  # a multiple of three; a batch of blocks fits the fastest cache
_BATCH = 1 << _BATCH_BITS
_BACKWARD, _FORWARD, _STEP, _OUTFLOW = range(4)


class BitChain:
    """A `Chain` for a state space in which each node is a class. It needs six nodes or more."""

    states = slice(None)

    def __init__(self, space: StateSpace) -> None:
        sis, nodes = space.epidemic.sis, len(space.sizes)
        self.space, self.size = space, 1 << nodes
        # The last class is the lowest bit.
        coupling, recovery = sis.coupling.dense[::-1, ::-1], sis.recovery[::-1].copy()
        self.exits: tuple[Ints, Floats] = 1 << np.arange(nodes), recovery
        parts = np.split(coupling, [_LOW_BITS, _LOW_BITS + _BATCH_BITS], axis=1)
        low, middle, high = (_bits(part.shape[1]) @ part.T for part in parts)
        inner = np.where(_bits(_LOW_BITS), recovery[:_LOW_BITS], low[:, :_LOW_BITS]).sum(axis=1)
        # The last row is no force, for a jump whose rate is the same in the whole block.
        low = np.vstack([low.T, np.zeros(_BLOCK)]).copy()
        self._tables = low, middle, high, inner, parts[0].copy(), recovery

    @cached_property
    def fastest_rate(self) -> float:
        outflow = np.zeros(self.size)
        _visit(*self._tables, outflow, outflow, _OUTFLOW, 0.0, 0.0)
        return float(outflow.max())

    def sweep_backward(self, values: Floats, source: float = 0.0) -> None:
        _visit(*self._tables, values, values, _BACKWARD, float(source), 0.0)

    def sweep_forward(self, law: Floats, decay: float) -> None:
        _visit(*self._tables, law, law, _FORWARD, 0.0, float(decay))

    def step(self, law: Floats, following: Floats, rate: float) -> None:
        _visit(*self._tables, law, following, _STEP, 0.0, rate)


def _bits(count: int) -> Ints:
    """[mask, b] is bit b of the mask."""
    return np.arange(1 << count)[:, None] >> np.arange(count) & 1


@inline
def _plus_neighbours(total: float, rates: Floats, own: Floats, place: np.uint64) -> float:
    """The value that was updated last is added last, so that the processor need not wait."""
    for node in range(_LOW_BITS - 1, -1, -1):
        total += rates[node, place] * own[place ^ np.uint64(1 << node)]
    return total


@inline
def _jump(
    forces: Floats, recovery: Floats, block: int, node: int, forward: bool
) -> tuple[float, np.uint64, np.uint64]:
    """A high node's jump: its rate apart from the low bits' force, the row of that force, and
    the other block's first state. Past the last node, it is a jump of rate 0."""
    nodes, first = len(recovery), block << _LOW_BITS
    if node >= nodes:
        return 0.0, np.uint64(nodes), np.uint64(first)
    infects, other = (first >> node & 1 == 1) == forward, np.uint64(first ^ (1 << node))
    rate = forces[block & (_BATCH - 1), node] if infects else recovery[node]
    return rate, np.uint64(node if infects else nodes), other


@cached(fastmath={"contract"}, _nrt=False, forceinline=True)
def _add_three_jumps(
    totals: Floats,
    values: Floats,
    low: Floats,
    forces: Floats,
    recovery: Floats,
    block: int,
    node: int,
    forward: bool,
) -> None:
    rate_a, row_a, a = _jump(forces, recovery, block, node, forward)
    rate_b, row_b, b = _jump(forces, recovery, block, node + 1, forward)
    rate_c, row_c, c = _jump(forces, recovery, block, node + 2, forward)
    slot = np.uint64(block & (_BATCH - 1))
    for place in range(_BLOCK):
        at = np.uint64(place)
        totals[slot, at] += (
            (rate_a + low[row_a, at]) * values[a + at]
            + (rate_b + low[row_b, at]) * values[b + at]
            + (rate_c + low[row_c, at]) * values[c + at]
        )


@cached(fastmath={"contract"})
def _visit(
    low: Floats,
    middle: Floats,
    high: Floats,
    inner: Floats,
    from_low: Floats,
    recovery: Floats,
    values: Floats,
    results: Floats,
    task: int,
    source: float,
    rate: float,
) -> None:
    """Do one of the four tasks, which share the rates of a block and so are compiled as one.

    `inner` is the rate of jumps within a block that the low bits alone would give, and
    `from_low[i, b]` is the force of low node b on node i.
    """
    nodes, blocks, forward = len(recovery), len(values) >> _LOW_BITS, task != _BACKWARD
    totals, forces = np.empty((_BATCH, _BLOCK)), np.empty((_BATCH, nodes))
    outflow, own, slopes = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_LOW_BITS)
    # A jump within the block has the rate `fixed + is_open * force`.
    fixed, is_open = np.empty((_LOW_BITS, _BLOCK)), np.empty((_LOW_BITS, _BLOCK))
    within = np.empty((_LOW_BITS, _BLOCK))
    for node in range(_LOW_BITS):
        for place in range(_BLOCK):
            infects = (place >> node & 1 == 1) == forward
            fixed[node, place] = low[node, place] if infects else recovery[node]
            is_open[node, place] = infects

    batch = min(_BATCH, blocks)
    for visit in range(2 * blocks if task <= _FORWARD else blocks):
        block = visit if visit < blocks else 2 * blocks - 1 - visit
        first, slot = np.uint64(block << _LOW_BITS), block & (_BATCH - 1)
        if visit & (batch - 1) == 0:
            for each in range(batch):
                for node in range(nodes):
                    forces[each, node] = middle[each, node] + high[block >> _BATCH_BITS, node]
                for place in range(_BLOCK):
                    totals[each, place] = source
            for node in range(_LOW_BITS + _BATCH_BITS, nodes, 3):
                for each in range(block - slot, block - slot + batch):
                    _add_three_jumps(totals, values, low, forces, recovery, each, node, forward)
        for node in range(_LOW_BITS, min(_LOW_BITS + _BATCH_BITS, nodes), 3):
            _add_three_jumps(totals, values, low, forces, recovery, block, node, forward)

        # Apart from `inner`, the outflow is linear in the low bits.
        base = 0.0
        for node in range(_LOW_BITS):
            force = forces[slot, node]
            base += force
            slopes[node] = -force
            for place in range(_BLOCK):
                within[node, place] = fixed[node, place] + is_open[node, place] * force
        for node in range(_LOW_BITS, nodes):
            susceptible = 1.0 - (block >> (node - _LOW_BITS) & 1)
            base += susceptible * forces[slot, node] + (1 - susceptible) * recovery[node]
            for bit in range(_LOW_BITS):
                slopes[bit] += susceptible * from_low[node, bit]
        outflow[0] = base
        for bit in range(_LOW_BITS):
            for place in range(1 << bit):
                outflow[np.uint64(place + (1 << bit))] = outflow[place] + slopes[bit]
        total = totals[slot]
        for place in range(_BLOCK):
            outflow[place] += inner[place]
            own[place] = values[first + np.uint64(place)]
            total[place] += rate * own[place]

        if task == _OUTFLOW:
            for place in range(_BLOCK):
                own[place] = outflow[place]
        elif task == _STEP:
            for place in range(_BLOCK):
                total[place] = _plus_neighbours(total[place], within, own, np.uint64(place))
            for place in range(_BLOCK):
                own[place] = (total[place] - outflow[place] * own[place]) / rate
        else:
            for place in range(_BLOCK):
                outflow[place] = 1 / outflow[place]
            reverse = 0 if visit < blocks else _BLOCK - 1
            for turn in range(_BLOCK):
                at = np.uint64(turn ^ reverse)
                if first + at:
                    own[at] = _plus_neighbours(total[at], within, own, at) * outflow[at]
        for place in range(_BLOCK):
            results[first + np.uint64(place)] = own[place]
