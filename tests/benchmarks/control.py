"""The cost of the school's best treatment, in single predictions."""

from numeric import best_treatment, build_model, load_network, predict
from tests.benchmarks.measure import SCHOOL, best_time, report


def main():
    school = load_network(SCHOOL)
    one, _ = best_time(lambda: predict(build_model(school, r0=2)), 5)
    whole, _ = best_time(lambda: best_treatment(build_model(school, r0=2), 250))
    report(f"optimum with all baselines ({whole:.2f} s) in predictions", whole / one, at_most=20)


if __name__ == "__main__":
    main()
