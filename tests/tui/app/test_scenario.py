"""One scenario for every tab: the examples, the plan, and what a tab says it leaves out."""

import math
from dataclasses import fields

import pytest

from numeric.jobs.requests import QuestionRequest
from numeric.jobs.sources import Context
from tests.tui.app.driving import (
    SMALL,
    WIDE,
    batch_result,
    choose,
    finished,
    flowing,
    in_loop,
    opened,
    screen_text,
    sees,
    settled,
    type_into,
    until,
)
from tui.app.app import FadeoutApp
from tui.app.examples import EXAMPLES, PAPERS
from tui.app.scenario import Scenario
from tui.app.wording import DISEASE, READING, keys_for, parts_of, without_flags
from tui.cli import app as app_command

slow = pytest.mark.slow


def result_of(pilot):
    return pilot.app.tab.shown.result.summary()


@slow
@in_loop
async def test_from_the_first_screen_to_the_least_rounds_for_yaws():
    async with FadeoutApp().run_test(size=SMALL) as pilot:
        await sees(pilot, "how many rounds of treatment")
        assert all(each.title in screen_text(pilot) for each in EXAMPLES)
        assert not any(tab.busy or tab.shown for tab in pilot.app.tabs.values())
        await pilot.press("down", "enter")
        text, found = await finished(pilot), result_of(pilot)
        assert (found["parameter"], found["least"], found["chance"]) == ("rounds", 6, 0.9)
        assert flowing(pilot.app.tab.shown.report.answer) in flowing(text)
        await pilot.press("u")
        await sees(pilot, "Plan rounds 6")
        await sees(pilot, "Timeline 6 pulses")
        assert pilot.app.tab.shown  # the search is not repeated
        await pilot.press("3")
        await sees(pilot, "So far, the chance")  # before the mean time, which takes far longer
        assert pilot.app.bar.scenario().request(Context()).parameters() == {"rounds": 6}


@slow
@pytest.mark.parametrize("number", [0, 2, 3])
@in_loop
async def test_each_other_example_gives_its_answer(number):
    async with FadeoutApp().run_test(size=SMALL) as pilot:
        await pilot.press(*["down"] * number, "enter")
        text = await finished(pilot)
        shown = pilot.app.tab.shown
        assert shown.inputs["network"] == EXAMPLES[number].settings.network
        assert flowing(shown.report.answer) in flowing(text)
        assert not shown.result.warnings


@slow
@in_loop
async def test_a_plan_is_applied_in_every_tab():
    async with opened("star:n=8", WIDE, theory="auto", r0=4, by=20) as pilot:
        await pilot.press("8")
        await finished(pilot)
        without = result_of(pilot)["log_time"]
        await pilot.press("5")
        await choose(pilot, "Select.goal", "share")
        await type_into(pilot, "Input.amount", "3")
        await finished(pilot)
        planned = result_of(pilot)["log_time"]
        assert planned < without - 0.5
        await pilot.press("u")
        await sees(pilot, "Plan a budget of 3")
        for key in "348":
            await pilot.press(key)
            text = await finished(pilot)
            assert result_of(pilot)["log_time"] == pytest.approx(planned, abs=0.1)
            assert pilot.app.tab.shown.inputs["by"] == 20
            assert "Plan a budget of 3" in text
            assert "does not use" not in text
        assert (await batch_result(pilot))["log_time"] == pytest.approx(planned)
        await pilot.press("7")
        await type_into(pilot, "Input.vary", "r0=3,4")
        await finished(pilot)
        assert result_of(pilot)["rows"][1]["log_time"] == pytest.approx(planned)
        for key, words in {
            "1": "+ treated",
            "2": "Formulas does not use the deadline or the plan",
            "5": "Control does not use the deadline or the plan",
            "6": "Outbreak does not use the disease, R0, the deadline or the plan",
            "9": "Papers does not use the scenario",
        }.items():
            await pilot.press(key)
            await sees(pilot, words)
            assert "Plan a budget of 3" in screen_text(pilot)
        await pilot.press("U", "8")
        assert "Plan none" in await finished(pilot)
        assert result_of(pilot)["log_time"] == without


@slow
@in_loop
async def test_a_plan_that_changes_a_rate_keeps_the_beta_from_before_it():
    async with opened("mixed:n=20", WIDE, theory="auto", r0=2, by=10) as pilot:
        await pilot.press("5")
        await choose(pilot, "Select.least", "alpha")
        await finished(pilot)
        assert result_of(pilot)["parameter"] == "alpha"
        await pilot.press("u")
        await sees(pilot, "Plan alpha")
        await pilot.press("8")
        await finished(pilot)
        result = await batch_result(pilot)
        assert result["beta"] == pytest.approx(2)
        assert math.exp(result["log_chance_by"]) == pytest.approx(0.9, abs=0.002)


@slow
@in_loop
async def test_a_range_and_a_prevalence_are_asked_in_the_header():
    async with opened("mixed:n=20", WIDE, theory="auto", r0=2) as pilot:
        await pilot.press("8")
        await finished(pilot)
        await type_into(pilot, "Input.rate", "1.5..2.5")  # whose middle is the 2 from before
        await finished(pilot)
        in_app, result = result_of(pilot), await batch_result(pilot)
        assert in_app["log_time_low"] == result["log_time_low"] < result["log_time_high"] - 1
        await pilot.press("k", "plus")
        await sees(pilot, "1.6..2.6")
        await pilot.press("2")
        assert "R0 at its middle, 2.1" in await finished(pilot)
        await choose(pilot, "Select.given", "prev")
        await type_into(pilot, "Input.rate", "0.4")
        await finished(pilot)
        await pilot.press("8")
        await finished(pilot)
        assert "--prevalence 0.4" in pilot.app.tab.shown.command


@slow
@in_loop
async def test_every_tab_starts_a_disease_with_immunity_from_the_same_state():
    async with opened("mixed:n=15", WIDE, theory="auto", r0=3, dynamics="sirs") as pilot:
        assert "start endemic" in await finished(pilot)
        predicted = result_of(pilot)["log_time"]
        await pilot.press("8")
        await finished(pilot)
        assert result_of(pilot)["log_time"] == pytest.approx(predicted)


@slow
@in_loop
async def test_a_plan_file_is_shown_and_goes_with_its_population(tmp_path):
    (tmp_path / "hub.csv").write_text("label,doses\n0,1\n")
    async with opened("karate", WIDE, r0=3, treatment=str(tmp_path / "hub.csv")) as pilot:
        assert "Plan hub.csv" in await finished(pilot)
        assert result_of(pilot)["nodes"] == 33
        await pilot.press("n")
        await sees(pilot, "karate club")
        await choose(pilot, "SpecForm Select", "flor")
        await pilot.click("SpecForm Button")
        await until(pilot, lambda: len(pilot.app.screen_stack) == 1)
        assert "Plan none" in await finished(pilot)
        assert result_of(pilot)["nodes"] == 15


@slow
@in_loop
async def test_an_error_names_the_input_and_its_key():
    async with opened("mixed:n=20", WIDE, r0=2, start="I=30") as pilot:
        assert "'start' adds up to 30" in await settled(pilot)
        await type_into(pilot, "Input.start", "I=3")
        await pilot.press("m")
        await type_into(pilot, "Input.locality", "0.5")
        text = await settled(pilot)
        assert "'locality' needs 'model' pair" in text
        assert "Press m for 'locality' and 'model'." in text
        assert "--" not in text


@slow
@in_loop
async def test_a_click_on_a_part_of_the_header_opens_its_screen():
    async with opened("mixed:n=20", WIDE, r0=2) as pilot:
        header = (await finished(pilot)).splitlines()[0]
        await pilot.click(offset=(header.index("SIS"), 0))
        await sees(pilot, "Use this disease")


@slow
@in_loop
async def test_keys_still_work_when_the_formulas_cannot_be_shown():
    async with opened("mixed:n=20", r0=2, dynamics="absent") as pilot:
        await pilot.press("2")
        assert "Press d for 'disease'" in await settled(pilot)
        await pilot.press("d")
        await sees(pilot, "Use this disease")


def test_flags_are_reworded_and_other_dashes_are_not():
    assert without_flags("give --by, as in a--b -- --c") == "give 'deadline', as in a--b -- --c"
    assert without_flags("use fadeout simulate") == "use the Simulate tab"
    assert keys_for("--max-time or --timed", ["max_time"]) == (
        "Press n for 'timed'. Press o for 'max time'."
    )


def test_no_flag_of_a_scenario_can_be_left_out_without_a_name():
    """Those for reading go with the population, and those of the disease with it."""
    unnamed = {flag.name for flag in fields(QuestionRequest) if not parts_of([flag.name])}
    assert unnamed <= {*READING, *DISEASE, "seed"}


@slow
@pytest.mark.parametrize("example", PAPERS, ids=lambda each: each.title)
def test_each_network_of_the_papers_builds(example):
    assert Scenario.of(example.settings).outline(Context()).start == "all"


def test_the_app_command_takes_a_whole_scenario(fadeout, monkeypatch):
    apps = []
    monkeypatch.setattr(app_command, "has_terminal", lambda: True)
    monkeypatch.setattr(app_command.threading, "active_count", lambda: 1)
    monkeypatch.setattr(app_command.sys, "setswitchinterval", lambda seconds: None)
    monkeypatch.setattr(FadeoutApp, "run", lambda app: apps.append(app))
    flags = "--dynamics ward --prevalence 0.1..0.2 --start I=5 --by 8w --treatment plan.csv"
    for line in f"app mixed:n=20 {flags}", "app --ascii", "app --dynamics yaws":
        assert fadeout(line).code == 0
    scenario = apps[0].bar.scenario()
    assert repr(scenario.settings.values("r0", "prevalence", "start", "by")) == (
        "{'r0': None, 'prevalence': 0.1..0.2, 'start': 'I=5', 'by': 56.0}"
    )
    assert scenario.plan.file == "plan.csv"
    assert [app.has_scenario for app in apps] == [True, False, True]
    assert "give one" in fadeout("app karate --r0 2 --beta 1").err


@slow
@in_loop
async def test_the_header_converts_the_rate_and_gives_the_deadline_its_unit():
    async with opened("mixed:n=200", r0=4, alpha=0.5, unit="weeks") as pilot:
        await finished(pilot)
        for given, rate in ("prev", "0.75"), ("beta", "2"), ("R0", "4"):
            await choose(pilot, "Select.given", given)
            await finished(pilot)
            shown = pilot.app.bar.fields.accepted["rate"]
            assert float(shown) == pytest.approx(float(rate), rel=0.02)
        await type_into(pilot, "Input.by", "10")
        await sees(pilot, "deadline 10 weeks")
        await type_into(pilot, "Input.by", "2030-01-01")
        await sees(pilot, "looks like a date")
        await choose(pilot, "Select.given", "prev")  # with no result to convert
        await until(pilot, lambda: pilot.app.bar.fields.accepted["rate"] == "0.2")


@slow
@in_loop
async def test_a_new_answer_is_shown_from_its_first_line():
    async with opened("karate", r0=3) as pilot:
        await finished(pilot)
        await pilot.press("V", "down")
        details = pilot.app.tab.query_one(".details")
        await until(pilot, lambda: details.scroll_y > 0)
        pilot.app.tab.present(pilot.app.tab.shown)  # as an update does
        await pilot.pause()
        assert details.scroll_y > 0
        await pilot.press("plus")
        await finished(pilot)
        assert details.display
        assert details.scroll_y == 0


@slow
@in_loop
async def test_formulas_that_arrive_as_their_tab_is_left_do_not_bring_it_back():
    async with opened("mixed:n=20", r0=2) as pilot:
        app = pilot.app
        await pilot.press("2")
        await finished(pilot)
        formulas = app.tab
        app.action_go("exact")
        formulas.present(formulas.shown)
        await settled(pilot)
        assert app.tab.NAME == "Exact" and not formulas.has_focus_within
