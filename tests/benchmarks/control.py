"""The cost of plans: as whole commands against a release, and against their own size.

Name `sirs`, `school` or `scaling` to run only that part.
"""

import json
from functools import partial

from numeric import best_treatment, best_vaccination, build_model, load_network, predict
from tests.benchmarks.measure import (
    SCHOOL,
    best_time,
    process,
    report,
    run_parts,
    this_tree_and,
)

RELEASE = "6dcfa9a"


def against_release(name, line, *, warm_up=None, repeats=1):
    """Time `fadeout control LINE`, once the loops are compiled, and compare the plans."""

    def run(words, source):
        seconds, _, output = process(
            "-m", "tui", "control", *words.split(), "--json", source=source
        )
        return seconds, json.loads(output)

    sources = this_tree_and(RELEASE)
    for source in sources:
        run(warm_up or line, source)
    # In turns, so that a slow spell of the machine falls on both.
    turns = [[run(line, source) for source in sources] for _ in range(repeats)]
    (seconds, plan), (old_seconds, old_plan) = (
        min(runs, key=lambda each: each[0]) for runs in zip(*turns, strict=True)
    )
    times = f"{seconds:.1f} s against {old_seconds:.1f} s"
    report(f"{name}, times as fast as {RELEASE} ({times})", old_seconds / seconds, at_least=3)
    report("  its action over the release's", plan["action"] / old_plan["action"], at_most=1.01)
    excess = plan["log_time_low"] - old_plan["log_time_high"]
    report("  its ln T's low end less the release's high end", excess, at_most=0)


def sirs():
    for plan in "--budget 10", "--doses 3":
        against_release(
            f"SIRS on karate, {plan}", f"karate --dynamics sirs --r0 4 {plan}", repeats=5
        )


def school():
    line, warm_up = f"{SCHOOL} --r0 2 --doses 50", "ba:n=300,m=20,max_weight=5 --r0 1.6 --doses 2"
    against_release("50 doses on the school", line, warm_up=warm_up)


def scaling():
    network = load_network(SCHOOL)
    one, _ = best_time(lambda: predict(build_model(network, r0=2), theory="node"), 5)
    whole, _ = best_time(lambda: best_treatment(build_model(network, r0=2), 250, theory="node"))
    report(f"optimum with all baselines ({whole:.2f} s) in predictions", whole / one, at_most=20)

    def vaccinate(nodes, doses):
        return best_vaccination(build_model(f"ba:n={nodes},m=4", r0=4), doses, theory="node")

    vaccinate(100, 2)
    small, more_doses, more_edges = (
        best_time(partial(vaccinate, *size), 1)[0] for size in ((1000, 5), (1000, 50), (10_000, 5))
    )
    report(f"ten times the doses, over {small:.1f} s", more_doses / small, at_most=10)
    report(f"ten times the edges, over {small:.1f} s", more_edges / small, at_most=10)

    model = build_model(network, r0=2)
    one, _ = best_time(lambda: predict(model), 1)
    whole, _ = best_time(lambda: best_vaccination(model, 50), 1)
    report(f"50 doses on the school ({whole:.0f} s) in best estimates", whole / one, at_most=10)


if __name__ == "__main__":
    run_parts(sirs, school, scaling)
