"""How often the 95% interval of `simulate` covers the master equation's time, over 200 seeds."""

import numpy as np

from numeric import simulate, solve_exactly
from tests.benchmarks.measure import report
from tests.problems import directed_graph, model_of

SEEDS = 200
CASES = [
    ("direct", "star:n=21", 0.6, "all"),
    ("direct", "mixed:n=20", 2, "one"),
    ("direct", directed_graph(8), 2, "all"),
    ("splitting", "star:n=101", 0.6, "all"),
    ("splitting", "bimodal:n=200,low=5,high=50,fraction=0.1", 0.096, "one"),
    ("splitting", directed_graph(10), 12, "all"),
]


def main():
    for method, source, beta, start in CASES:
        model = model_of(source, beta=beta)
        exact = solve_exactly(model, start=start).log_time
        options = {"method": method, "precision": 0.1, "start": start, "theory": False}
        runs = (simulate(model, seed=seed, **options) for seed in range(SEEDS))
        scores = np.array([(run.log_time - exact) / run.log_time_error for run in runs])
        name = f"{method}, {source}, ln T = {exact:.1f}, mean z = {scores.mean():+.2f}"
        report(name, np.mean(np.abs(scores) < 1.96), at_least=0.9)


if __name__ == "__main__":
    main()
