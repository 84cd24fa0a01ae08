"""How often the 95% intervals of `simulate` cover the master equation's value.

An argument sets the number of seeds, and any further ones choose cases by a word of their names.
"""

import sys
import time
from collections import Counter

import networkx as nx
import numpy as np

from numeric import solve_exactly
from numeric.estimators.question import Question
from numeric.prediction.measurement import measure_time
from tests.benchmarks.measure import report
from tests.problems import directed_graph, measured_by_predict, model_of

SEEDS = 200


def linked_cliques(sizes, weight):
    """A row of cliques. Each node is joined to all of the next clique with this weight."""
    graph = nx.disjoint_union_all([nx.complete_graph(size) for size in sizes])
    firsts = np.cumsum([0, *sizes]).tolist()
    for first, middle, stop in zip(firsts, firsts[1:], firsts[2:] if weight else [], strict=False):
        pairs = ((u, v) for u in range(first, middle) for v in range(middle, stop))
        graph.add_edges_from(pairs, weight=weight)
    return graph


def times(source, method, start="all", **rates):
    model = model_of(source, **rates)

    def measure(seed):
        if method == "budget":
            found = measured_by_predict(model, seed=seed, jobs=1)
            return found.value, found.error, found.method
        question = Question.of(model, start)
        found = measure_time(question, method=method, precision=0.1, seed=seed, jobs=1)
        return found.log_time, found.log_time_error, found.estimate.method

    return solve_exactly(model, start=start).log_time, measure


def chances(source, by, **rates):
    model = model_of(source, **rates)

    def measure(seed):
        curve = measured_by_predict(model, by=by, seed=seed, jobs=1)
        return curve.log_chances[-1], curve.error, curve.method

    return solve_exactly(model, by=by).log_chance_by, measure


BIMODAL = "bimodal:n=200,low=5,high=50,fraction=0.1"
CASES = {
    "direct, star of 21": lambda: times("star:n=21", "direct", beta=0.6),
    "direct, well mixed, from one": lambda: times("mixed:n=20", "direct", "one", beta=2),
    "direct, directed graph": lambda: times(directed_graph(8), "direct", beta=2),
    "splitting, star of 101": lambda: times("star:n=101", "splitting", beta=0.6),
    "splitting, two classes, from one": lambda: times(BIMODAL, "splitting", "one", beta=0.096),
    "splitting, directed graph": lambda: times(directed_graph(10), "splitting", beta=12),
    "splitting, high R0": lambda: times("mixed:n=30", "splitting", r0=20),
    "splitting, high R0 on a graph": lambda: times("florentine", "splitting", r0=30),
    "splitting, SIRS": lambda: times("mixed:n=150", "splitting", r0=2, dynamics="sirs"),
    "splitting, two communities": lambda: times(
        linked_cliques((14, 12), 1e-2), "splitting", beta=0.35
    ),
    "splitting, two parts": lambda: times(linked_cliques((14, 12), 1e-5), "splitting", beta=0.45),
    "splitting, three parts": lambda: times(
        linked_cliques((12, 14, 12), 1e-5), "splitting", beta=0.45
    ),
    "tilted, well mixed": lambda: times("mixed:n=300", "tilted", r0=2),
    "tilted, star of 101": lambda: times("star:n=101", "tilted", beta=0.6),
    "tilted, two classes, from one": lambda: times(BIMODAL, "tilted", "one", beta=0.12),
    "tilted, directed graph": lambda: times(directed_graph(10), "tilted", beta=12),
    "tilted, high R0": lambda: times("mixed:n=30", "tilted", r0=20),
    "tilted, SIRS": lambda: times("mixed:n=200", "tilted", r0=2, dynamics="sirs"),
    "tilted, two communities": lambda: times(linked_cliques((14, 12), 1e-2), "tilted", beta=0.35),
    "tilted, two close communities": lambda: times(
        linked_cliques((22, 20), 0.16), "tilted", beta=0.2
    ),
    "tilted, two parts": lambda: times(linked_cliques((20, 18), 1e-6), "tilted", beta=0.35),
    "tilted, three parts": lambda: times(linked_cliques((18, 20, 18), 1e-6), "tilted", beta=0.35),
    "budget, well mixed": lambda: times("mixed:n=100", "budget", r0=2),
    "budget, star of 101": lambda: times("star:n=101", "budget", beta=0.6),
    "chance, well mixed": lambda: chances("mixed:n=50", 4, r0=2),
}


def main(seeds=SEEDS, *words):
    for name, case in CASES.items():
        if words and not any(word in name for word in words):
            continue
        started = time.process_time()
        exact, measure = case()
        values, errors, methods = map(np.array, zip(*map(measure, range(int(seeds))), strict=True))
        scores = (values - exact) / errors
        found = f"exact {exact:.1f}, bias {np.mean(values - exact):+.3f}, error {errors.mean():.3f}"
        found += f", scatter {values.std():.3f}, {time.process_time() - started:.0f} s"
        found += f", by {dict(Counter(methods.tolist()))}"
        report(f"{name}: {found}", np.mean(np.abs(scores) < 1.96), at_least=0.9)


if __name__ == "__main__":
    main(*sys.argv[1:])
