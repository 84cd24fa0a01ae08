"""A finished job: its result, with all that is needed to show, save and repeat it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numeric.io.files import check_writable, replacing
from numeric.jobs.requests import Request, Result
from numeric.runtime.errors import InputError
from tui.saving import as_json, command_line, save_csv, save_plots

if TYPE_CHECKING:
    from tui.views.report import Report

_PAGE_STYLES = {".txt": "unicode", ".tex": "latex", ".py": "python"}


@dataclass(frozen=True, eq=False)
class Shown:
    """`job` is the batch command's name, and `command` the whole line that repeats it."""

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
        elif suffix in _PAGE_STYLES and self.job == "derive":
            self._save_formulas(path, _PAGE_STYLES[suffix])
        elif suffix in (".png", ".svg", ".pdf", ".gif"):
            save_plots(self.report, path)
        else:
            raise InputError(f"end the name in {self.formats}")

    @property
    def formats(self) -> str:
        if self.job == "derive":
            return ".json, .csv, .txt, .tex or .py"
        moving = self.job == "predict" and self.report.picture
        return ".json, .csv, .png, .svg" + (
            ", .pdf or .gif (the path, moving)" if moving else " or .pdf"
        )

    def save_network(self, path: Path) -> None:
        from numeric.io.writing import save_network

        description: Any = self.result
        save_network(description.structure.population, path)

    def _save_formulas(self, path: Path, style: str) -> None:
        from tui.views.formulas import formulas_page

        formulas: Any = self.result
        page = formulas_page(replace(formulas, style=style), steps=True, width=100)
        with replacing(path) as draft:
            draft.write_text(page + "\n", "utf-8")
