"""The picture of the network, and its time cursor."""

import csv
import re

import numpy as np
import pytest

from tests.tui.app.driving import finished, in_loop, opened, screen_text, sees

pytestmark = pytest.mark.slow


def moment(pilot):
    """The time and the infected share that the screen shows."""
    pattern = r"(\S+)% infected, time (\S+) of the decline"
    share, time = re.search(pattern, screen_text(pilot)).groups()
    return float(time), float(share) / 100


@in_loop
async def test_the_arrow_keys_and_the_space_bar_move_along_the_batch_path(fadeout, tmp_path):
    fadeout("predict karate --r0 3 --theory node --csv", tmp_path / "path.csv")
    with (tmp_path / "path.csv").open() as file:
        rows = list(csv.DictReader(file))
    times, prevalence = ([float(row[key]) for row in rows] for key in ("time", "prevalence"))
    async with opened("karate", r0=3) as pilot:
        first = await finished(pilot)
        assert "●33" in first or "33●" in first  # the node of highest degree
        start = moment(pilot)
        await pilot.press(*["right"] * 19, "left")
        time, share = moment(pilot)
        assert time > start[0]
        first_frame = pilot.app.tab.shown.report.picture().snapshots.times[0]
        assert share == pytest.approx(np.interp(first_frame + time, times, prevalence), abs=0.006)
        assert share < 0.7 * start[1]
        await pilot.press("space")
        await sees(pilot, "space stops")
        await sees(pilot, "● extinct")
        assert moment(pilot)[1] < 0.01 * start[1]
        await pilot.press("a")
        assert all(row.isascii() for row in screen_text(pilot).splitlines()[5:23])


@in_loop
async def test_the_picture_has_most_of_a_small_screen():
    async with opened("bimodal:n=300,low=5,high=50,fraction=0.1", r0=2) as pilot:
        assert "degree 50" in await finished(pilot)
        size = pilot.app.tab.query_one("PictureView").outer_size
        assert size.width * size.height > 0.6 * 80 * 24
