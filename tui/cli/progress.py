"""Show progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numeric.runtime.progress import Progress
from tui.views.plot_labels import plain_label

_LOG_SECONDS = 15.0


@contextmanager
def shown_progress(*, ascii_only: bool) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _logger()
        return
    from rich import progress as bars
    from rich.console import Console

    columns: list[bars.ProgressColumn] = [
        bars.SpinnerColumn("line" if ascii_only else "dots"),
        bars.TextColumn("{task.description}", markup=False),
        *([] if ascii_only else [bars.BarColumn(bar_width=12)]),
        bars.TimeElapsedColumn(),
    ]
    console = Console(stderr=True, color_system=None if ascii_only else "auto")
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1)

        def update(stage: str, done: float | None) -> None:
            text = plain_label(stage, ascii_only=ascii_only)
            bar.update(task, description=text, completed=min(done or 0, 0.999))

        yield update


def _logger() -> Progress:
    last = time.monotonic()

    def log(stage: str, done: float | None) -> None:
        nonlocal last
        if time.monotonic() - last > _LOG_SECONDS:
            last = time.monotonic()
            share = "" if done is None else f" ({done:.0%})"
            print(plain_label(stage, ascii_only=True) + share, file=sys.stderr)

    return log
