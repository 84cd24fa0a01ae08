"""Sample outbreaks. An edge of weight w is w chances of transmission in each step."""

import math
import time
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.compiling import cached
from numeric.crew import Crew, time_left
from numeric.errors import InputError
from numeric.networks.network import Network
from numeric.streams import U, below, draw, seed_stream, stream_key, taken, unit

MOST_DURATION = 1_000_000
_NEVER = 2**62
_FIRST_RUNS = 400
_TASK_WORK = 3_000_000  # edges, if every run were to touch them all
_MOST_TASKS = 200


class _Graph(NamedTuple):
    starts: Ints
    targets: Ints
    kinds: Ints  # of each edge, the index of its weight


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

    def __init__(self, network: Network, duration: int, seed: int, crew: Crew) -> None:
        if not 1 <= duration <= MOST_DURATION:
            raise InputError(
                f"the duration must be from 1 to {MOST_DURATION:,} steps, not {duration}"
            )
        adjacency = network.adjacency
        self.weights, kinds = np.unique(adjacency.data, return_inverse=True)
        arrays = adjacency.indptr, adjacency.indices, kinds
        self.graph = _Graph(*(each.astype(np.uint32) for each in arrays))
        self.network, self.duration, self.crew = network, duration, crew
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
        escapes = np.exp(self.weights * (math.log1p(-probability) if probability < 1 else -np.inf))
        laws = np.column_stack([escapes, escapes**self.duration])
        tasks = np.clip(runs * len(self.graph.targets) // _TASK_WORK, 1, min(runs, _MOST_TASKS))
        edges, started = (
            np.linspace(self.used, self.used + runs, tasks + 1).astype(int),
            time.monotonic(),
        )
        self.used += runs

        def task(span: tuple[int, int]) -> Floats:
            return _outbreaks(self.graph, laws, self.duration, self.key, *span, self.crew.stop)

        def status(finished: int) -> tuple[str, float]:
            return stage + time_left(started, finished / tasks), finished / tasks

        parts = self.crew.map(task, list(pairwise(edges.tolist())), status)
        if self.crew.stopped:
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


@cached()
def _outbreaks(
    graph: _Graph, laws: Floats, duration: int, key: Ints, first: int, stop_at: int, stop: Ints
) -> Floats:
    """The count of runs; the sums of the last infection's time and of the size; their squares.

    Each edge out of an infected node draws its first success, and nodes are taken in order of
    their earliest one from a ring of buckets. `laws` holds the chance that an edge fails in one
    step, and in all.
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
                for edge in range(graph.starts[node], graph.starts[U(node) + U(1)]):
                    target, kind = graph.targets[edge], graph.kinds[edge]
                    if due[target] <= now + 1:
                        continue
                    bits, stream = draw(stream)
                    chance = unit(bits)
                    if chance < laws[kind, 1]:
                        continue
                    when, failing = now + 1, laws[kind, 0]
                    if duration <= 8:
                        for _ in range(duration - 1):
                            when, failing = when + (chance < failing), failing * laws[kind, 0]
                    elif chance < failing:
                        when += int(min(np.log(chance) / np.log(failing), duration - 1))
                    if when < due[target]:
                        due[target], entries[used, 0] = when, target
                        entries[used, 1], heads[when & (ring - 1)] = heads[when & (ring - 1)], used
                        used, waiting = used + 1, waiting + 1
            now += 1
        for entry in range(1, used):
            due[entries[entry, 0]] = _NEVER
        for index, term in enumerate((1, last, size, last**2, size**2)):
            sums[index] += term
        if stop[0]:
            break
    return sums
