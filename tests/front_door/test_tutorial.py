"""The tutorial's commands are run, and each of its claims is read from the page and checked."""

import csv
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from tests.tui.conftest import fadeout as fadeout
from tui.cli.output import Output
from tui.views.reports import report_of

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
README = (ROOT / "README.md").read_text(encoding="utf-8")


def step(number):
    return TUTORIAL.partition(f"## {number}. ")[2].partition("\n## ")[0]


def commands(text):
    return re.findall(r"^fadeout (.*)$", "".join(re.findall(r"```sh\n(.*?)```", text, re.S)), re.M)


def claimed(text, pattern):
    """The numbers that the page has in place of each # of the pattern."""
    found = re.search(re.escape(pattern).replace(r"\#", r"(\d[\d.e]*)"), " ".join(text.split()))
    assert found, f"the page no longer says: {pattern}"
    return [float(each.rstrip(".")) for each in found.groups()]


@pytest.fixture
def follow(fadeout, tmp_path, monkeypatch):
    """Run a step's commands as they are typed. Give the result and the report of each."""
    monkeypatch.chdir(tmp_path)
    delivered, deliver = [], Output.deliver

    def keep(output, command, inputs, result, **view):
        delivered.append((result, report_of(command, result, **view)))
        deliver(output, command, inputs, result, **view)

    monkeypatch.setattr(Output, "deliver", keep)

    def run(text):
        for line in commands(text):
            done = fadeout("", *shlex.split(line))
            assert done.code == 0, done.err
            assert delivered[-1][1].plots[0].title in done.out
        return delivered

    return run


def test_nothing_done(follow):
    ((prediction, report),) = follow(step(1))
    sentence = "The mean time to extinction is # years (range # to #, by theory)."
    # The prevalence is matched by runs, whose error in R0 moves so long a time by a tenth or two.
    assert claimed(report.answer, sentence) == pytest.approx(claimed(step(1), sentence), rel=0.5)
    assert [prediction.model.r0] == pytest.approx(claimed(step(1), "an R0 of #"), abs=0.01)
    assert report.plots[0].title == "Most probable path to extinction"


def test_the_least_rounds_here_and_in_the_readme(follow):
    ((found, report),) = follow(step(2))
    least, enough, fewer, short = claimed(
        step(2), "It takes # rounds. They give a chance of #%, and # give #%"
    )
    assert (found.least, found.too_little.value) == (least, fewer) == (6, 5)
    assert 100 * found.enough.chance == pytest.approx(enough, abs=3)
    assert 100 * found.too_little.chance == pytest.approx(short, abs=4)
    assert [each.label for each in report.plots[0].series] == ["tried", "goal"]
    assert (report.plots[0].x_label, report.plots[0].y_label) == ("rounds", "chance")
    assert commands(README)[0] == commands(step(2))[0]
    assert claimed(README, "Six: they give a chance of #%, and five give #%") == [enough, short]

    given = claimed(TUTORIAL, "each round cures #%")[0] / 100, 6
    parameters = found.model.shared_parameters
    assert (parameters["coverage"], parameters["gap"]) == given
    assert found.model.unit == "months"


def test_the_check_by_simulation(follow):
    ((simulation, report),) = follow(step(3))
    (chance,) = claimed(step(3), "The chance is #%")
    error = 3 * simulation.log_chance_by_error
    assert simulation.log_chance_by == pytest.approx(math.log(chance / 100), abs=error)
    assert "(a lower bound)" in report.answer
    assert report.plots[0].title == "Chance of extinction by each time"

    with Path("chance.csv").open(encoding="utf-8") as file:
        months, chances = np.array([row[:2] for row in csv.reader(file)][1:], float).T
    assert report.plots[0].series[0].y == pytest.approx(chances)

    def by(month):
        return chances[months <= month][-1]

    assert all(by(month + 0.01) - by(month - 0.01) > 0.05 for month in (18, 24, 30))
    assert [100 * by(36)] == pytest.approx(claimed(step(3), "it is already about #%"), abs=7)


def test_another_coverage(follow):
    ((sweep, _),) = follow(step(4))
    low, many, high, few = claimed(
        step(4), "A coverage of #% needs # rounds, and one of #% needs #"
    )
    assert [100 * row["coverage"] for row in sweep.rows] == pytest.approx([low, high])
    assert [row["least"] for row in sweep.rows] == [many, few]


def test_an_uncertain_r0(follow):
    (usual, _), (higher, _) = follow(step(5))
    assert usual.least is None
    (plateau,) = claimed(step(5), "no number of rounds is enough: the chance stays near #%")
    assert 100 * usual.trials[-1].chance == pytest.approx(plateau, abs=4)
    assert [higher.least] == claimed(step(5), "it takes # rounds")
