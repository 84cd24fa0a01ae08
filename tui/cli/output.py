"""Deliver a result: to the screen or as JSON, and to the files asked for."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from numeric.io.files import check_writable
from numeric.jobs.requests import Result
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from tui.cli.progress import shown_progress
from tui.saving import as_json, save_csv, save_plots
from tui.views.plot_labels import plain_label

INTERRUPTED = 130  # the exit status after Ctrl-C


@dataclass(frozen=True, kw_only=True)
class Output:
    """The flags that say where a result goes, and on which cores it is computed."""

    json: bool = False
    csv: Path | None = None
    plot: Path | None = None
    all_plots: bool = False
    ascii: bool = False
    jobs: int | None = None
    scheduler: str | None = None

    @property
    def ascii_only(self) -> bool:
        return self.ascii or not (sys.stdout.encoding or "").lower().startswith("utf")

    @contextmanager
    def running(self, command: str, values: Mapping[str, Any]) -> Iterator[Context]:
        """Check the paths among the command's flags, `values`, and show progress meanwhile."""
        # The kernels share the cores out themselves; idle BLAS threads would spin against them.
        if threads := self.jobs if command == "exact" else 1:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", str(threads))
        inputs = [
            values.get(name)
            for name in (
                "network",
                "treatment",
                "school",
                "dynamics",
                "node_values",
                "populations",
                "schedule",
                "samples",
                "start",
            )
        ]
        if self.plot:
            from tui.views.figure_file import check_figure_path

            check_figure_path(self.plot, can_animate=command == "predict")
        self._check(inputs, [Path(values[n]) for n in ("save", "checkpoint") if values.get(n)])
        with shown_progress(ascii_only=self.ascii_only) as (progress, show):
            early = partial(_show_estimate, show) if show and command == "predict" else None
            yield Context(
                jobs=self.jobs, progress=progress, scheduler=self.scheduler, on_update=early
            )

    def _check(self, inputs: Sequence[str | None], outputs: Sequence[Path]) -> None:
        """Find an unusable path before the work starts."""
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"the number of jobs must be at least 1, not {self.jobs}")
        taken = {os.path.realpath(name): "an input" for name in inputs if name}
        for path in filter(None, (self.csv, self.plot, *outputs)):
            if str(path) == "-":
                raise InputError("name a file to write; only --json writes to standard output")
            check_writable(path)
            if other := taken.get(os.path.realpath(path)):
                raise InputError(f"{path} is also {other}, and would be overwritten")
            taken[os.path.realpath(path)] = "another output"

    def deliver(self, command: str, inputs: Mapping[str, Any], result: Result, **view: Any) -> None:
        """The result is printed first, so that it is not lost if a file cannot be saved."""
        if self.json:
            print(as_json(command, inputs, result), flush=True)
        if self.json and not (self.csv or self.plot):
            self.remark(result)
            return
        from tui.views.reports import report_of

        report = report_of(command, result, **view)
        if not self.json:
            from rich.console import Console

            from tui.views.report import render

            console = Console(color_system=None if self.ascii else "auto")
            console.print(render(report, ascii_only=self.ascii_only, all_plots=self.all_plots))
        self.remark(result)
        if self.csv:
            save_csv(report, self.csv)
        if self.plot and (report.plots or report.picture):
            save_plots(report, self.plot)
        elif self.plot:
            self.say("Warning", f"There is nothing to plot, so {self.plot} was not written.")

    def remark(self, result: Result) -> None:
        for note in result.notes:
            self.say("Note", note)
        for warning in result.warnings:
            self.say("Warning", warning)

    def say(self, kind: str, message: str) -> None:
        print(f"{kind}: {plain_label(message, ascii_only=self.ascii_only)}", file=sys.stderr)


def _show_estimate(show: Callable[[str], None], prediction: Any) -> None:
    """Theory's answer, while a measurement refines it."""
    from tui.views.answer import Answer, predicted_time

    if prediction.log_time is not None:
        answer = Answer(model=prediction.model, time=predicted_time(prediction.lifetime))
        show(answer.sentence(so_far=True))
