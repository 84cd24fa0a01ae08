"""The Disease screen, and stepping a disease's parameters."""

import pytest

from tests.tui.app.driving import (
    SMALL,
    WIDE,
    batch_result,
    choose,
    finished,
    in_loop,
    opened,
    screen_text,
    sees,
    type_into,
    until,
)
from tui.app.parameters import next_round_number
from tui.views.numbers import number


@pytest.mark.slow
@in_loop
async def test_a_built_in_disease_is_chosen_and_its_parameter_stepped():
    async with opened("mixed:n=300", WIDE, r0=2) as pilot:
        await pilot.press("d")
        await choose(pilot, "Select.kind", "sirs")
        await sees(pilot, "R0 = 2 at beta = 2")
        assert "[S] ──────▶ [I] ─────▶ [R]" in screen_text(pilot)
        await pilot.press("ctrl+s", "p", "plus", "plus", "plus", "minus")
        await sees(pilot, "SIRS, waning 1.5")
        text, result = await finished(pilot), await batch_result(pilot)
        assert result["parameters"] == {"waning": 1.5}
        assert result["prevalence"] == pytest.approx(0.5 * 1.5 / 2.5)
        assert number(result["action"]) in text


@pytest.mark.slow
@in_loop
async def test_mistakes_are_marked_as_they_are_typed():
    async with opened("mixed:n=100", beta=6) as pilot:
        await pilot.press("d")
        editor = pilot.app.screen.editor
        await pilot.click(editor, offset=(40, 1))
        await pilot.press(*" * cure")
        await sees(pilot, "! line 2: 'cure' has no value")
        assert editor.wrong_line == 2
        await pilot.press("ctrl+s")
        await pilot.pause()
        assert pilot.app.screen is editor.screen
        await pilot.press("enter", *"cure = -2")
        await sees(pilot, "is negative")
        await pilot.press("backspace", "backspace", "2")
        await sees(pilot, "R0 = beta*lambda/(alpha*cure)")
        assert "R0 = 3 at beta = 6" in screen_text(pilot)
        assert editor.wrong_line is None
        await pilot.press("ctrl+s")
        await sees(pilot, "Disease the typed disease")
        await finished(pilot)
        assert (await batch_result(pilot))["r0"] == pytest.approx(3)
        assert pilot.app.tab.shown.result.model.dynamics.name == "the typed disease"
        await pilot.press("d")
        await sees(pilot, "disease the typed disease")


@pytest.mark.slow
@in_loop
async def test_a_file_is_shown_with_its_mistake(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.txt").write_text("# flu\nS -> I by I: beta\nI -> S alpha\n")
    (tmp_path / "good.txt").write_text("S -> I by I: beta\nI -> S: alpha / days\ndays = 4\n")
    async with opened("mixed:n=100", beta=1) as pilot:
        await pilot.press("d")
        await type_into(pilot, "Input.file", "none.txt")
        await sees(pilot, "neither a file")
        await type_into(pilot, "Input.file", "bad.txt")
        await sees(pilot, "! line 3: the arrow has no ': rate'")
        await type_into(pilot, "Input.file", "good.txt")
        await type_into(pilot, "Input.set", "days=2")
        await sees(pilot, "R0 = 2 at beta = 1")
        await pilot.press("ctrl+s")
        await sees(pilot, "good.txt, days 2")
        await finished(pilot)
        assert "--dynamics good.txt --set days=2" in pilot.app.tab.shown.command


@pytest.mark.slow
@in_loop
async def test_a_warning_is_shown_and_another_diseases_alpha_is_dropped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slip.txt").write_text("S -> I by I: beta\nI -> s: 1 / 4\n")
    async with opened("mixed:n=20", beta=1) as pilot:
        await type_into(pilot, "Input.alpha", "1/7")
        await finished(pilot)
        assert (await batch_result(pilot))["r0"] == pytest.approx(7)
        await pilot.press("d")
        await sees(pilot, "R0 = 7 at beta = 1")
        await pilot.press("ctrl+s")
        await sees(pilot, "alpha 1/7")
        await pilot.press("d")
        await type_into(pilot, "Input.file", "slip.txt")
        await sees(pilot, "Warning: line 2: 's' looks like")
        await sees(pilot, "R0 = 4 at beta = 1")


def test_steps_are_round_and_can_be_undone():
    assert [next_round_number(value, 1) for value in (0, 0.08, 0.37, 1, 8)] == [
        0.1,
        0.1,
        0.4,
        1.2,
        10,
    ]
    assert [next_round_number(value, -1) for value in (0, 0.1, 0.37, 1.2)] == [0, 0.08, 0.3, 1]


@pytest.mark.slow
@in_loop
async def test_a_real_disease_brings_its_unit_and_times_take_a_suffix():
    async with opened("mixed:n=20", WIDE, r0=2) as pilot:
        await pilot.press("8", "d")
        await choose(pilot, "Select.kind", "ward")
        await sees(pilot, "R0 = 2 at beta = 0.198")
        await pilot.press("ctrl+s")
        await sees(pilot, "Unit days")
        await type_into(pilot, "Input.by", "3y")
        await sees(pilot, "Chance gone within 3 years")
        assert "time (years)" in await finished(pilot)
        assert (await batch_result(pilot))["by"] == 3 * 365.25


@pytest.mark.slow
@pytest.mark.parametrize("size", [SMALL, WIDE])
@in_loop
async def test_the_timeline_is_drawn_as_pulses_and_seasons_are_set(size):
    async with opened("mixed:n=20", size, r0=2, dynamics="yaws", by="2y") as pilot:
        await pilot.press("d")
        await sees(pilot, "Timeline: constant rates")
        await type_into(pilot, "Input.set", "rounds=3")
        await sees(pilot, "Timeline: 3 pulses")
        rows = {row.split()[0]: row for row in screen_text(pilot).splitlines() if row.strip()}
        assert rows["pulses"].count("▼") == 3
        assert rows["◆"].rstrip(" ▁▂▃▄▅▆▇█").endswith("◆")
        assert "[Latent]" in screen_text(pilot).replace("[ ", "[").replace(" ]", "]")
        await choose(pilot, "Select.kind", "measles")
        await type_into(pilot, "Input.set", "seasons=0.2")
        await sees(pilot, "0.8 to 1.2 x mean")
        await pilot.press("ctrl+s")
        await sees(pilot, "Timeline seasons")
        assert pilot.app.bar.settings().by == 2 * 365.25


@pytest.mark.slow
@in_loop
async def test_an_unedited_disease_keeps_its_name_in_an_error():
    async with opened("mixed:n=20", WIDE, r0=2, dynamics="ward") as pilot:
        await pilot.press("d")
        await type_into(pilot, "Input.set", "stey=5")
        await until(pilot, lambda: pilot.app.screen.has_class("wrong"))
        verdict = str(pilot.app.screen.verdict.content)
        assert "ward" in verdict
        assert "typed" not in verdict
