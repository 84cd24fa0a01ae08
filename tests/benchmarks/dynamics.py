"""On random dynamics, the master equation beside simulation and theory; and the paths' speed."""

import json
import tempfile
from pathlib import Path

import numpy as np

from numeric import build_model, predict, simulate
from numeric.exact.equation import exact_log_time
from tests.benchmarks.measure import SCHOOL, command, report
from tests.problems import random_dynamics

SIZES = {3: (100, 200), 4: (25, 50)}  # by the number of states
SEEDS = range(8)


def compared(states, seed):
    """Simulation's miss in standard errors, and theory's at two sizes and in its range."""
    gaps, held = [], []
    for nodes in SIZES[states]:
        model = build_model(f"mixed:n={nodes}", r0=3, dynamics=random_dynamics(states, seed))
        exact, theory = exact_log_time(model)[0], predict(model, theory="node")
        gaps.append(theory.log_time - exact)
        held.append((theory.log_time_low or -np.inf) <= exact <= theory.log_time_high)
    run = simulate(model, precision=0.08, seed=seed, theory=False)
    miss = (run.log_time - exact) / run.log_time_error
    print(f"{model.dynamics}\n    ln T {exact:.2f}, miss {miss:+.1f}, theory {np.round(gaps, 3)}")
    return miss, *gaps, all(held)


def agreement():
    rows = [compared(states, seed) for states in SIZES for seed in SEEDS]
    misses, small, large, held = np.array(rows).T
    report("simulation's misses, root mean square", np.sqrt(np.mean(misses**2)), at_most=1.4)
    report("theory's largest error at the larger size", np.abs(large).max(), at_most=0.5)
    report("its median over that at half the size", np.median(large / small), at_most=0.7)
    report("share of theory's ranges that hold", held.mean(), at_least=0.9)


def speed(folder):
    def best(line):
        runs = [command(f"{line} --json") for _ in range(3)]
        return min(run[0] for run in runs), json.loads(runs[0][2])["log_time"]

    (folder / "sis.txt").write_text("well -> ill by ill: beta\nill -> well: alpha\n")
    for job in "predict ba:n=10000,m=5 --r0 2 --theory node", "simulate karate --r0 5":
        built_in, from_file = best(job), best(f"{job} --dynamics {folder / 'sis.txt'}")
        report(f"{job}: SIS from a file, time", from_file[0] / built_in[0], at_most=1.2)
        report("    and difference in ln T", abs(from_file[1] - built_in[1]), at_most=0)
    plain = best("predict mixed:n=1000 --r0 2")[0]
    # The arrows are in an order that nothing else uses, so their kernels are derived afresh.
    arrows = ["E -> I: 2", "I -> R: alpha", "R -> S: 0.1"] + ["R -> S: 0"] * 3
    order = np.random.default_rng().permutation(arrows).tolist()
    (folder / "seirs.txt").write_text("\n".join(["S -> E by I: beta", *order]))
    first = command(f"predict mixed:n=10000 --r0 2 --dynamics {folder / 'seirs.txt'}")[0]
    report(f"SEIRS from a new file ({first:.1f} s) over well-mixed SIS", first / plain, at_most=5)
    if SCHOOL.exists():
        job = f"predict {SCHOOL} --r0 2 --theory node"
        sis, sirs = best(job)[0], command(f"{job} --dynamics sirs")[0]
        report(f"SIRS on the school ({sirs:.1f} s) over SIS", sirs / sis, at_most=30)


if __name__ == "__main__":
    agreement()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
