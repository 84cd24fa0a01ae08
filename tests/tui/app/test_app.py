"""Real keys, and the text that is then on the screen."""

import asyncio
import json
import os
import subprocess
import sys
import threading
from dataclasses import fields

import pytest

from numeric import load_network
from numeric.io.readers.options import CONTENTS
from numeric.jobs.sources import Source
from numeric.prediction import prediction
from tests.problems import well_mixed_action
from tests.tui.app.driving import (
    WIDE,
    batch_result,
    choose,
    finished,
    in_loop,
    opened,
    screen_text,
    sees,
    type_into,
)
from tui.app.screens import file_browser
from tui.app.widgets.fields import Fields
from tui.views.interval import Interval, time_words
from tui.views.numbers import number, with_error

pytestmark = pytest.mark.slow

BIMODAL = "bimodal:n=100,low=5,high=50,fraction=0.1"


@in_loop
async def test_every_tab_shows_what_its_batch_command_gives():
    shown = {
        "1": lambda result: number(result["eigenvalues"][0], 7),
        "3": lambda result: f"node level {number(result['action'])}",
        "4": lambda result: with_error(result["log_time"], result["log_time_error"]),
        "5": lambda result: f"→ {number(result['action'], 4)}",
        "6": lambda result: f"{max(result['curve']['time']):.1f}"[:-2],
        "7": lambda result: number(result["rows"][-1]["action"], 4),
        "8": lambda result: f"{result['log_time']:.4f}"[:-1],
        "2": lambda result: result["with_numbers"]["hamiltonian"].splitlines()[0].strip(),
    }
    async with opened(BIMODAL, WIDE, beta=0.08) as pilot:
        for key, expected in shown.items():
            await pilot.press(key)
            text, in_app = await finished(pilot), pilot.app.tab.shown.result.summary()
            await pilot.press("V")  # wide tables are on the last view
            text += screen_text(pilot)
            result = await batch_result(pilot)
            assert expected(result) in text, key
            assert all(result[k] == v for k, v in in_app.items() if isinstance(v, float)), key
        await pilot.press("y")
        assert pilot.app.clipboard.startswith(r"H = N \sum_{i}")


@in_loop
async def test_stepping_r0_redraws_and_a_kept_result_stays():
    async with opened("mixed:n=200", WIDE, r0=2) as pilot:
        assert "path to extinction" in await finished(pilot)
        await pilot.press("k", "plus", "plus", "minus")
        await sees(pilot, number(well_mixed_action(200, 2.1)))
        assert "everyone (R0 2)" in screen_text(pilot)
        await pilot.press("x", "a", "t")
        assert "(R0 2)" not in screen_text(pilot)
        assert all(row.isascii() for row in screen_text(pilot).splitlines()[5:45])
        assert pilot.app.theme == "textual-light"


@in_loop
async def test_a_stale_result_never_replaces_a_newer_one(monkeypatch):
    solved, release, returned = (threading.Event() for _ in range(3))
    predict = prediction.predict

    def slow_at_first(model, **options):
        result = predict(model, **options)
        if model.r0 < 2.05:
            solved.set()
            release.wait(60)
            returned.set()
        return result

    monkeypatch.setattr(prediction, "predict", slow_at_first)
    async with opened("mixed:n=200", WIDE, r0=2) as pilot:
        assert await asyncio.to_thread(solved.wait, 60)
        await pilot.press("plus")
        newer = await finished(pilot)
        release.set()
        assert await asyncio.to_thread(returned.wait, 60)
        await pilot.pause(0.3)
        assert number(well_mixed_action(200, 2.1)) in newer
        assert screen_text(pilot) == newer


@in_loop
async def test_escape_cancels_a_simulation_and_its_threads_end():
    async with opened("mixed:n=3000", WIDE, r0=2) as pilot:
        await finished(pilot)
        before = {thread.ident for thread in threading.enumerate() if thread.daemon}
        pilot.app.tabs["simulate"].fields.fill(precision=0.001)  # too fine to end by itself
        await pilot.press("4")
        await sees(pilot, "One run")
        await pilot.press("escape")
        await sees(pilot, "Cancelled")
        await sees(pilot, "partial")
        for thread in threading.enumerate():
            if thread.daemon and thread.ident not in before:
                await asyncio.to_thread(thread.join, 60)
                assert not thread.is_alive()
        await pilot.press("3")
        await sees(pilot, number(well_mixed_action(3000, 2)))


@in_loop
async def test_a_bad_setting_is_named_in_place_and_the_app_carries_on():
    async with opened("mixed:n=200", WIDE, r0=2) as pilot:
        await type_into(pilot, "Input.alpha", "fast")
        await sees(pilot, "alpha must be a number")
        await type_into(pilot, "Input.alpha", "-1")
        await sees(pilot, "must be finite and positive")
        await type_into(pilot, "Input.alpha", "2")
        assert "β = 4" in await finished(pilot)


@in_loop
async def test_a_bad_file_is_explained_and_its_columns_can_be_corrected(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "n.txt").write_text("[b]a b -1\nb c 2\nc [b]a 2\n")
    async with opened("karate", WIDE, r0=3) as pilot:
        await pilot.press("n", "f")
        await pilot.pause()
        await pilot.press(*"n.txt", "enter")
        await sees(pilot, "line 1")
        await type_into(pilot, "Input.columns", "source,target,skip")
        await sees(pilot, "[b]a -- b")
        assert screen_text(pilot).count(" -- ") == 3  # each edge once
        assert await pilot.click("FileBrowser Button")
        await sees(pilot, number(well_mixed_action(3, 3)))
        await finished(pilot)
        assert "--columns source,target,skip" in pilot.app.tab.shown.command


@in_loop
async def test_the_papers_networks_and_the_form_with_its_validation():
    async with opened("mixed:n=200", WIDE, r0=2) as pilot:
        await pilot.press("e", "p", "down", "down", "enter")
        await sees(pilot, "20.7381")
        await pilot.press("n")
        await sees(pilot, "kmax 300")
        await choose(pilot, "SpecForm Select", "bimodal")
        await sees(pilot, "the low degree")
        await pilot.press("tab", "end", "ctrl+u", *"1.5")
        await sees(pilot, "! n must be a whole number")
        await pilot.press("ctrl+u", *"600", "enter")
        await sees(pilot, "17.6259")


@in_loop
async def test_saving_help_the_palette_and_the_mouse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with opened("karate", WIDE, r0=2) as pilot:
        await finished(pilot)
        for name in "r.csv", "r.svg", "r.json":
            await pilot.press("s", "end", "ctrl+u", *name, "enter")
            while len(pilot.app.screen_stack) > 1:
                await pilot.pause(0.05)
        assert json.loads((tmp_path / "r.json").read_text())["action"] == pytest.approx(3.5080176)
        assert (tmp_path / "r.csv").read_text().startswith("time,prevalence")
        assert "<svg" in (tmp_path / "r.svg").read_text()
        await pilot.press("s", "end", "ctrl+u", *"r.csv", "enter")
        await sees(pilot, "That file exists")
        await pilot.press("escape", "question_mark")
        await sees(pilot, "Step R0")
        await pilot.press("escape", "ctrl+p", *"Lower R0")
        await sees(pilot, "Key: minus")
        await pilot.pause(0.5)
        await pilot.press("enter")
        await sees(pilot, "R0 1.9")
        assert await pilot.click(pilot.app.pages.get_tab("network"))
        await sees(pilot, "6.725698")


def test_the_app_starts_without_heavy_imports():
    script = "import sys, tui.app.app; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert not set(done.stdout.split()) & {"numpy", "scipy", "sympy", "numba", "networkx"}


@in_loop
async def test_theory_is_shown_while_the_measurement_runs(monkeypatch):
    release, predict = threading.Event(), prediction.predict

    def paused_after_theory(model, on_update, **options):
        return predict(
            model, on_update=lambda so_far: (on_update(so_far), release.wait(60)), **options
        )

    monkeypatch.setattr(prediction, "predict", paused_after_theory)
    async with opened("karate", theory="auto", r0=2.5) as pilot:
        await sees(pilot, "So far")
        assert "theory" in screen_text(pilot)
        release.set()
        text, result = await finished(pilot), await batch_result(pilot)
        assert result["log_time_basis"] == "measured"
        time = Interval(*(result[f"log_time{end}"] for end in ("", "_low", "_high")), "direct")
        assert f"is {time_words(time, None, no_unit='time units')}" in text


@in_loop
async def test_a_deadline_and_the_other_options_reach_the_job(tmp_path):
    (tmp_path / "n.txt").write_text("a b\nb c\nc a\nc d\n")
    async with opened(str(tmp_path / "n.txt"), r0=3) as pilot:
        await pilot.press("8")
        await finished(pilot)
        await type_into(pilot, "Input.by", "5")
        await finished(pilot)
        await pilot.press("m", "tab", "tab", *"a, d", "enter")
        await finished(pilot)
        in_app, result = pilot.app.tab.shown.result.summary(), await batch_result(pilot)
        assert (result["inputs"]["by"], result["inputs"]["infected"]) == (5, ["a", "d"])
        assert in_app["log_chance_by"] == result["log_chance_by"]


@in_loop
async def test_every_flag_of_every_job_has_an_input():
    async with opened("mixed:n=20", r0=2) as pilot:
        await finished(pilot)
        inputs = {"network", "r0", "beta", "prevalence", "dynamics", "directed", "undirected"}
        for key in "ndm":
            await pilot.press(key)
            rows = [pilot.app.bar.fields, *pilot.app.screen.query(Fields)]
            inputs |= {field.name for row in rows for field in row.fields}
            await pilot.press("escape")
        for tab in pilot.app.tabs.values():
            own = {f.name for f in tab.FIELDS} | set(tab.more_flags())
            flags = {flag.name for flag in fields(tab.flags_holder() or Source)}
            assert flags <= inputs | own | set(tab.SET_ELSEWHERE), tab.NAME


@in_loop
async def test_a_sweep_takes_the_options_of_its_jobs_tab():
    async with opened("mixed:n=50", WIDE, r0=2) as pilot:
        await finished(pilot)
        await type_into(pilot, "Input.by", "100")
        pilot.app.tabs["sweep"].fields.fill(vary="r0=1.5,2")
        await pilot.press("7")
        text, result = await finished(pilot), await batch_result(pilot)
        assert result["rows"][0]["by"] == 100
        assert "The chance that the infection dies out by time 100" in text
        assert "log_" not in text


@in_loop
async def test_a_figure_of_the_papers():
    async with opened("mixed:n=20", WIDE, r0=2) as pilot:
        await pilot.press("9")
        await finished(pilot)
        await choose(pilot, "Select.figure", "2017-4")
        await sees(pilot, "WBA, 55 bins")
        value = (await batch_result(pilot))["values"]["first eigenvalue, WBA"]
        assert number(value, 4) in screen_text(pilot)


@in_loop
async def test_formulas_are_searched_and_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with opened("mixed:n=200", r0=2) as pilot:
        await pilot.press("2")
        assert "Prefactor" not in await finished(pilot)
        await pilot.press("slash", *"prefac", "enter")
        await sees(pilot, "Prefactor of the mean time")
        assert "Jacobian" not in screen_text(pilot)
        assert (await batch_result(pilot))["with_numbers"]["prefactor"] in screen_text(pilot)
        await pilot.press("escape", "home", "right", "down")
        await sees(pilot, "The model's contacts")
        await pilot.press("s", "end", "ctrl+u", *"f.tex", "enter")
        await sees(pilot, "Saved")
        assert (tmp_path / "f.tex").read_text().startswith(r"\documentclass")


@in_loop
async def test_the_file_dialog_ignores_a_node_and_the_network_is_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "n.txt").write_bytes("Žofie b\nb c\nc Žofie\nc -1\n".encode("cp1250"))
    async with opened("mixed:n=20", r0=2) as pilot:
        await pilot.press("1")
        await finished(pilot)
        await pilot.press("n", "f")
        await pilot.pause()
        await pilot.press(*"n.txt", "enter")
        await type_into(pilot, "Input.encoding", "cp1250")
        await type_into(pilot, "Input.ignore_node", "-1")
        await sees(pilot, "3 nodes")
        assert await pilot.click("FileBrowser Button")
        await finished(pilot)
        assert (await batch_result(pilot))["nodes"] == 3
        await pilot.press("s", "tab", "space", "shift+tab", "end", "ctrl+u", *"m.csv", "enter")
        await sees(pilot, "Saved")
        assert sorted(load_network("m.csv").labels) == ["b", "c", "Žofie"]


@in_loop
async def test_the_file_dialog_takes_the_sizes_of_a_contact_matrix(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.csv").write_text("0-17,18+\n9,4\n1.6,5\n")
    (tmp_path / "p.csv").write_text("40\n100\n")
    async with opened("mixed:n=20", r0=2) as pilot:
        await pilot.press("1")
        await finished(pilot)
        await pilot.press("n", "f")
        await pilot.pause()
        await pilot.press(*"m.csv", "enter")
        await sees(pilot, "'populations'")
        await type_into(pilot, "Input.populations", "p.csv")
        await sees(pilot, "140 nodes in 2 groups")
        assert await pilot.click("FileBrowser Button")
        await finished(pilot)
        assert (await batch_result(pilot))["nodes"] == 140


def test_the_file_dialog_offers_every_kind_of_file():
    assert set(file_browser.CONTENTS) == set(CONTENTS)


def test_a_file_on_another_drive_keeps_its_whole_path(tmp_path, monkeypatch):
    def on_windows(path):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", on_windows)
        assert file_browser.short_name(tmp_path) == str(tmp_path)


@in_loop
async def test_doses_cuts_and_a_target_time_are_marked_on_the_network():
    async with opened("florentine", r0=6) as pilot:
        await pilot.press("5")
        await finished(pilot)
        for goal, amount, key, legend in [
            ("give", "2", "vaccinated", "+ vaccinated"),
            ("cut", "3", "cut", "x cut contact"),
            ("meet", "30", "budget", "+ treated"),
        ]:
            await choose(pilot, "Select.goal", goal)
            await pilot.press("escape")
            await type_into(pilot, "Input.amount", amount)
            text, in_app = await finished(pilot), pilot.app.tab.shown.result.summary()
            result = await batch_result(pilot)
            assert json.loads(json.dumps(in_app[key])) == result[key]
            assert legend in text
            assert "_" not in text
            if goal == "give":
                labels = pilot.app.tab.shown.result.model.structure.labels
                marked = pilot.app.tab.shown.report.picture().marked
                assert {labels[point] for point in marked} == set(result[key])
