"""Digits stop where the error begins, and a bound or a tie is called one."""

import math

import pytest

from numeric.estimators.master_equation import MASTER_EQUATION
from tui.views.interval import Interval, amount_words, chance_words, common_unit, time_words
from tui.views.methods import method_fact
from tui.views.numbers import to_error, with_error


def between(value, low, high, method="direct"):
    return Interval(*(each and math.log(each) for each in (value, low, high)), method)


@pytest.mark.parametrize(
    ("time", "unit", "words"),
    [
        (between(8766, 7205, 10665), "days", "24 years (95% range 20 to 29)"),
        (between(8766, 8715, 8817), "days", "24.00 years (95% range 23.86 to 24.14)"),
        (between(4.3e44, 1.6e44, 1.2e45), None, "4e44 (95% range 1.6e44 to 1.2e45)"),
        (between(61, 37, 164, ""), "days", "60 days (range 37 to 160)"),
        (between(14, 13, 64, ""), "days", "14 days (range 13 to 64)"),
        (between(4300, 160, 120000), None, "4000 (95% range 200 to 100,000)"),
        (between(104321, 85753, 126910), None, "100,000 (95% range 86,000 to 130,000)"),
        (between(3652, 100, 7305, "node-level theory"), "days", "10 years (range 0.27 to 20)"),
        (between(50, None, 73), None, "at most 73 (an upper bound)"),
        (between(50, 34, None), "days", "at least 34 days (a lower bound)"),
        (between(None, 34, None), None, "at least 34 (a lower bound)"),
        (between(54.3, None, None), None, "roughly 50 (its error is not known)"),
        (between(None, None, None), "days", "not known"),
        (Interval.around(math.log(123.456), 1e-9, MASTER_EQUATION), None, "123.5 (exact)"),
        (Interval.around(math.log(123456), 1e-9, MASTER_EQUATION), None, "123,456 (exact)"),
        (Interval.around(math.log(123.456), 0.02, MASTER_EQUATION), None, "123 (exact)"),
        (
            Interval.around(1000 * math.log(10), 0.1, "tilted"),
            None,
            "1.0e1000 (95% range 8.2e999 to 1.2e1000)",
        ),
    ],
)
def test_a_time(time, unit, words):
    assert str(time_words(time, unit)) == words


@pytest.mark.parametrize(
    ("chance", "words"),
    [
        (between(0.8391, 0.815, 0.864), "84% (95% range 82% to 86%)"),
        (between(0.999, 0.96, 1.04), "nearly 100% (95% range 96% to 100%)"),
        (between(3.21e-7, 2.6e-7, 3.9e-7), "3.2e-7 (95% range 2.6e-7 to 3.9e-7)"),
        (between(0.9, 3e-7, 1, "the branching process"), "90% (range nearly 0% to 100%)"),
        (between(0.31352, 0.313519, 0.313521, ""), "31.35% (no error in these digits)"),
        (between(0.2, 0.1, None), "at least 10% (a lower bound)"),
    ],
)
def test_a_chance(chance, words):
    assert str(chance_words(chance)) == words


def test_plain_numbers():
    assert with_error(7.41234, 0.0567) == "7.41 ± 0.06"
    assert with_error(7.41234, 0.134) == "7.41 ± 0.13"
    assert with_error(1234.5, 56) == "1230 ± 60"
    assert to_error(48.0612, 0.02) == "48.06"
    assert str(amount_words(8.493, 7.82, 9.13)) == "8.5 (range 7.8 to 9.1)"
    assert [str(amount_words(6, *ends)) for ends in [(6, 6), (5, 6)]] == ["6", "6 (range 5 to 6)"]
    assert str(amount_words(8.493, None, 9.13)) == "at most 9.1 (an upper bound)"


def test_a_tie_is_a_difference_within_its_95_percent_range():
    one = Interval.around(5, 0.1, "direct")
    assert one.ties_with(Interval.around(5.27, 0.1, "direct"))
    assert not one.ties_with(Interval.around(5.28, 0.1, "direct"))
    assert not one.ties_with(Interval(5, None, 6))
    assert not one.ties_with(Interval(4, -3, 4.5))  # its wide end faces away


@pytest.mark.parametrize(
    ("method", "words"),
    [("tilted", "likeliest route"), ("splitting", "copied"), ("direct", "true rates")],
)
def test_a_way_to_measure_is_explained(method, words):
    assert method_fact(method).value.startswith(f"simulation by {method}")
    assert words in method_fact(method).remark


def test_times_side_by_side_share_a_unit():
    times = [between(weeks, 0.9 * weeks, 1.1 * weeks) for weeks in (100, 115, 400)]
    shown = common_unit(times, "weeks")
    cells = [time_words(time, "weeks", shown=shown).value for time in times]
    assert cells == ["1.9 years", "2.2 years", "7.7 years"]
