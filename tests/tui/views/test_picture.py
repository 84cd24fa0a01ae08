from io import StringIO
from itertools import takewhile
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from rich.console import Console

from numeric import predict
from tests.problems import model_of
from tui.views.picture import path_picture, plan_picture
from tui.views.text_picture import TextPicture

pytestmark = pytest.mark.slow


def drawn(picture, frame=0, width=80, height=24, **options):
    console = Console(file=StringIO(), width=width)
    console.print(TextPicture(picture, frame, height=height, **options))
    return console.file.getvalue().splitlines()


def test_the_chances_are_those_of_the_path_and_other_components_have_none():
    model = model_of(nx.disjoint_union(nx.karate_club_graph(), nx.path_graph(2)), r0=3)
    prediction = predict(model, theory="node")
    picture, path = path_picture(model, prediction.route), prediction.path
    time, chances = picture.snapshots.times[20], picture.snapshots.chances[20]
    assert chances[:34] == pytest.approx([np.interp(time, path.times, x) for x in path.x.T])
    assert np.isnan(chances[34:]).all()
    first, last = ("".join(drawn(picture, n, ascii_only=True)[1:-2]) for n in (0, 40))
    assert "@" in first
    assert set(last) <= set(" .:0123456789")
    for width, height in (80, 24), (20, 5), (3, 3):
        assert max(map(len, drawn(picture, 7, width, height))) <= width


def test_the_most_infected_are_named_beside_their_nodes():
    model = model_of("florentine", r0=4)
    picture = path_picture(model, predict(model, theory="node").route)
    canvas = drawn(picture, ascii_only=True)[1:-2]
    (row,) = (line for line in canvas if "Medici" in line)  # the family with the most marriages
    assert "@Medici" in row or "Medici@" in row
    assert sum(label in "".join(canvas) for label in model.structure.labels) >= 10
    model = model_of("bimodal:n=300,low=5,high=50,fraction=0.1", r0=2)
    canvas = drawn(path_picture(model, predict(model, theory="node").route))[1:-2]
    assert "".join(canvas).count("degree 5") == 2


def test_a_node_at_the_edge_stays_on_its_side_at_every_size():
    model = model_of("florentine", r0=4)
    picture = path_picture(model, predict(model, theory="node").route)
    for height in range(10, 40):
        canvas = drawn(picture, width=78, height=height, ascii_only=True)[1:-2]
        margins = [len(list(takewhile(str.isspace, rows))) for rows in (canvas, canvas[::-1])]
        assert abs(margins[0] - margins[1]) <= (height > 20)


@pytest.mark.parametrize(("kind", "legend"), [("rates", "treated"), ("doses", "vaccinated")])
def test_a_plan_is_marked(kind, legend):
    model, chosen = model_of("karate", r0=3), np.isin(np.arange(34), [0, 33])
    nothing = {"rates": np.zeros(34), "doses": np.zeros(34)}
    plan = SimpleNamespace(**nothing | {kind: 1.0 * chosen}, cuts=np.array([[0, 31]]))
    picture = plan_picture(model, plan)
    assert sorted(picture.marked) == [0, 33]
    *canvas, _, marks = drawn(picture)[1:]
    assert ("".join(canvas).count("+"), "".join(canvas).count("x")) == (2, 1)
    assert legend in marks


def test_plot_saves_snapshots_and_a_gif_moves(fadeout, tmp_path):
    image = pytest.importorskip("PIL.Image")
    line = "predict karate --r0 3 --theory node --plot"
    assert fadeout(line, tmp_path / "path.svg").code == 0
    assert (tmp_path / "path.svg").read_text().count("% infected") == 5
    assert fadeout(line, tmp_path / "path.gif").code == 0
    with image.open(tmp_path / "path.gif") as animation:
        assert animation.n_frames == 41
    for other in "simulate karate --r0 3", "predict mixed:n=100 --r0 3":
        assert "A .gif shows the path" in fadeout(f"{other} --plot", tmp_path / "no.gif").err
    assert not (tmp_path / "no.gif").exists()
