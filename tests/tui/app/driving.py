"""Open the app, press keys, and read the screen."""

import asyncio
import functools
import json
import shlex
import time
from contextlib import redirect_stdout, suppress
from io import BytesIO, TextIOWrapper

from numeric.jobs.requests import QuestionRequest
from tui.app.app import FadeoutApp
from tui.cli.main import cli

SMALL, WIDE = (80, 24), (160, 50)
_PATIENCE = 240  # seconds, for a loaded machine that must also compile the loops


def in_loop(test):
    return functools.wraps(test)(lambda *args, **fixtures: asyncio.run(test(*args, **fixtures)))


def opened(network, size=SMALL, theory="node", **rates):
    """The tabs start with this theory, since a measurement takes seconds."""
    app = FadeoutApp(QuestionRequest(network=network, **rates))
    for name in "path", "control":
        app.tabs[name].fields.fill(theory=theory)
    return app.run_test(size=size, notifications=True)


def screen_text(pilot):
    return "\n".join(strip.text for strip in pilot.app.screen._compositor.render_strips())


def flowing(text):
    """On one line, so that a sentence is found wherever it wraps."""
    return " ".join(text.split())


async def until(pilot, condition, every=0.05):
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < deadline, screen_text(pilot)
        await asyncio.sleep(every)


async def sees(pilot, words):
    """Reading the screen costs as much as drawing it, so it is not read often."""
    await until(pilot, lambda: flowing(words) in flowing(screen_text(pilot)), every=0.25)


async def settled(pilot):
    """The screen, once the tab in view has a result or an error, and the header is complete."""
    app = pilot.app
    await pilot.pause()
    await until(
        pilot, lambda: not (app.tab.stale or app.tab.busy or app.bar.summary.timeline == "…")
    )
    await pilot.pause()
    await pilot.pause()
    return screen_text(pilot)


async def finished(pilot):
    text = await settled(pilot)
    assert pilot.app.tab.shown, text
    return text


async def click(pilot, selector):
    """As soon as the widget is on the screen."""
    await until(pilot, lambda: any(each.region.area for each in pilot.app.screen.query(selector)))
    await pilot.click(selector)


async def type_into(pilot, selector, text):
    await click(pilot, selector)
    await pilot.press("end", "ctrl+u", *text, "enter")


async def choose(pilot, selector, choice):
    """Open a menu, and go down to the first entry that starts so. Typing it would race a timer."""
    await click(pilot, selector)
    entries = pilot.app.screen.query_one(f"{selector} SelectOverlay").options
    place = next(n for n, entry in enumerate(entries) if str(entry.prompt).startswith(choice))
    await pilot.press("home", *["down"] * place, "enter")


async def batch_result(pilot):
    """The JSON of the batch command that the key c shows."""
    await pilot.press("c")
    command, printed = pilot.app.clipboard, TextIOWrapper(BytesIO(), "utf-8", write_through=True)
    await sees(pilot, command[:12])
    await pilot.press("escape")
    with redirect_stdout(printed), suppress(SystemExit):
        cli([*shlex.split(command)[1:], "--json"])
    return json.loads(printed.buffer.getvalue())
