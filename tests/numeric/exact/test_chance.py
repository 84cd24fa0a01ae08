import math

import mpmath
import numpy as np
import pytest

from numeric import InputError, solve_exactly
from tests.numeric.exact.oracle import linked_cliques
from tests.problems import generator_of, model_of


def precise_log_chance(generator, time):
    """From the last state, in 60 digits. The diagonal is summed anew, to lose no exit."""
    with mpmath.workdps(60):
        matrix = mpmath.matrix(generator.tolist())
        for row in range(len(generator)):
            matrix[row, row] = 0
            matrix[row, row] = -mpmath.fsum(matrix[row, :])
        return float(mpmath.log(mpmath.expm(matrix * time)[len(generator) - 1, 0]))


def birth_death_generator(nodes, r0):
    count = np.arange(nodes + 1)
    return np.diag((r0 * count * (nodes - count) / nodes)[:-1], 1) + np.diag(1.0 * count[1:], -1)


@pytest.mark.parametrize("time", [1e-3, 1, 40, 1e6, 1e17, 1e300])
def test_the_chance_keeps_its_digits_however_small_or_late(time):
    solution = solve_exactly(model_of("mixed:n=12", r0=120), by=time)
    truth = precise_log_chance(birth_death_generator(12, 120), time) if time < 1e20 else 0
    assert abs(solution.log_chance_by - truth) <= solution.log_chance_by_error < 1e-7


@pytest.mark.parametrize(("nodes", "time"), [(30, 0.5), (600, 0.01)])
def test_without_infection_each_recovers_alone_even_below_1e_minus_308(nodes, time):
    curve = solve_exactly(model_of(f"mixed:n={nodes}", beta=0), by=time).chance_curve
    assert curve.times[-1] == time
    assert len(curve.times) == 48
    assert curve.log_chances == pytest.approx(nodes * np.log(-np.expm1(-curve.times)), abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("time", [3e5, 1e7])
def test_barely_linked_parts_long_after_they_can_be_followed_step_by_step(time):
    model = model_of(linked_cliques(2, 2, 1e-12), beta=1e6)
    generator = np.pad(generator_of(model), (1, 0))
    generator[[1, 2, 4, 8], 0] = 1
    solution = solve_exactly(model, by=time)
    error = abs(solution.log_chance_by - precise_log_chance(generator, time))
    assert error <= solution.log_chance_by_error < 1e-6


@pytest.mark.slow
def test_a_mean_time_past_1e308():
    solution = solve_exactly(model_of("mixed:n=250", r0=60), by=1e9)
    assert solution.log_time > 710
    assert solution.log_chance_by == pytest.approx(math.log(1e9) - solution.log_time, abs=1e-7)


@pytest.mark.parametrize("time", [0, -1, math.inf, math.nan, "soon"])
def test_an_absurd_deadline_is_refused(time):
    with pytest.raises(InputError, match="by"):
        solve_exactly(model_of("mixed:n=5", r0=2), by=time)
