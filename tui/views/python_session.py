"""Results in a REPL or a notebook: as text, as HTML, as a table and as a figure."""

from functools import partial
from html import escape
from io import BytesIO, StringIO
from os import PathLike
from pathlib import Path
from typing import Any

from rich.console import Console

from numeric.runtime.arguments import wrong_type
from numeric.runtime.errors import InputError
from tui.saving import save_plots
from tui.views.figure_file import draw_figure, figure_style
from tui.views.report import Report, facts_grid, plain, table_grid
from tui.views.reports import report_of

_WIDTH = 100


def as_text(result: Any) -> str:
    report, page = _report(result), StringIO()
    console = Console(file=page, width=_WIDTH, color_system=None, force_jupyter=False)
    console.print(plain(report.title), *[plain(report.answer)] * bool(report.answer), sep="\n")
    console.print(facts_grid(report.facts))
    for table in report.tables:
        console.print("", table_grid(table))
    lines = [line.rstrip() for line in page.getvalue().splitlines()]
    return "\n".join([*lines, *_remarks(result)])


def as_html(result: Any) -> str:
    def table(caption: str, header: Any, rows: Any) -> str:
        head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
        body = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
        cells = "".join(f"<tr>{row}</tr>" for row in (head, *body) if row)
        return f"<table><caption>{escape(caption)}</caption>{cells}</table>"

    report = _report(result)
    facts = table(report.title, (), [(f.name, f.value, f.remark) for f in report.facts])
    tables = [table(each.title, each.header, each.rows) for each in report.tables]
    answer = f"<p><b>{escape(report.answer)}</b></p>" * bool(report.answer)
    return "".join(
        [answer, facts, *tables, *(f"<p>{escape(each)}</p>" for each in _remarks(result))]
    )


def table(result: Any) -> dict[str, list[Any]]:
    header, rows = _report(result).series()
    listed = list(rows)
    return {name: [row[column] for row in listed] for column, name in enumerate(header)}


def plot(result: Any, path: str | PathLike[str] | None) -> Any:
    report = _report(result)
    if not report.plots:
        raise InputError("this result has nothing to plot")
    if path is not None:
        if not isinstance(path, str | PathLike):
            raise wrong_type("path", "a file name", path)
        save_plots(report, Path(path))
    figure: Any = draw_figure(report.plots, report.picture() if report.picture else None)
    # A notebook shows a figure by itself only once pyplot is in use.
    figure._repr_png_ = partial(_as_png, figure)
    return figure


def _as_png(figure: Any) -> bytes:
    image = BytesIO()
    with figure_style():
        figure.savefig(image, format="png", dpi=110)
    return image.getvalue()


def _report(result: Any) -> Report:
    return report_of(result.command, result)


def _remarks(result: Any) -> list[str]:
    notes = [f"Note: {plain(note)}" for note in result.notes]
    return notes + [f"Warning: {plain(warning)}" for warning in result.warnings]
