"""Real keys, and the text that is then on the screen."""

import asyncio
import functools
import json
import shlex
import subprocess
import sys
import threading
import time

import pytest
from textual.widgets import Input

from numeric import prediction
from numeric.jobs.requests import ModelRequest
from tests.problems import well_mixed_action
from tui.app.app import FadeoutApp
from tui.views.numbers import number, with_error

BIMODAL = "bimodal:n=100,low=5,high=50,fraction=0.1"


def in_loop(test):
    return functools.wraps(test)(lambda *args, **fixtures: asyncio.run(test(*args, **fixtures)))


def opened(network, size=(80, 24), **rates):
    return FadeoutApp(ModelRequest(network=network, **rates)).run_test(size=size)


def screen_text(pilot):
    return "\n".join(strip.text for strip in pilot.app.screen._compositor.render_strips())


async def sees(pilot, words):
    deadline = time.monotonic() + 120
    while words not in screen_text(pilot):
        assert time.monotonic() < deadline, screen_text(pilot)
        await pilot.pause(0.05)


async def finished(pilot):
    await pilot.pause()
    await sees(pilot, "Done in")
    await pilot.pause()
    return screen_text(pilot)


async def type_into(pilot, selector, text):
    entry = pilot.app.screen.query_one(selector, Input)
    assert await pilot.click(entry)
    await pilot.press("end", "ctrl+u", *text, "enter")


@in_loop
async def test_every_tab_shows_what_its_batch_command_gives():
    shown = {
        "1": lambda result: number(result["eigenvalues"][0], 7),
        "3": lambda result: f"Action S {number(result['action'])}",
        "4": lambda result: with_error(result["log_time"], result["log_time_error"]),
        "5": lambda result: f"{number(result['action_untreated'])} → {number(result['action'])}",
        "6": lambda result: f"{max(result['curve']['time']):.1f}"[:-2],
        "7": lambda result: number(result["rows"][-1]["action"]),
        "2": lambda result: result["with_numbers"]["hamiltonian"].splitlines()[0].strip(),
    }
    async with opened(BIMODAL, (160, 50), beta=0.08) as pilot:
        for key, expected in shown.items():
            await pilot.press(key)
            text, in_app = await finished(pilot), pilot.app.tab.shown.result.summary()
            await pilot.press("c")
            command = pilot.app.clipboard
            await sees(pilot, command[:30])
            await pilot.press("escape")
            words = [*shlex.split(command)[1:], "--json"]
            run = [sys.executable, "-m", "tui", *words]
            result = json.loads(subprocess.run(run, capture_output=True, check=True).stdout)
            assert expected(result) in text, command
            assert all(result[k] == v for k, v in in_app.items() if isinstance(v, float)), command
        await pilot.press("y")
        assert pilot.app.clipboard.startswith(r"H = N \sum_{i}")


@in_loop
async def test_stepping_r0_redraws_and_a_kept_result_stays():
    async with opened("mixed:n=200", r0=2) as pilot:
        assert "path to extinction" in await finished(pilot)
        await pilot.press("k", "plus", "plus", "minus")
        await sees(pilot, number(well_mixed_action(200, 2.1)))
        assert "everyone (R0 2)" in screen_text(pilot)
        await pilot.press("x", "a", "t")
        assert "(R0 2)" not in screen_text(pilot)
        assert all(row.isascii() for row in screen_text(pilot).splitlines()[4:20])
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
    async with opened("mixed:n=200", r0=2) as pilot:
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
    async with opened("mixed:n=3000", r0=2) as pilot:
        await finished(pilot)
        before = {thread.ident for thread in threading.enumerate() if thread.daemon}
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
    async with opened("mixed:n=200", r0=2) as pilot:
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
    async with opened("karate", r0=3) as pilot:
        await pilot.press("n", "f")
        await pilot.pause()
        await pilot.press(*"n.txt", "enter")
        await sees(pilot, "line 1")
        await type_into(pilot, "Input.columns", "source,target,skip")
        await sees(pilot, "[b]a -- b")
        assert await pilot.click("FileBrowser Button")
        await sees(pilot, number(well_mixed_action(3, 3)))
        assert "--columns source,target,skip" in pilot.app.tab.shown.command


@in_loop
async def test_presets_and_the_form_with_its_validation():
    async with opened("mixed:n=200", r0=2) as pilot:
        await pilot.press("n", "down", "down", "enter")
        await sees(pilot, "20.7381")
        await pilot.press("n", "g")
        await sees(pilot, "the low degree")
        await pilot.press("tab", "end", "ctrl+u", *"1.5")
        await sees(pilot, "! n must be a whole number")
        await pilot.press("ctrl+u", *"600", "enter")
        await sees(pilot, "17.6259")


@in_loop
async def test_saving_help_the_palette_and_the_mouse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with opened("karate", r0=2) as pilot:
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
