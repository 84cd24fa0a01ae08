from io import StringIO

import pytest
from rich.console import Console

from numeric import build_model
from tui.views.timeline_chart import TimelineChart

pytestmark = pytest.mark.slow

MARGIN = 20


def drawn(model, deadline=None, **options):
    """Each line's label and its 61 columns."""
    console = Console(file=StringIO(), width=MARGIN + 61)
    console.print(TimelineChart(model, deadline, **options))
    return {row[:MARGIN].strip(): row[MARGIN:] for row in console.file.getvalue().splitlines()}


def test_pulses_and_the_deadline_stand_at_their_times():
    model = build_model("mixed:n=100", r0=2, dynamics="yaws", parameters={"rounds": 3})
    lines = drawn(model, 60, ascii_only=True)
    assert [month for month, mark in enumerate(lines["pulses"]) if mark == "v"] == [0, 6, 12]
    assert lines["! deadline"].index("!") == 60
    assert lines["time (years)"].index("2") == 24


def test_seasons_peak_at_whole_years():
    model = build_model("mixed:n=100", r0=15, dynamics="measles", parameters={"seasons": 0.2})
    band = drawn(model)["S -> E by I"]
    assert band[0] + band[15] + band[30] + band[45] == "█▁█▁"
    assert "0.8 to 1.2 x mean" in drawn(model, rows=2)
