"""No text is cut or broken, in any view of any tab, on a small screen or a large one."""

import pytest
from textual.containers import VerticalScroll

from tests.tui.app.driving import (
    SMALL,
    WIDE,
    choose,
    finished,
    flowing,
    in_loop,
    opened,
    screen_text,
    sees,
    settled,
    type_into,
)
from tui.app.wording import without_flags
from tui.views.plot_labels import plain_label

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("size", [SMALL, WIDE], ids=str)]

_SCROLLBAR = str.maketrans("▁▂▃▄▅▆▇", " " * 7)


def check_the_frame(pilot):
    """Nothing is shortened, and each input and each key of the footer is on the screen whole."""
    text, screen = screen_text(pilot), pilot.app.screen
    assert "…" not in text, text
    for widget in screen.query("Fields > *, FooterKey, Tab"):
        if widget.region.area:
            assert widget.region.right <= screen.size.width, (widget, text)
    for widget in screen.query(".notice, .error, .status, .headline, ScenarioSummary"):
        if widget.region.area:
            needed = widget.get_content_height(widget.size, screen.size, widget.size.width)
            assert needed <= widget.size.height, (widget, text)


async def words_on_every_view(pilot):
    """All that v and Down bring into sight."""
    view, words = pilot.app.tab.query_one("ResultView"), set()
    while True:
        check_the_frame(pilot)
        panels = [each for each in view.query(VerticalScroll) if each.region.area]
        words |= set(screen_text(pilot).translate(_SCROLLBAR).split())
        while any(each.scroll_y < each.max_scroll_y for each in panels):
            await pilot.press(*["down"] * 3)
            words |= set(screen_text(pilot).translate(_SCROLLBAR).split())
        view.scroll_text(-1000)
        await pilot.press("v")
        await pilot.pause()
        if view.page == 0:
            return {word.strip("()") for word in words}


async def check_the_report(pilot):
    first = await finished(pilot)
    report, result = pilot.app.tab.shown.report, pilot.app.tab.shown.result
    assert flowing(without_flags(report.answer)) in flowing(first), first
    texts = [*result.warnings, *(t for f in report.facts for t in (f.name, f.value, f.remark))]
    for table in report.tables:
        texts += [table.title, *table.header, *(cell for row in table.rows for cell in row)]
    wanted = {word.strip("()") for word in plain_label(without_flags(" ".join(texts))).split()}
    assert not wanted - await words_on_every_view(pilot)


@in_loop
async def test_every_tab_with_a_plan_on_a_network(size):
    scenario = {"r0": 4, "alpha": 1 / 7, "unit": "days", "start": "endemic", "by": "1y"}
    async with opened("florentine", size, theory="auto", **scenario) as pilot:
        await pilot.press("5")
        for goal in "share", "cut", "give":
            await choose(pilot, "Select.goal", goal)
            await check_the_report(pilot)
        await pilot.press("u")
        await sees(pilot, "Plan 1 dose")
        await pilot.press("7")
        await type_into(pilot, "Input.vary", "r0=3,4")
        for key in "7134689":
            await pilot.press(key)
            await check_the_report(pilot)
        await pilot.press("2")
        await finished(pilot)
        check_the_frame(pilot)
        tree = pilot.app.tab.query_one("FormulaTree")
        titles = [each.title for each in pilot.app.tab.formulas.derivation.formulas]
        assert max(map(len, titles)) + 2 <= tree.size.width


@in_loop
async def test_every_tab_with_a_timeline_and_a_range(size):
    scenario = {"dynamics": "ward", "r0": "0.8..1.2", "start": "I=5", "by": "8w"}
    async with opened("mixed:n=20", size, theory="auto", **scenario) as pilot:
        for key in "1358":
            await pilot.press(key)
            await check_the_report(pilot)
        for key in "26":
            await pilot.press(key)
            await settled(pilot)
            check_the_frame(pilot)


@in_loop
async def test_every_other_screen(size):
    async with opened("mixed:n=20", size, r0=2) as pilot:
        await finished(pilot)
        for keys, words in {
            "e": "The networks of the papers",
            "e p": "Les Misérables",
            "n": "Use this population",
            "n f": "Use this population",
            "d": "R0 = 2 at beta = 2",
            "m": "Seed",
            "?": "Command palette; quit",
            "s": "press Enter",
            "c": "fadeout predict mixed:n=20",
        }.items():
            await pilot.press(*keys.split())
            await sees(pilot, words)
            check_the_frame(pilot)
            while len(pilot.app.screen_stack) > 1:
                await pilot.press("escape")
