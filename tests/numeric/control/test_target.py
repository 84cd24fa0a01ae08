import math
from dataclasses import replace

import pytest
from scipy.optimize import brentq

from numeric import ConvergenceError, InputError, least_treatment, predict, solve_exactly
from numeric.exact.equation import exact_log_time
from tests.problems import directed_graph, model_of


@pytest.mark.parametrize("target", [1000, 8, 0.5])
@pytest.mark.slow
def test_the_budget_of_one_class_is_that_of_the_master_equation(target):
    def excess(rate):
        return exact_log_time(model_of("mixed:n=60", beta=2.5, alpha=1 + rate))[0] - math.log(
            target
        )

    found = least_treatment(model_of("mixed:n=60", r0=2.5), target)
    assert found.budget.total == pytest.approx(brentq(excess, 0, 100), rel=3e-3)
    assert found.log_time <= math.log(target)
    assert found.budget_low <= found.budget.total <= found.budget_high
    times = [outcome.log_time for outcome in found.curve.values()]
    assert times == sorted(times, reverse=True)


@pytest.mark.slow
def test_a_graphs_plan_reaches_the_target_for_less_than_uniform_treatment():
    model = model_of(directed_graph(7), r0=12)
    found = least_treatment(model, 30)
    best, uniform = (
        solve_exactly(replace(model, treatment=each.rates)).log_time
        for each in (found.best, found.baselines["uniform"])
    )
    assert best == pytest.approx(math.log(30), abs=0.005)
    assert uniform > best


@pytest.mark.slow
def test_a_theory_gives_the_range_of_the_budget_and_refuses_what_it_cannot_reach():
    model = model_of("mixed:n=400", r0=2)
    found = least_treatment(model, 1e6, theory="node")
    treated = replace(model, treatment=found.plan.rates)
    assert predict(treated, theory="node").log_time == pytest.approx(math.log(1e6), abs=0.02)
    assert found.budget_low < least_treatment(model, 1e6).budget.total < found.budget_high
    with pytest.raises(ConvergenceError, match="too near threshold"):
        least_treatment(model, 5, theory="node")


def test_no_treatment_is_needed():
    found = least_treatment(model_of("mixed:n=20", r0=2), 1e6)
    assert (found.reached, found.summary()["budget"], found.treated) == (True, 0, {})


@pytest.mark.slow
def test_no_treatment_shortens_the_time_of_carriers():
    carriers = "S -> I by I: beta; S -> I by C: beta; I -> C: alpha; C -> S: 0.1"
    found = least_treatment(model_of("mixed:n=6", r0=2, dynamics=carriers), 5)
    assert (found.reached, found.summary()["budget"]) == (False, None)


@pytest.mark.parametrize("target", [0, -3, math.inf, math.nan, "soon"])
def test_an_absurd_target_is_refused(target):
    with pytest.raises(InputError, match="target"):
        least_treatment(model_of("mixed:n=20", r0=2), target)
