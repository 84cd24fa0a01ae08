"""A report on the screen: its facts at the side, and as many of its plots as fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Static

from tui.app.widgets.plot_view import PlotView
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from tui.views.plot import Plot
    from tui.views.report import Report

_WIDE, _TALL = 130, 32  # columns for tables at the side and two plots across; rows for two down


class ResultView(Horizontal):
    """On a narrow screen the tables and notes are a page of their own, after the plots."""

    def __init__(self) -> None:
        super().__init__()
        self.report: Report | None = None
        self.notes: Sequence[str] = ()
        self.warnings: Sequence[str] = ()
        self.kept: list[tuple[str, Sequence[Plot]]] = []
        self.page, self.ascii_only = 0, False

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="side"):
            yield Static(classes="facts")
        with Vertical(classes="main"):
            yield Grid(*(PlotView() for _ in range(4)))
            with VerticalScroll(classes="details"):
                yield Static()
            yield Static(classes="pager")

    def show(self, report: Report, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
        self.report, self.notes, self.warnings = report, notes, warnings
        self.redraw()

    def turn(self, pages: int) -> None:
        self.page += pages
        self.redraw()

    def on_resize(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        report, wide = self.report, self.app.size.width >= _WIDE
        self.query_one(".main").visible = report is not None
        if report is None:
            return
        self.set_class(wide, "wide")
        columns, rows = 1 + wide, 1 + (self.size.height >= _TALL)
        plots = [self._with_kept(number, plot) for number, plot in enumerate(report.plots)]
        pages = [plots[n : n + columns * rows] for n in range(0, len(plots), columns * rows)]
        details = self._details(report)
        if (details and not wide) or not pages:
            pages.append([])
        self.page %= len(pages)
        shown = pages[self.page]

        self.query_one(".side").display = bool(shown) or not report.tables
        grid = self.query_one(Grid)
        grid.display, self.query_one(".details").display = bool(shown), not shown
        grid.styles.grid_size_columns = columns if len(shown) > rows else 1
        for number, view in enumerate(self.query(PlotView)):
            view.show(shown[number] if number < len(shown) else None, ascii_only=self.ascii_only)
        side = [*self._facts(report, wide), *(self._text(each, "bold") for each in self.warnings)]
        self.query_one(".facts", Static).update(Group(*side, *(details if wide and shown else ())))
        self.query_one(".details Static", Static).update(Group(*details) if details else "")

        following = pages[(self.page + 1) % len(pages)]
        name = following[0].title if following else "Tables and notes"
        pager = self.query_one(".pager", Static)
        pager.display = len(pages) > 1
        markup = "[@click=app.turn(1)]View $page of $pages. Next (v): $name[/]"
        words = {
            "page": self.page + 1,
            "pages": len(pages),
            "name": plain_label(name, ascii_only=self.ascii_only),
        }
        pager.update(Content.from_markup(markup, **words))

    def _text(self, text: str, style: str = "") -> Text:
        return Text(plain_label(text, ascii_only=self.ascii_only), style=style)

    def _facts(self, report: Report, wide: bool) -> list[RenderableType]:
        lines: list[RenderableType] = []
        for fact in report.facts:
            name, value = self._text(fact.name), self._text(fact.value, "bold")
            fits = len(name) + len(value) < (44 if wide else 26)
            lines.append(Text.assemble(name, " " if fits else "\n  ", value))
            if fact.remark and (wide or len(fact.remark) <= 50):
                lines.append(Padding(self._text(fact.remark, "dim"), (0, 0, 0, 2)))
        return lines

    def _details(self, report: Report) -> list[RenderableType]:
        from tui.views.report import table_grid

        parts = [table_grid(table, ascii_only=self.ascii_only) for table in report.tables]
        parts += [self._text(note, "dim") for note in self.notes]
        return [each for part in parts for each in ("", part)]

    def _with_kept(self, number: int, plot: Plot) -> Plot:
        earlier = []
        for tag, plots in self.kept:
            twins = [
                each for each in (*plots[number : number + 1], *plots) if each.title == plot.title
            ]
            if twins and (twins[0].x_log10, twins[0].y_log10) == (plot.x_log10, plot.y_log10):
                lines = [each for each in twins[0].series if each.style == "line"]
                earlier += [
                    replace(each, label=f"{each.label} ({tag})")
                    for each in lines or twins[0].series
                ]
        return replace(plot, series=(*plot.series, *earlier))
