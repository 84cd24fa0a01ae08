"""A finished job, with all that is needed to show, save and repeat it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numeric.io.files import check_writable, replacing
from numeric.jobs.requests import Request, Result
from numeric.runtime.errors import InputError
from tui.saving import as_json, command_line, save_csv, save_plots

if TYPE_CHECKING:
    from tui.views.report import Report


@dataclass(frozen=True, eq=False)
class Shown:
    job: str
    command: str
    inputs: dict[str, Any]
    result: Result
    report: Report

    @classmethod
    def of(cls, request: Request, result: Result, report: Report | None = None) -> Shown:
        from tui.views.reports import report_of

        job = request.command
        return cls(
            job,
            command_line(request, job),
            request.inputs(),
            result,
            report or report_of(job, result),
        )

    def save(self, path: Path) -> None:
        """In the format of the path's suffix."""
        check_writable(path)
        suffix = path.suffix.lower()
        if suffix == ".json":
            with replacing(path) as draft:
                draft.write_text(as_json(self.job, self.inputs, self.result) + "\n", "utf-8")
        elif suffix == ".csv":
            save_csv(self.report, path)
        elif suffix in (".png", ".svg", ".pdf"):
            save_plots(self.report, path)
        else:
            raise InputError("end the name in .json, .csv, .png, .svg or .pdf")
