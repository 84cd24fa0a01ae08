"""The cost of plans, in single predictions and against their own size."""

from functools import partial

from numeric import best_treatment, best_vaccination, build_model, load_network, predict
from tests.benchmarks.measure import SCHOOL, best_time, report


def main():
    school = load_network(SCHOOL)
    one, _ = best_time(lambda: predict(build_model(school, r0=2), theory="node"), 5)
    whole, _ = best_time(lambda: best_treatment(build_model(school, r0=2), 250, theory="node"))
    report(f"optimum with all baselines ({whole:.2f} s) in predictions", whole / one, at_most=20)

    def vaccinate(nodes, doses):
        return best_vaccination(build_model(f"ba:n={nodes},m=4", r0=4), doses, theory="node")

    vaccinate(100, 2)
    small, more_doses, more_edges = (
        best_time(partial(vaccinate, *size), 1)[0] for size in ((1000, 5), (1000, 50), (10_000, 5))
    )
    report(f"ten times the doses, over {small:.1f} s", more_doses / small, at_most=10)
    report(f"ten times the edges, over {small:.1f} s", more_edges / small, at_most=10)

    model = build_model(school, r0=2)
    one, _ = best_time(lambda: predict(model), 1)
    whole, _ = best_time(lambda: best_vaccination(model, 50), 1)
    report(f"50 doses on the school ({whole:.0f} s) in best estimates", whole / one, at_most=10)


if __name__ == "__main__":
    main()
