import sys

import numpy as np
import pytest

from numeric.runtime.errors import InputError
from tui.views.figure_file import check_figure_path, save_figure
from tui.views.plot import HeatMap, Plot, Series

X = np.linspace(0, 1, 5)
PLOT = Plot(
    title=r"$\broken{$ 流",
    x_label="time\x00",
    y_label="share",
    series=(Series("_theory", X, 400 * X), Series("runs", X, X * np.nan, "points")),
    heat=HeatMap("visits", X, 400 * X[::2], np.ones((4, 2))),
    y_log10=True,
)


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(tmp_path, name, start):
    save_figure([PLOT], tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_panels_carry_literal_labels_and_log_ticks(tmp_path):
    save_figure([PLOT, Plot(title="Empty", x_label="", y_label="", series=())], tmp_path / "a.svg")
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    for text in (PLOT.title, "time", "_theory", "visits", "1e400", "Empty"):
        assert f"<!-- {text} -->" in svg


@pytest.mark.parametrize(
    ("name", "message"), [("a.jpg", ".png, .svg or .pdf"), ("absent/a.png", "no folder")]
)
def test_bad_paths_are_refused_early(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_figure_path(tmp_path / name)


def test_missing_matplotlib_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r'pip install "\.\[plot\]"'):
        check_figure_path(tmp_path / "a.png")


def test_a_failed_write_is_an_input_error(tmp_path):
    (tmp_path / "a.svg").mkdir()
    with pytest.raises(InputError, match="Cannot save"):
        save_figure([PLOT], tmp_path / "a.svg")
