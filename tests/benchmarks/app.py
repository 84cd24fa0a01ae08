"""How soon the app shows its first frame, answers a key, and answers each example."""

import asyncio
import os
import pty
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

from textual import events

from numeric.jobs.requests import ModelRequest
from tests.benchmarks.measure import ROOT, SCHOOL, release_source, report
from tui.app.app import FadeoutApp
from tui.app.examples import EXAMPLES

DOWN = b"\x1b[B"


@contextmanager
def on_a_terminal(source, *words, **variables):
    """Run `fadeout`, and yield a function that types keys and waits for some words to appear."""
    ours, terminal = pty.openpty()
    variables |= {"PYTHONPATH": str(source), "TERM": "xterm", "COLUMNS": "160", "LINES": "50"}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)

    def seconds_until(expected, keys=b""):
        start, written = time.perf_counter(), b""
        os.write(ours, keys)
        while expected not in written:
            written += os.read(ours, 1 << 16)
        return time.perf_counter() - start

    command = [sys.executable, "-P", "-m", "tui", *words]
    with subprocess.Popen(command, env=os.environ | variables, **streams) as app:
        try:
            yield seconds_until
        finally:
            app.kill()
    os.close(ours)
    os.close(terminal)


def first_frame_seconds(source, *words):
    with on_a_terminal(source, *words) as seconds_until:
        return seconds_until(b"Quit")


def example_seconds(number):
    """From Enter on the first screen until the example's answer."""
    with on_a_terminal(ROOT) as seconds_until:
        seconds_until(b"Quit")
        return seconds_until(b"Done in", DOWN * number + b"\r")


def help_seconds(seconds_until):
    """The median wait for the help to open."""
    waits = []
    for _ in range(7):
        time.sleep(0.5)
        waits.append(seconds_until(b"palette", b"?"))
        seconds_until(b"Quit", b"q")
    return statistics.median(waits)


def key_seconds_while_running():
    """While a simulation runs that would take many minutes."""
    with on_a_terminal(ROOT, "app", "mixed:n=30000") as seconds_until:
        seconds_until(b"Quit")
        seconds_until(b"One run", b"4")
        return help_seconds(seconds_until)


def key_seconds_while_compiling():
    """While the first prediction's loops are compiled."""
    with (
        tempfile.TemporaryDirectory() as empty,
        on_a_terminal(ROOT, "app", "lesmis", NUMBA_CACHE_DIR=empty) as seconds_until,
    ):
        seconds_until(b"Quit")
        return help_seconds(seconds_until)


async def cursor_step_seconds():
    """The median, from the key until the whole screen is rendered with the next frame."""
    app, times = FadeoutApp(ModelRequest(network=str(SCHOOL), r0=2)), []
    app.tabs["path"].fields.fill(theory="node")
    async with app.run_test(size=(160, 50)) as pilot:
        while app.tab.shown is None:
            await pilot.pause(0.2)
        await pilot.pause(0.5)
        picture = app.tab.query_one("PictureView").picture
        for frame in range(1, 21):
            start = time.perf_counter()
            app.post_message(events.Key("right", None))
            while not any(picture.moment(frame) in row.text for row in rows_of(app)):
                await asyncio.sleep(0.002)
            times.append(time.perf_counter() - start)
    return statistics.median(times)


def rows_of(app):
    return app.screen._compositor.render_strips()


def main():
    now, before = (min(map(first_frame_seconds, [each] * 4)) for each in (ROOT, release_source()))
    report(f"first frame ({now:.2f} s) over the last release's", now / before, at_most=1.25)
    direct = min(first_frame_seconds(ROOT, "app", "karate") for _ in range(4))
    report("seconds to the first frame of a given scenario", direct, at_most=1.25)
    report("seconds for a key while a job runs", key_seconds_while_running(), at_most=0.5)
    for number, example in enumerate(EXAMPLES):
        seconds = min(example_seconds(number) for _ in range(2))  # the first may compile
        report(f"seconds for: {example.title}", seconds, at_most=10)
    report("seconds for a step of the cursor", asyncio.run(cursor_step_seconds()), at_most=0.1)
    report("seconds for a key while a job compiles", key_seconds_while_compiling(), at_most=0.5)


if __name__ == "__main__":
    main()
