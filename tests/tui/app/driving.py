"""Open the app, press keys, and read the screen."""

import asyncio
import functools
import json
import shlex
import time
from contextlib import redirect_stdout, suppress
from io import BytesIO, TextIOWrapper

from numeric.jobs.requests import ModelRequest
from tui.app.app import FadeoutApp
from tui.cli.main import cli

WIDE = 160, 50


def in_loop(test):
    return functools.wraps(test)(lambda *args, **fixtures: asyncio.run(test(*args, **fixtures)))


def opened(network, size=(80, 24), theory="node", **rates):
    """The tabs start with this theory, since a measurement takes seconds."""
    app = FadeoutApp(ModelRequest(network=network, **rates))
    for name in "path", "control":
        app.tabs[name].fields.accepted["theory"] = theory
    return app.run_test(size=size, notifications=True)


def screen_text(pilot):
    return "\n".join(strip.text for strip in pilot.app.screen._compositor.render_strips())


async def sees(pilot, words):
    deadline = time.monotonic() + 120
    while words not in screen_text(pilot):
        assert time.monotonic() < deadline, screen_text(pilot)
        await asyncio.sleep(0.25)  # reading the screen costs as much as drawing it


async def finished(pilot):
    await pilot.pause()
    await sees(pilot, "Done in")
    await pilot.pause()
    return screen_text(pilot)


async def click(pilot, selector):
    """As soon as the widget is on the screen."""
    deadline = time.monotonic() + 120
    while not any(widget.region.area for widget in pilot.app.screen.query(selector)):
        assert time.monotonic() < deadline, screen_text(pilot)
        await pilot.pause(0.1)
    await pilot.click(selector)


async def type_into(pilot, selector, text):
    await click(pilot, selector)
    await pilot.press("end", "ctrl+u", *text, "enter")


async def choose(pilot, selector, choice):
    """Open a menu, and type the start of one of its entries."""
    await click(pilot, selector)
    await pilot.press(*choice, "enter")


async def batch_result(pilot):
    """The JSON of the batch command that the key c shows."""
    await pilot.press("c")
    command, printed = pilot.app.clipboard, TextIOWrapper(BytesIO(), "utf-8", write_through=True)
    await sees(pilot, command[:12])
    await pilot.press("escape")
    with redirect_stdout(printed), suppress(SystemExit):
        cli([*shlex.split(command)[1:], "--json"])
    return json.loads(printed.buffer.getvalue())
