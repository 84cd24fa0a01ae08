"""Show progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numeric.runtime.progress import Progress
from tui.views.plot_labels import plain_label

_LOG_SECONDS = 15.0


@contextmanager
def shown_progress(*, ascii_only: bool) -> Iterator[tuple[Progress, Callable[[str], None] | None]]:
    """On a terminal, the second function shows a line above the bar until the work is done."""
    if not sys.stderr.isatty():
        yield _logger(), None
        return
    from rich import progress as bars
    from rich.console import Console, Group
    from rich.live import Live
    from rich.text import Text

    columns: list[bars.ProgressColumn] = [
        bars.SpinnerColumn("line" if ascii_only else "dots"),
        bars.TextColumn("{task.description}", markup=False),
        *([] if ascii_only else [bars.BarColumn(bar_width=12)]),
        bars.TimeElapsedColumn(),
    ]
    console = Console(stderr=True, color_system=None if ascii_only else "auto")
    bar, line = bars.Progress(*columns, console=console), Text()
    task = bar.add_task("Starting", total=1)

    def drawn() -> Group:
        return Group(line, bar) if line else Group(bar)

    def show(words: str) -> None:
        line.plain = plain_label(words, ascii_only=ascii_only)

    with Live(
        get_renderable=drawn,
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=10,
    ):

        def update(stage: str, done: float | None) -> None:
            text = plain_label(stage, ascii_only=ascii_only)
            bar.update(task, description=text, completed=min(done or 0, 0.999))

        yield update, show


def _logger() -> Progress:
    last = time.monotonic()

    def log(stage: str, done: float | None) -> None:
        nonlocal last
        if time.monotonic() - last > _LOG_SECONDS:
            last = time.monotonic()
            share = "" if done is None else f" ({done:.0%})"
            print(plain_label(stage, ascii_only=True) + share, file=sys.stderr)

    return log
