import io
import re
import subprocess
import sys

import numpy as np
import pytest
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from tui.views.plot import HeatMap, Plot, Series
from tui.views.text_plot import TextPlot

X = np.linspace(0, 1, 101)
RISING, FALLING = Series("rising", X, X), Series("falling", X, 1 - X)
BRAILLE = "[\u2801-\u28ff]"


def plot_of(*series, **fields):
    return Plot(**{"title": "Title", "x_label": "time", "y_label": "share"} | fields, series=series)


def shown(renderable, width=60, color_system=None, no_color=False):
    console = Console(file=io.StringIO(), width=width, color_system=color_system, no_color=no_color)
    console.print(renderable)
    return console.file.getvalue()


def area(text):
    """The rows to the right of the y axis."""
    return "\n".join(re.findall(r"^ *\S*?[│┤|+](?!.*-{3}\+)(.*)$", text, re.MULTILINE))


@pytest.mark.parametrize("width", [38, 80, 160])
def test_fills_the_width_and_height(width):
    lines = shown(TextPlot(plot_of(RISING, FALLING), height=15), width).splitlines()
    assert (max(map(cell_len, lines)), len(lines)) == (width, 15)
    assert [lines[i].strip() for i in (0, 1, -2)] == ["Title", "share", "time"]
    assert re.search("rising.*falling", lines[-1])


def test_shares_a_grid():
    grid = Table.grid(expand=True)
    grid.add_row(TextPlot(plot_of(RISING)), TextPlot(plot_of(FALLING)))
    assert [len(rule) > 30 for rule in re.findall("└[─┬]+", shown(grid, 76))] == [True, True]


@pytest.mark.parametrize("width", [1, 5, 14, 30])
@pytest.mark.parametrize("height", [1, 5, 7, 30])
def test_keeps_within_the_room_a_parent_gives(width, height):
    console = Console()
    plot = TextPlot(plot_of(*[RISING] * 12, title="流行" * 30))
    segments = console.render(plot, console.options.update(width=width, height=height))
    lines = "".join(segment.text for segment in segments).splitlines()
    assert len(lines) in (1, height)
    assert max(map(cell_len, lines)) <= width


def test_a_point_lines_up_with_its_ticks():
    points = Series("", np.array([0, 10, 20.0]), np.array([0, 200, 400.0]), "points")
    lines = shown(TextPlot(plot_of(points, y_log10=True))).splitlines()
    column = next(line for line in lines if line.startswith("1e200┤")).index("●")
    assert lines[-3][column] == "┬"
    assert lines[-2][column - 1 : column + 1] == "10"


@pytest.mark.parametrize("log10", [False, True])
@pytest.mark.parametrize(
    "values",
    [[], [np.nan], [3], [0, 0], [1, 1 + 1e-15], [1, np.inf, 2], [0, 1e-320], [-1e300, 1e300]],
)
def test_degenerate_series(values, log10):
    data = np.array(values, dtype=float)
    text = shown(TextPlot(plot_of(Series("a", data, data), x_log10=log10, y_log10=log10)), 400)
    has_data = np.isfinite(data).any()
    assert bool(area(text).strip()) == has_data
    assert ("no data" in text) != has_data


def test_a_line_is_unbroken_except_at_missing_values():
    x = np.arange(5.0)
    whole, broken = (
        area(shown(TextPlot(plot_of(Series("a", x, np.array([1, 1, middle, 1, 1]))))))
        for middle in (1, np.nan)
    )
    assert (len(whole.split()), len(broken.split())) == (1, 2)


def test_one_spike_among_many_points_is_kept():
    y = np.zeros(100_000)
    y[54_321] = 1
    text = shown(TextPlot(plot_of(Series("a", np.arange(1e5), y))))
    assert re.search(r"1\.0+┤ +" + BRAILLE, text)


@pytest.mark.parametrize(
    ("ascii_only", "terminal"),
    [(True, {}), (False, {}), (False, {"color_system": "256", "no_color": True})],
)
def test_without_colour_markers_tell_even_coinciding_lines_apart(ascii_only, terminal):
    plot = plot_of(RISING, Series("twin", X, X))
    text = shown(TextPlot(plot, ascii_only=ascii_only), **terminal)
    markers = set(re.findall(r"(\S)\S (?:rising|twin)", text))
    assert len(markers) == 2
    assert all(area(text).count(marker) >= 3 for marker in markers)


@pytest.mark.parametrize("color_system", ["standard", "256"])
def test_lines_differ_in_colour(color_system):
    text = shown(TextPlot(plot_of(RISING, FALLING)), color_system=color_system)
    assert len(set(re.findall(r"\x1b\[([\d;]+)m" + BRAILLE, area(text)))) == 2


def test_heat_lies_under_lines_and_the_right_way_round():
    edges = np.array([0, 0.5, 1])
    heat = HeatMap("visits", edges, edges, np.array([[np.nan, 9], [3, 0]]))
    bare, shaded = (
        area(shown(TextPlot(plot_of(RISING, heat=under), ascii_only=True)))
        for under in (None, HeatMap("", edges, edges, np.ones((2, 2))))
    )
    assert shaded.count("*") >= bare.count("*") > 0
    rows = area(shown(TextPlot(plot_of(heat=heat)))).splitlines()
    assert rows[2].startswith("▓▓")
    assert rows[-2].startswith("  ")
    assert rows[-2].endswith("░░")


def test_a_crowded_legend_counts_what_it_leaves_out():
    text = shown(TextPlot(plot_of(*[RISING] * 30)), 38)
    assert f"+{30 - text.count('rising')} more" in text


def test_labels_are_not_markup_or_escapes():
    label = "[/red]:smile:\x1b[2J\x07\nend"
    text = shown(TextPlot(plot_of(Series(label, X, X), title=label, x_label=label, y_label=label)))
    assert text.count("[/red]:smile: end") == 4


def test_ascii_spells_out_labels():
    text = shown(TextPlot(plot_of(RISING, title="λ of Zoë, R₀ ≥ 1 流"), ascii_only=True))
    assert text.isascii()
    assert r"lambda of Zoe, R0 >= 1 \u{6d41}" in text


def test_importing_the_plots_leaves_matplotlib_unloaded():
    code = "import sys, tui.views.text_plot, tui.views.figure_file; print(*sys.modules)"
    assert "matplotlib" not in subprocess.check_output([sys.executable, "-c", code], text=True)
