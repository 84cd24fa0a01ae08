"""Whole commands that measure a long time: against a release, and as the time grows.

Arguments choose among the parts at the end.
"""

import json
import math
import tempfile

import networkx as nx

from numeric import build_model, solve_exactly
from tests.benchmarks.measure import (
    SCHOOL,
    SHARED,
    command,
    process,
    report,
    run_parts,
    this_tree_and,
)

RELEASE = "6dcfa9a"
NETWORKS = SHARED / "networks"
_Z = 1.96


def timed(line, source):
    """Seconds, ln T, its standard error, and the JSON. A theory's range counts as 95%."""
    seconds, _, output = process("-m", "tui", *line.split(), "--json", source=source)
    result = json.loads(output)
    error = result.get("log_time_error") or (result["log_time_high"] - result["log_time"]) / _Z
    return seconds, result["log_time"], error, result


def warm_up():
    for source in this_tree_and(RELEASE):
        for line in ("simulate mixed:n=100", "simulate complete:n=60", "predict ba:n=400,m=4"):
            timed(f"{line} --r0 2", source)


def against_release(name, line, at_least, seeds=(0,)):
    """The work that splitting takes varies from seed to seed, so close cases add up several."""
    lines = [f"{line} --seed {seed}" for seed in seeds]
    runs = [[timed(each, source) for source in this_tree_and(RELEASE)] for each in lines]
    ours, theirs = (sum(pair[side][0] for pair in runs) / len(runs) for side in (0, 1))
    (_, value, error, result), (_, old_value, old_error, _) = runs[0]
    method = result.get("method") or result["log_time_method"]
    found = f"{value:.2f} +- {error:.2f} by {method} in {ours:.1f} s"
    old = f"{old_value:.2f} +- {old_error:.2f} in {theirs:.1f} s"
    report(f"{name}: {found}, against {old}; times as fast", theirs / ours, at_least=at_least)
    apart = abs(value - old_value) / math.hypot(error, old_error)
    report("  standard errors between the two", apart, at_most=3)
    return error / old_error, result


def tilted():
    warm_up()
    against_release("1,000 well mixed", "simulate mixed:n=1000 --r0 2 --precision 0.1", 10)
    against_release("simulate the school", f"simulate {SCHOOL} --r0 2 --precision 0.1", 2)
    width, _ = against_release("predict the school", f"predict {SCHOOL} --r0 2", 2)
    report("  its range over the release's", width, at_most=1)
    line = f"predict {NETWORKS}/drawn/sparse-2000.txt --r0 1.9"
    _, result = against_release("predict a sparse graph of 2,000", line, 1)
    report("  is measured", result["log_time_basis"] == "measured", at_least=1)


def communities():
    """Where the guard hands over to plain splitting."""
    warm_up()
    for name, r0 in {"drawn/four-towns.txt": 2.4, "out.sociopatterns-infectious": 4}.items():
        line = f"simulate {NETWORKS / name} --r0 {r0} --precision 0.1"
        against_release(name, line, 1, seeds=range(3))


def growth():
    command("simulate mixed:n=100 --r0 2")  # compiles
    costs = []
    for nodes in (1000, 10_000):
        line = f"simulate mixed:n={nodes} --r0 2 --precision 0.1"
        seconds, value, error, result = timed(line, this_tree_and(RELEASE)[0])
        exact = solve_exactly(build_model(f"mixed:n={nodes}", r0=2)).log_time
        name = f"n = {nodes}: {value:.2f} +- {error:.2f} in {seconds:.1f} s, exactly {exact:.2f}"
        report(f"{name}; standard errors apart", abs(value - exact) / error, at_most=3)
        costs.append((seconds, result["events"]))
    for name, small, large in zip(("time", "events"), *costs, strict=True):
        report(f"{name} for ten times the nodes", large / small, at_most=20)


def hard():
    command("simulate karate --r0 6 --runs 2")
    with tempfile.NamedTemporaryFile(suffix=".txt") as ring:
        nx.write_edgelist(nx.ring_of_cliques(8, 12), ring.name, data=False)
        for name, flags in {
            "two cliques": f"{NETWORKS}/drawn/two-cliques.txt --beta 0.06",
            "three cliques": f"{NETWORKS}/drawn/three-cliques.txt --beta 0.35",
            "a ring of cliques": f"{ring.name} --r0 4",
        }.items():
            line = f"simulate {flags} --precision 0.1"
            seconds, value, error, _ = timed(line, this_tree_and(RELEASE)[0])
            report(f"seconds for {name}, ln T = {value:.2f} +- {error:.2f}", seconds, at_most=60)


if __name__ == "__main__":
    run_parts(tilted, communities, growth, hard)
