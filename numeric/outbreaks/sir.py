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
    load_generator,
    seed_stream,
    stream_key,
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
    weight_index: Ints  # of each edge, the index of its weight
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
    """Runs outbreaks on one network. Each run has its own random numbers."""

    def __init__(self, network: Network, duration: int, seed: int, executor: Executor) -> None:
        if not 1 <= duration <= MOST_DURATION:
            raise InputError(
                f"the duration must be from 1 to {MOST_DURATION:,} steps, not {duration}"
            )
        adjacency = network.adjacency
        self.weights, weight_index = np.unique(adjacency.data, return_inverse=True)
        starts, targets = adjacency.indptr.astype(np.uint32), adjacency.indices.astype(np.uint32)
        cuts, others = alias_table(adjacency.data, starts.astype(np.int64))
        self.graph = _Graph(
            starts, targets, weight_index.astype(np.uint32), cuts, others, adjacency.sum(axis=1)
        )
        self.network, self.duration, self.executor = network, duration, executor
        self.key, self.used = stream_key(seed, 4), 0

    def at(self, probability: float, runs: int, stage: str) -> Point:
        """The means of `runs` outbreaks. `stage` is the text of the progress report."""
        return self._point(probability, self._sums(probability, runs, stage))

    def to_precision(self, probability: float, precision: float, stage: str) -> Point:
        """Run outbreaks until the mean duration has the relative standard error `precision`."""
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
        failure_chances = np.column_stack([escapes, escapes**self.duration])
        tasks = np.clip(runs * len(self.graph.targets) // _TASK_WORK, 1, min(runs, _MOST_TASKS))
        edges, started = (
            np.linspace(self.used, self.used + runs, tasks + 1).astype(int),
            time.monotonic(),
        )
        self.used += runs

        def task(span: tuple[int, int]) -> Floats:
            model = self.graph, hazard, failure_chances, self.duration
            return _outbreaks(*model, self.key, *span, self.executor.stop)

        def status(finished: int) -> tuple[str, float]:
            return stage + time_left(started, finished / tasks), finished / tasks

        parts = self.executor.map_all(task, list(pairwise(edges.tolist())), status)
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
def _first_success_step(chance: float, failing: float, duration: int) -> int:
    """The step, from 1 to `duration`, in which an edge first transmits, given that it does.

    This inverts the geometric distribution at the uniform number `chance`; `failing` is the chance
    of no transmission in one step.
    """
    if duration > 8:
        return (
            1 + int(min(np.log(chance) / np.log(failing), duration - 1)) if chance < failing else 1
        )
    steps, unbroken = 1, failing
    for _ in range(duration - 1):
        steps, unbroken = steps + (chance < unbroken), unbroken * failing
    return steps


@inline
def _schedule(
    node: int, when: int, entry: int, infection_times: Ints, heads: Ints, entries: Ints
) -> None:
    """Put the infection of `node` at the step `when` into the bucket queue, as its `entry`."""
    bucket = when & (len(heads) - 1)
    infection_times[node], entries[entry, 0], entries[entry, 1] = when, node, heads[bucket]
    heads[bucket] = entry


@cached()
def _outbreaks(
    graph: _Graph,
    hazard: float,
    failure_chances: Floats,
    duration: int,
    key: Ints,
    first: int,
    stop_at: int,
    stop: Ints,
) -> Floats:
    """Simulate the runs `first` to `stop_at`, and return the sums of 1, t, s, t^2 and s^2.

    t is the step of a run's last infection, and s its final size. As in Dijkstra's algorithm, each
    edge out of an infected node draws the step of its first transmission, and nodes are taken in
    order of infection from a circular bucket queue. `failure_chances[w]` holds the chances that an
    edge of the w-th weight fails in one step, and in all steps.

    A node that expects far fewer transmissions than it has edges draws the transmissions instead,
    as a Poisson process with the rate `hazard` per unit of weight.
    """
    nodes, ring = len(graph.starts) - 1, 2
    while ring <= duration:
        ring *= 2
    infection_times, heads = np.full(nodes, _NEVER), np.zeros(ring, np.uint32)
    entries = np.empty((len(graph.targets) + 2, 2), np.uint32)  # a node, and the next entry
    sums, words = np.zeros(5), np.empty(4, np.uint64)
    for run in range(first, stop_at):
        seed_stream(words, key, run)
        bits, stream = draw(load_generator(words))
        source = below(bits, U(nodes))
        infection_times[source], heads[0], entries[1, 0], entries[1, 1] = 0, 1, source, 0
        used, waiting, now, last, size = 2, 1, 0, 0, 0
        while waiting:
            entry, heads[now & (ring - 1)] = heads[now & (ring - 1)], 0
            while entry:
                node, entry, waiting = entries[entry, 0], entries[entry, 1], waiting - 1
                if infection_times[node] < now:
                    continue
                last, size = now, size + 1
                edge, end = U(graph.starts[node]), U(graph.starts[U(node) + U(1)])
                mean_successes = hazard * graph.strengths[node]  # in one step
                if 4 * (mean_successes * duration + 1) < end - edge:
                    clock = 0.0
                    while True:
                        bits, stream = draw(stream)
                        clock -= np.log(1 - unit(bits)) / mean_successes
                        if not clock < duration:
                            break
                        bits, stream = draw(stream)
                        slot = edge + below(bits, end - edge)
                        if (bits * (end - edge)) >> U(32) >= graph.cuts[slot]:
                            slot = U(graph.others[slot])
                        target, when = graph.targets[slot], now + 1 + int(clock)
                        if when < infection_times[target]:
                            _schedule(target, when, used, infection_times, heads, entries)
                            used, waiting = used + 1, waiting + 1
                    continue
                for slot in range(edge, end):
                    target, weight = graph.targets[slot], graph.weight_index[slot]
                    if infection_times[target] <= now + 1:
                        continue
                    bits, stream = draw(stream)
                    chance = unit(bits)
                    if chance < failure_chances[weight, 1]:
                        continue
                    when = now + _first_success_step(chance, failure_chances[weight, 0], duration)
                    if when < infection_times[target]:
                        _schedule(target, when, used, infection_times, heads, entries)
                        used, waiting = used + 1, waiting + 1
            now += 1
        for entry in range(1, used):
            infection_times[entries[entry, 0]] = _NEVER
        for index, term in enumerate((1, last, size, last**2, size**2)):
            sums[index] += term
        if stop[0]:
            break
    return sums
