"""A report on the screen: its facts, its picture, and as many of its plots as fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal, Vertical, VerticalScroll
from textual.message import Message
from textual.widgets import Static

from tui.app.widgets.picture_view import PictureView
from tui.app.widgets.plot_view import PlotView
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from tui.views.picture import Picture
    from tui.views.plot import Plot
    from tui.views.report import Report

WIDE = 130  # columns from which the facts are at the side, and two plots fit across
_TALL = 32  # rows from which two plots fit down
_HEADLINE_FACTS = 3


@dataclass(frozen=True)
class _Page:
    """With neither a picture nor plots, it is the page of numbers, tables and notes."""

    plots: Sequence[Plot] = ()
    picture: Picture | None = None

    def __bool__(self) -> bool:
        return bool(self.plots or self.picture)

    @property
    def title(self) -> str:
        first = self.picture or (self.plots[0] if self.plots else None)
        return first.title if first else "Numbers and notes"


class ResultView(Horizontal):
    """A narrow screen shows only the first facts, above the plot; the rest have their own page."""

    @dataclass
    class Turned(Message):
        """`words` say which page is shown, and which comes next."""

        words: str

    def __init__(self) -> None:
        super().__init__()
        self.report: Report | None = None
        self.notes: Sequence[str] = ()
        self.warnings: Sequence[str] = ()
        self.kept: list[tuple[str, Sequence[Plot]]] = []
        self.page, self.ascii_only = 0, False
        self.picture_view = PictureView()

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="side", can_focus=False):
            yield Static(classes="facts")
        with Vertical(classes="main"):
            yield Static(classes="headline")
            yield self.picture_view
            yield Grid(*(PlotView() for _ in range(4)))
            with VerticalScroll(classes="details", can_focus=False):
                yield Static()

    def show(self, report: Report, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
        self.report, self.notes, self.warnings = report, notes, warnings
        if self.query_one(".details").display and not self.picture_view.display and self.page:
            self.page = -1  # the page of numbers stays in view, however many plots there now are
        self.redraw()

    def turn(self, pages: int) -> None:
        self.page += pages
        self.redraw()

    def scroll_text(self, lines: int) -> None:
        for text in self.query(VerticalScroll):
            text.scroll_relative(y=lines, animate=False)

    def on_resize(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        report, wide = self.report, self.app.size.width >= WIDE
        self.visible = report is not None
        if report is None:
            return
        columns, rows = 1 + wide, 1 + (self.size.height >= _TALL)
        pages = self._pages(report, columns, rows)
        if not wide or not pages or report.tables:
            pages.append(_Page())
        self.page %= len(pages)
        page, grid = pages[self.page], self.query_one(Grid)

        self.picture_view.show(page.picture, ascii_only=self.ascii_only)
        grid.display, self.query_one(".details").display = bool(page.plots), not page
        is_across = len(page.plots) > (1 if page.picture else rows)
        grid.styles.grid_size_columns = columns if is_across else 1
        for number, view in enumerate(self.query(PlotView)):
            plot = page.plots[number] if number < len(page.plots) else None
            view.show(plot, ascii_only=self.ascii_only)
        self._write_text(report, wide, bool(page))

        following = plain_label(
            pages[(self.page + 1) % len(pages)].title, ascii_only=self.ascii_only
        )
        words = f"View {self.page + 1} of {len(pages)}" + f". Next (v): {following}" * wide
        self.post_message(self.Turned(words if len(pages) > 1 else ""))

    def _pages(self, report: Report, columns: int, rows: int) -> list[_Page]:
        plots = [self._with_kept(number, plot) for number, plot in enumerate(report.plots)]
        pages, each = [], columns * rows
        if report.picture:
            under = columns * (rows - 1)
            pages, plots = [_Page(plots[:under], report.picture())], plots[under:]
        return pages + [_Page(plots[n : n + each]) for n in range(0, len(plots), each)]

    def _write_text(self, report: Report, wide: bool, has_drawing: bool) -> None:
        from tui.views.report import facts_grid, table_grid

        warnings = [self._text(f"Warning: {each}", "bold") for each in self.warnings]
        tables = [table_grid(table, ascii_only=self.ascii_only) for table in report.tables]
        details = _spaced([*tables, *(self._text(note, "dim") for note in self.notes)])
        headline = self.query_one(".headline", Static)
        self.query_one(".side").display, headline.display = wide, has_drawing and not wide
        answer = [self._text(report.answer, "bold"), Text()] * bool(report.answer)
        if wide:
            side = [
                *answer,
                *self._facts(report),
                *_spaced(warnings),
                *(details if has_drawing else ()),
            ]
            self.query_one(".facts", Static).update(Group(*side))
        else:
            headline.update(self._headline(report))
            details = [
                *answer,
                facts_grid(report.facts, ascii_only=self.ascii_only),
                *_spaced(warnings),
                *details,
            ]
        self.query_one(".details Static", Static).update(Group(*details))

    def _text(self, text: str, style: str = "") -> Text:
        return Text(plain_label(text, ascii_only=self.ascii_only), style=style)

    def _headline(self, report: Report) -> Group:
        """The answer, or else the first facts; then the start of the first warning."""
        lines: list[Text] = []
        for fact in () if report.answer else report.facts[:_HEADLINE_FACTS]:
            entry = Text.assemble(self._text(fact.name), " ", self._text(fact.value, "bold"))
            if lines and len(lines[-1]) + len(entry) + 5 <= self.app.size.width:
                lines[-1] += Text.assemble("   ", entry)
            else:
                lines.append(entry)
        if self.warnings:
            count = f"{len(self.warnings)} warnings" if len(self.warnings) > 1 else "Warning"
            lines.append(self._text(f"{count} (V shows all): {self.warnings[0]}", "bold"))
        for line in lines:
            line.no_wrap, line.overflow = True, "crop" if self.ascii_only else "ellipsis"
        return Group(*[self._text(report.answer, "bold")] * bool(report.answer), *lines)

    def _facts(self, report: Report) -> list[RenderableType]:
        lines: list[RenderableType] = []
        for fact in report.facts:
            name, value = self._text(fact.name), self._text(fact.value, "bold")
            fits = len(name) + len(value) < 52
            lines += [Text.assemble(name, " ", value)] if fits else [name, _indented(value)]
            if fact.remark:
                lines.append(_indented(self._text(fact.remark, "dim")))
        return lines

    def _with_kept(self, number: int, plot: Plot) -> Plot:
        """The plot, with the curves of the same plot in each kept result."""
        from tui.views.time_axes import in_units_of

        earlier = []
        for tag, plots in self.kept:
            same = [e for e in (*plots[number : number + 1], *plots) if e.title == plot.title]
            kept = in_units_of(same[0], plot) if same else None
            if kept and (kept.x_log10, kept.y_log10) == (plot.x_log10, plot.y_log10):
                lines = [each for each in kept.series if each.style == "line"]
                earlier += [
                    replace(each, label=f"{each.label} ({tag})") for each in lines or kept.series
                ]
        return replace(plot, series=(*plot.series, *earlier))


def _indented(text: Text) -> Padding:
    return Padding(text, (0, 0, 0, 2))


def _spaced(parts: Sequence[RenderableType]) -> list[RenderableType]:
    return [each for part in parts for each in ("", part)]
