import math

import pytest

from tui.views.ticks import round_ticks


@pytest.mark.parametrize(
    ("low", "high", "log10", "labels"),
    [
        (0, 1, False, "0 0.25 0.50 0.75 1.00"),
        (-0.3, 0.1, False, "-0.3 -0.2 -0.1 0 0.1"),
        (0, 4.2e44, False, "0 1e44 2e44 3e44 4e44"),
        (1e-7, 3e-7, False, "1e-7 1.5e-7 2e-7 2.5e-7 3e-7"),
        (-6, 2, True, "1e-6 1e-4 0.01 1 100"),
        (0, 420, True, "1 1e100 1e200 1e300 1e400"),
        (0.9, 2.1, True, "10 20 50 100"),
        (500.28, 500.62, True, "2e500 2.5e500 3e500 3.5e500 4e500"),
    ],
)
def test_labels_are_round(low, high, log10, labels):
    assert [tick.label for tick in round_ticks(low, high, 5, log10=log10)] == labels.split()


@pytest.mark.parametrize("span", [1e-6, 0.01, 0.4, 1.3, 2.9, 17, 250])
@pytest.mark.parametrize("low", [-7.3, -0.001, 0, 43.9])
def test_log_labels_name_their_positions(low, span):
    ticks = round_ticks(low, low + span, 6, log10=True)
    assert 2 <= len(ticks) <= 6
    for position, label in ticks:
        assert math.log10(float(label)) == pytest.approx(position, abs=span * 1e-4)
