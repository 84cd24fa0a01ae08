"""Times in words, and on axes."""

import math

import numpy as np
import pytest

from tui.views.numbers import duration, given_time
from tui.views.plot import Plot, Series
from tui.views.report import Report
from tui.views.time_axes import in_units_of, with_time_axes


@pytest.mark.parametrize(
    ("time", "unit", "words"),
    [
        (24 * 365.25, "days", "24 years"),
        (1, "days", "1.0 days"),
        (400, "days", "400 days"),
        (0.25, "days", "6.0 hours"),
        (18, "months", "18 months"),
        (0.1, "years", "37 days"),
        (0.5, "seconds", "0.50 seconds"),
        (8766, None, "8800"),
    ],
)
def test_a_time_takes_a_unit_that_suits_it(time, unit, words):
    assert duration(math.log(time), unit) == words


def test_extreme_times():
    assert duration(1000 * math.log(10) + math.log(365.25), "days") == "1.0e1000 years"
    assert duration(-math.inf, "days") == "0 days"


@pytest.mark.parametrize(
    ("time", "words"),
    [(730.5, "2 years"), (1000, "1000 days"), (0.5, "12 hours"), (20 / 86_400, "20 seconds")],
)
def test_a_given_time_is_not_rounded(time, words):
    assert given_time(time, "days") == words


def in_days(times, **options):
    series = (Series("curve", np.array(times, float), np.zeros(len(times))),)
    plot = Plot(title="", x_label="time", y_label="ln T", series=series, **options)
    return with_time_axes(Report(title="", plots=[plot], series=list), "days").plots[0]


def test_axes_are_converted_and_labelled():
    plot = in_days([0, 3652.5])
    assert (plot.x_label, plot.y_label) == ("time (years)", "ln T (T in days)")
    assert plot.series[0].x == pytest.approx([0, 10])
    assert in_days([0, 400], x_log10=True).series[0].x[1] == pytest.approx(400 - math.log10(365.25))


def test_a_kept_plot_takes_the_unit_of_the_one_in_view():
    kept = in_units_of(in_days([0, 3652.5]), in_days([0, 30]))
    assert kept.series[0].x == pytest.approx([0, 3652.5])
