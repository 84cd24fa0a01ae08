"""The master equation of SIS on a graph, with no stored matrix.

A state is a bit mask of the infected nodes. States that differ only in their lowest bits form a
block. The force on a node is a sum of three table entries, for the low, middle and high bits, and
jumps between blocks are added for a whole block at once, in vector instructions.
"""

from functools import cached_property

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.exact.states import StateSpace
from numeric.runtime.compiling import cached, inline

_LOW_BITS = 6
_BLOCK = 1 << _LOW_BITS
_MIDDLE_BITS = 9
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
        parts = np.split(coupling, [_LOW_BITS, _LOW_BITS + _MIDDLE_BITS], axis=1)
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
    total, outflow, own = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    forces, slopes = np.empty(nodes), np.empty(_LOW_BITS)
    # The jumps to or from other blocks, padded with jumps of rate 0 to a multiple of three.
    constants, rows = np.zeros(nodes + 3), np.full(nodes + 3, nodes, np.uint64)
    others = np.zeros(nodes + 3, np.uint64)
    # A jump within the block has the rate `fixed + open * force`.
    fixed, is_open = np.empty((_LOW_BITS, _BLOCK)), np.empty((_LOW_BITS, _BLOCK))
    within = np.empty((_LOW_BITS, _BLOCK))
    for place in range(_BLOCK):
        for node in range(_LOW_BITS):
            infects = (place >> node & 1 == 1) == forward
            fixed[node, place] = low[node, place] if infects else recovery[node]
            is_open[node, place] = infects

    for visit in range(2 * blocks if task <= _FORWARD else blocks):
        block = visit if visit < blocks else 2 * blocks - 1 - visit
        first = np.uint64(block << _LOW_BITS)
        middle_bits, high_bits = block & ((1 << _MIDDLE_BITS) - 1), block >> _MIDDLE_BITS
        for node in range(nodes):
            forces[node] = middle[middle_bits, node] + high[high_bits, node]

        # Apart from `inner`, the outflow is linear in the low bits.
        base = 0.0
        for node in range(_LOW_BITS):
            base += forces[node]
            slopes[node] = -forces[node]
        for node in range(_LOW_BITS, nodes):
            infected = block >> (node - _LOW_BITS) & 1 == 1
            base += recovery[node] if infected else forces[node]
            for bit in range(_LOW_BITS):
                slopes[bit] += (not infected) * from_low[node, bit]
            constants[node] = forces[node] if infected == forward else recovery[node]
            rows[node] = node if infected == forward else nodes
            others[node] = first ^ np.uint64(1 << node)
        outflow[0] = base
        for bit in range(_LOW_BITS):
            for place in range(1 << bit):
                outflow[np.uint64(place + (1 << bit))] = outflow[place] + slopes[bit]
        for place in range(_BLOCK):
            outflow[place] += inner[place]
            own[place] = values[first + np.uint64(place)]
            total[place] = source + rate * own[place]
        for node in range(_LOW_BITS, nodes, 3):
            rate_a, rate_b, rate_c = constants[node], constants[node + 1], constants[node + 2]
            row_a, row_b, row_c = rows[node], rows[node + 1], rows[node + 2]
            a, b, c = others[node], others[node + 1], others[node + 2]
            for place in range(_BLOCK):
                at = np.uint64(place)
                total[at] += (
                    (rate_a + low[row_a, at]) * values[a + at]
                    + (rate_b + low[row_b, at]) * values[b + at]
                    + (rate_c + low[row_c, at]) * values[c + at]
                )

        for node in range(_LOW_BITS):
            force = forces[node]
            for place in range(_BLOCK):
                within[node, place] = fixed[node, place] + is_open[node, place] * force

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
