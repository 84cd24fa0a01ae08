"""A report on the screen: its facts, its picture, and as many of its plots as fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rich.console import Group
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal, Vertical, VerticalScroll
from textual.message import Message
from textual.widgets import Static

from tui.app.widgets.picture_view import PictureView
from tui.app.widgets.plot_view import PlotView
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from tui.app.widgets.report_text import ReportText
    from tui.views.picture import Picture
    from tui.views.plot import Plot
    from tui.views.report import Report

WIDE = 130  # columns from which the facts are at the side, and two plots fit across
_TALL = 32  # rows from which two plots fit down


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
        return first.title if first else "Tables and notes"


class ResultView(Vertical):
    """The answer is on top. A narrow screen has no room for the facts, which then have a page."""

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
        yield Static(classes="headline")
        with Horizontal():
            with VerticalScroll(classes="side", can_focus=False):
                yield Static(classes="facts")
            with Vertical(classes="main"):
                yield self.picture_view
                yield Grid(*(PlotView() for _ in range(4)))
                with VerticalScroll(classes="details", can_focus=False):
                    yield Static()

    def clear(self) -> None:
        self.report, self.kept, self.page, self.picture_view.cursor = None, [], 0, 0
        self.query_one(".details").display = False
        self.redraw()
        self.post_message(self.Turned(""))

    def show(self, report: Report, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> None:
        self.report, self.notes, self.warnings = report, notes, warnings
        if not self.query_one(Grid).display and not self.picture_view.display and self.page:
            self.page = -1  # the page of numbers stays in view, however many plots there now are
        self.redraw()

    def turn(self, pages: int) -> None:
        self.page += pages
        self.redraw()

    def scroll_text(self, lines: int) -> None:
        for text in self.query(VerticalScroll):
            text.scroll_relative(y=lines, animate=False)

    def scroll_to_top(self) -> None:
        for text in self.query(VerticalScroll):
            text.scroll_to(y=0, animate=False, force=True, immediate=True)

    def on_resize(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        report, wide = self.report, self.app.size.width >= WIDE
        self.visible = report is not None
        if report is None:
            return
        from tui.app.widgets.report_text import ReportText

        text = ReportText(report, self.notes, self.warnings, self.ascii_only)
        columns, rows = 1 + wide, 1 + (self.size.height >= _TALL)
        pages = self._pages(report, columns, rows)
        # Tables that are too wide for the side go under a lone plot, or else on a page of theirs.
        needs_room = not text.tables_fit_at_the_side
        is_under = wide and needs_room and len(report.plots) == 1 and not report.picture
        if not wide or not pages or (needs_room and not is_under):
            pages.append(_Page())
        self.page %= len(pages)
        page, grid = pages[self.page], self.query_one(Grid)

        self.picture_view.show(page.picture, ascii_only=self.ascii_only)
        grid.display, self.query_one(".details").display = bool(page.plots), is_under or not page
        is_across = len(page.plots) > (1 if page.picture else rows)
        grid.styles.grid_size_columns = columns if is_across else 1
        for number, view in enumerate(self.query(PlotView)):
            plot = page.plots[number] if number < len(page.plots) else None
            view.show(plot, ascii_only=self.ascii_only)
        self._write(text, wide, bool(page) and not is_under)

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

    def _write(self, text: ReportText, wide: bool, has_drawing: bool) -> None:
        headline = self.query_one(".headline", Static)
        self.query_one(".side").display = wide
        headline.display = bool(text.answer()) if wide else has_drawing
        headline.set_class(wide, "wide")
        if wide:
            headline.update(Group(*text.answer()))
            self.query_one(".facts", Static).update(text.side(with_details=has_drawing))
        else:
            headline.update(text.headline(self.app.console, self.app.size.width - 2))
        self.query_one(".details Static", Static).update(text.details() if wide else text.whole())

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
