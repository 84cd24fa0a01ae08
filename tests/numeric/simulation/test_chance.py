import numpy as np
import pytest

from numeric import ConvergenceError, simulate, solve_exactly
from tests.benchmarks.coverage import linked_cliques
from tests.problems import directed_graph, measured_by_predict, model_of


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "rates", "by", "start", "method"),
    [
        ("mixed:n=100", {"r0": 0.7}, 10, "all", "direct runs"),
        ("mixed:n=40", {"r0": 0.7}, 1, "all", "splitting"),
        ("mixed:n=60", {"r0": 2}, 4, "all", "splitting"),
        ("mixed:n=60", {"r0": 2}, 300, "all", "tilted"),
        ("mixed:n=60", {"r0": 2}, 2e4, "one", "tilted"),
        ("mixed:n=40", {"r0": 3, "dynamics": "sirs"}, 1.3, "all", "splitting"),
        ("mixed:n=30", {"r0": 2, "dynamics": "sir"}, 1, "all", "splitting"),
        (directed_graph(7), {"beta": 2, "dynamics": "seis"}, 0.5, "all", "splitting"),
        (linked_cliques((12, 14), 1e-5), {"beta": 0.45}, 1e6, "all", "tilted"),
        (linked_cliques((12, 14), 1e-2), {"beta": 0.35}, 1e4, "all", "splitting"),
    ],
)
def test_the_chance_agrees_with_the_master_equation(source, rates, by, start, method):
    model = model_of(source, **rates)
    curve = measured_by_predict(model, by=by, start=start)
    exact = solve_exactly(model, by=by, start=start).log_chance_by
    assert curve.method == method
    assert curve.error < 0.2
    assert curve.log_chances[-1] == pytest.approx(exact, abs=3.5 * curve.error)
    assert curve.times[-1] == pytest.approx(by)
    assert (np.diff(curve.log_chances) >= 0).all()


@pytest.mark.slow
def test_without_infection_the_whole_curve_has_its_closed_form():
    simulation = simulate(model_of("mixed:n=20", beta=0), by=0.5, precision=0.1)
    summary = simulation.summary()
    times, logs = (summary["chance_curve"][key] for key in ("time", "log_chance"))
    assert summary["log_chance_by"] == logs[-1]
    late = times > 0.3
    assert logs[late] == pytest.approx(20 * np.log(-np.expm1(-times[late])), abs=0.7)


def test_direct_runs_that_see_no_extinction_do_not_call_the_chance_zero():
    with pytest.raises(ConvergenceError, match="below about"):
        simulate(model_of("mixed:n=20", beta=0), by=0.1, method="direct", runs=100)
