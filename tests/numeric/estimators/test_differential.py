import pytest

from numeric.estimators.runs.tilted import TiltedRates
from tests import differential


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_no_estimator_is_off_from_the_master_equation(seed):
    case = differential.draw_case(seed)
    commands = [*differential.predicted(case), *differential.simulated(case)]
    answers = [*commands, *differential.predicted_without_exact(case)]
    for estimator in differential.APPROXIMATE:
        answers += differential.forced(case, estimator)
    assert all(each.two_sided for each in commands), case.name
    assert not [each for each in answers if each.value is not None and each.is_off], case.name


@pytest.mark.slow
def test_tilted_rates_are_not_off_on_long_times():
    cases = [differential.draw_case(seed, rare=True) for seed in range(4)]
    answers = [each for case in cases for each in differential.forced(case, TiltedRates)]
    given = [each for each in answers if each.value is not None]
    assert len(given) >= 2
    assert not [each for each in given if each.is_off]
