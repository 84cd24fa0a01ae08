"""The SIR kernel beside EoN's event-driven SIR, set to the same model, on one core."""

import math
import random

import EoN
import networkx as nx

from numeric import load_network, outbreak
from tests.benchmarks.measure import best_time, report

DURATION = 4


def eon_mean_time(graph, probability, runs):
    rng = random.Random(0)

    def delay(source, target):
        steps = 1 + int(math.log(1 - rng.random()) / math.log1p(-probability))
        return steps if steps <= DURATION else math.inf

    rules = {"trans_time_fxn": delay, "rec_time_fxn": lambda node: DURATION + 0.5}
    starts = ([rng.randrange(len(graph))] for _ in range(runs))
    ends = [EoN.fast_nonMarkov_SIR(graph, initial_infecteds=s, **rules)[0][-1] for s in starts]
    return sum(ends) / runs - 0.5


def main():
    for spec, probability, runs in ("ba:n=200,m=2", 0.3, 1000), ("ba:n=10000,m=3", 0.2, 20):
        network = load_network(spec)
        graph = nx.from_scipy_sparse_array(network.adjacency)
        peer, mean = best_time(lambda g=graph, p=probability, n=runs: eon_mean_time(g, p, n), 2)
        options = {"probability": probability, "runs": 400 * runs, "jobs": 1}
        ours, result = best_time(lambda n=network, o=options: outbreak(n, **o), 2)
        name = f"{spec} (mean {result.point.time:.1f}, EoN {mean:.1f}), speed over EoN"
        report(name, 400 * peer / ours, at_least=100)


if __name__ == "__main__":
    main()
