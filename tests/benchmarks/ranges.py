"""How often the range of each basis holds the measured time, and its error by kind of graph.

With the argument `calibration`, on the graphs from which the ranges' constants were taken.
"""

import sys

import numpy as np

from numeric import ConvergenceError, predict, simulate
from tests.benchmarks.graph_family import CALIBRATION_SEEDS, KINDS, TEST_SEEDS, drawn
from tests.benchmarks.measure import report

THEORIES = "auto", "edge", "node"


def compared(seed):
    """The kind of graph, and for each theory its error in ln T, whether it holds, and its width."""
    kind, model = drawn(seed)
    rough = simulate(model, precision=0.07, seed=seed + 1, theory=False)
    # Short times get narrow ranges, so their truth must be measured more finely.
    is_short = rough.log_time < 8
    truth = (
        simulate(model, precision=0.02, seed=seed + 2, theory=False) if is_short else rough
    ).log_time
    rows = []
    for theory in THEORIES:
        try:
            found = predict(model, theory=theory)
        except ConvergenceError:  # no answer counts as a miss
            rows.append((np.nan, False, np.inf))
            continue
        low = -np.inf if found.log_time_low is None else found.log_time_low
        high = found.log_time_high
        rows.append((found.log_time - truth, low <= truth <= high, high - low))
    print(seed, kind, f"ln T = {truth:.1f}", np.round(rows, 2).tolist(), flush=True)
    return kind, rows


def main():
    seeds = CALIBRATION_SEEDS if sys.argv[1:] == ["calibration"] else TEST_SEEDS
    kinds, rows = zip(*map(compared, seeds), strict=True)
    errors, holds, widths = np.array(rows).transpose(2, 1, 0)
    print("estimate less measured ln T, least to greatest:", ", ".join(THEORIES))
    for kind in KINDS:
        chosen = errors[:, np.array(kinds) == kind]
        print(
            f"| {kind} |",
            *(f"{np.nanmin(each):+.1f} to {np.nanmax(each):+.1f} |" for each in chosen),
        )
    for theory, held, width in zip(THEORIES, holds, widths, strict=True):
        bounded = np.isfinite(width)
        print(
            f"{theory}: {bounded.sum()} two-sided, of median width {np.median(width[bounded]):.2f}"
        )
        report(f"coverage of {theory} on {len(held)} graphs", held.mean(), at_least=0.9)
    report("median width of auto", np.median(widths[0]), at_most=2)


if __name__ == "__main__":
    main()
