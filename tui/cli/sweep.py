"""The `sweep` commands: each takes the flags of its job, and these."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numeric.jobs.requests import Request
from tui.cli.options import filled
from tui.cli.output import INTERRUPTED, Output


@dataclass(frozen=True, kw_only=True)
class Grid:
    vary: tuple[str, ...] = ()
    draws: int = 1
    show: tuple[str, ...] = ()
    checkpoint: Path | None = None


def run_sweep(kind: type[Request], values: dict[str, Any]) -> None:
    request, grid, output = filled(kind, values), filled(Grid, values), filled(Output, values)
    with output.running("sweep", values) as context:
        from numeric.studies.checkpoint import StudyInterrupted
        from numeric.studies.sweep import sweep

        try:
            result = sweep(
                request, grid.vary, draws=grid.draws, checkpoint=grid.checkpoint, context=context
            )
        except StudyInterrupted as stop:
            output.say("Interrupted", str(stop))
            raise SystemExit(INTERRUPTED) from None
    output.deliver("sweep", result.inputs, result, show=grid.show)
    result.checkpoint.finished()
