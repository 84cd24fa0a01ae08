import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tui.views.cell_axis import fit_axis


@given(st.floats(-500, 500), st.floats(-4, 4), st.integers(3, 200), st.booleans(), st.booleans())
def test_data_and_ticks_lie_on_the_axis(low, log_span, cells, log10, horizontal):
    high = low + 10**log_span
    axis = fit_axis(low, high, cells, log10=log10, horizontal=horizontal)
    start, end = axis.locate(np.array([low, high]))
    assert 0 <= start < end <= cells
    assert len(axis.labels()) == len(axis.ticks)
    assert all(0 <= cell < cells for cell in axis.labels())


@pytest.mark.parametrize("cells", range(9, 40))
def test_ticks_fall_mid_cell_and_a_fraction_starts_at_zero(cells):
    axis = fit_axis(0, 0.83, cells, log10=False, horizontal=False)
    positions = axis.locate(np.array([tick.position for tick in axis.ticks]))
    assert positions % 1 == pytest.approx(0.5)
    assert axis.labels()[0] == "0"
