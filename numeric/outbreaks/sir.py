"""Sample outbreaks. An edge of weight w is w chances of transmission in each step."""

import math
import time
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.networks.network import Network
from numeric.runtime.compiling import cached, inline
from numeric.runtime.errors import InputError
from numeric.runtime.executor import Executor, time_left
from numeric.runtime.random_numbers import (
    U,
    alias_table,
    below,
    draw,
    seed_stream,
    stream_key,
    taken,
    unit,
)

MOST_DURATION = 1_000_000
_NEVER = 2**62
_FIRST_RUNS = 400
_TASK_WORK = 3_000_000  # edges, if every run were to touch them all
_MOST_TASKS = 200


class _Graph(NamedTuple):
    starts: Ints
    targets: Ints
    kinds: Ints  # of each edge, the index of its weight
    cuts: Ints  # with `others`, each node's alias table over its edges
    others: Ints
    strengths: Floats


@dataclass(frozen=True)
class Point:
    """Means over `runs` outbreaks, with standard errors. `size` is a share of the nodes."""

    probability: float
    runs: int
    time: float
    time_error: float
    size: float
    size_error: float


class Sampler:
    """Every call uses new random streams, so all points are independent."""

    def __init__(self, network: Network, duration: int, seed: int, executor: Executor) -> None:
        if not 1 <= duration <= MOST_DURATION:
            raise InputError(
                f"the duration must be from 1 to {MOST_DURATION:,} steps, not {duration}"
            )
        adjacency = network.adjacency
        self.weights, kinds = np.unique(adjacency.data, return_inverse=True)
        starts, targets = adjacency.indptr.astype(np.uint32), adjacency.indices.astype(np.uint32)
        cuts, others = alias_table(adjacency.data, starts.astype(np.int64))
        self.graph = _Graph(
            starts, targets, kinds.astype(np.uint32), cuts, others, adjacency.sum(axis=1)
        )
        self.network, self.duration, self.executor = network, duration, executor
        self.key, self.used = stream_key(seed, 4), 0

    def at(self, probability: float, runs: int, stage: str) -> Point:
        return self._point(probability, self._sums(probability, runs, stage))

    def to_precision(self, probability: float, precision: float, stage: str) -> Point:
        """Run until the error of the duration is this share of it."""
        # With fewer runs than this, long outbreaks as rare as the precision could all be missed.
        sums = self._sums(probability, max(_FIRST_RUNS, int(10 / precision)), stage)
        while True:
            point = self._point(probability, sums)
            excess = (point.time_error / (precision * point.time)) ** 2
            if excess <= 1:
                return point
            sums += self._sums(probability, int(point.runs * (1.03 * excess - 1)) + 1, stage)

    def _sums(self, probability: float, runs: int, stage: str) -> Floats:
        hazard = abs(math.log1p(-probability)) if probability < 1 else np.inf
        escapes = np.exp(-hazard * self.weights)
        laws = np.column_stack([escapes, escapes**self.duration])
        tasks = np.clip(runs * len(self.graph.targets) // _TASK_WORK, 1, min(runs, _MOST_TASKS))
        edges, started = (
            np.linspace(self.used, self.used + runs, tasks + 1).astype(int),
            time.monotonic(),
        )
        self.used += runs

        def task(span: tuple[int, int]) -> Floats:
            model = self.graph, hazard, laws, self.duration
            return _outbreaks(*model, self.key, *span, self.executor.stop)

        def status(finished: int) -> tuple[str, float]:
            return stage + time_left(started, finished / tasks), finished / tasks

        parts = self.executor.map(task, list(pairwise(edges.tolist())), status)
        if self.executor.stopped:
            raise KeyboardInterrupt
        return np.sum(parts, axis=0)

    def _point(self, probability: float, sums: Floats) -> Point:
        runs, means = int(sums[0]), sums[1:3] / sums[0]
        variances = np.maximum(sums[3:] / runs - means**2, 0)
        errors = np.sqrt(variances / (runs - 1)) if runs > 1 else np.full(2, np.nan)
        (last, size), (time_error, size_error), nodes = (
            means.tolist(),
            errors.tolist(),
            self.network.nodes,
        )
        return Point(
            probability, runs, last + self.duration, time_error, size / nodes, size_error / nodes
        )


@inline
def _steps(chance: float, failing: float, duration: int) -> int:
    """The step of an edge's first success, from a uniform `chance` that says there is one."""
    if duration > 8:
        return (
            1 + int(min(np.log(chance) / np.log(failing), duration - 1)) if chance < failing else 1
        )
    steps, unbroken = 1, failing
    for _ in range(duration - 1):
        steps, unbroken = steps + (chance < unbroken), unbroken * failing
    return steps


@inline
def _enter(node: int, when: int, entry: int, due: Ints, heads: Ints, entries: Ints) -> None:
    bucket = when & (len(heads) - 1)
    due[node], entries[entry, 0], entries[entry, 1] = when, node, heads[bucket]
    heads[bucket] = entry


@cached()
def _outbreaks(
    graph: _Graph,
    hazard: float,
    laws: Floats,
    duration: int,
    key: Ints,
    first: int,
    stop_at: int,
    stop: Ints,
) -> Floats:
    """The count of runs; the sums of the last infection's time and of the size; their squares.

    Each edge out of an infected node draws its first success, and nodes are taken in order of
    their earliest one from a ring of buckets. `laws` holds the chance that an edge fails in one
    step, and in all. A node with far fewer successes than edges draws the successes instead, as
    a Poisson process of rate `hazard` per unit of weight; an edge's first still comes first.
    """
    nodes, ring = len(graph.starts) - 1, 2
    while ring <= duration:
        ring *= 2
    due, heads = np.full(nodes, _NEVER), np.zeros(ring, np.uint32)
    entries = np.empty((len(graph.targets) + 2, 2), np.uint32)  # a node, and the next entry
    sums, words = np.zeros(5), np.empty(4, np.uint64)
    for run in range(first, stop_at):
        seed_stream(words, key, run)
        bits, stream = draw(taken(words))
        source = below(bits, U(nodes))
        due[source], heads[0], entries[1, 0], entries[1, 1] = 0, 1, source, 0
        used, waiting, now, last, size = 2, 1, 0, 0, 0
        while waiting:
            entry, heads[now & (ring - 1)] = heads[now & (ring - 1)], 0
            while entry:
                node, entry, waiting = entries[entry, 0], entries[entry, 1], waiting - 1
                if due[node] < now:
                    continue
                last, size = now, size + 1
                edge, end = U(graph.starts[node]), U(graph.starts[U(node) + U(1)])
                hits = hazard * graph.strengths[node]  # the mean number of successes in a step
                if 4 * (hits * duration + 1) < end - edge:
                    clock = 0.0
                    while True:
                        bits, stream = draw(stream)
                        clock -= np.log(1 - unit(bits)) / hits
                        if not clock < duration:
                            break
                        bits, stream = draw(stream)
                        slot = edge + below(bits, end - edge)
                        if (bits * (end - edge)) >> U(32) >= graph.cuts[slot]:
                            slot = U(graph.others[slot])
                        target, when = graph.targets[slot], now + 1 + int(clock)
                        if when < due[target]:
                            _enter(target, when, used, due, heads, entries)
                            used, waiting = used + 1, waiting + 1
                    continue
                for slot in range(edge, end):
                    target, kind = graph.targets[slot], graph.kinds[slot]
                    if due[target] <= now + 1:
                        continue
                    bits, stream = draw(stream)
                    chance = unit(bits)
                    if chance < laws[kind, 1]:
                        continue
                    when = now + _steps(chance, laws[kind, 0], duration)
                    if when < due[target]:
                        _enter(target, when, used, due, heads, entries)
                        used, waiting = used + 1, waiting + 1
            now += 1
        for entry in range(1, used):
            due[entries[entry, 0]] = _NEVER
        for index, term in enumerate((1, last, size, last**2, size**2)):
            sums[index] += term
        if stop[0]:
            break
    return sums
