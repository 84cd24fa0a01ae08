"""What a result shows, apart from where it is shown: in a command's output or in the app."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from rich.console import Group, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from tui.views.plot import Plot
from tui.views.plot_labels import plain_label
from tui.views.table_text import TableText
from tui.views.text_plot import TextPlot

if TYPE_CHECKING:
    from tui.views.picture import Picture

Rows: TypeAlias = tuple[Sequence[str], Iterable[Sequence[Any]]]


@dataclass(frozen=True)
class Fact:
    name: str
    value: str
    remark: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """A command prints the first `main_plots` plots. `series` gives the CSV's header and rows.

    `answer` is the one sentence that comes before all else. `picture` draws the network.
    """

    title: str
    answer: str = ""
    facts: Sequence[Fact] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    main_plots: int = 1
    series: Callable[[], Rows]
    picture: "Callable[[], Picture] | None" = None

    def __post_init__(self) -> None:
        """A ± means one thing in every report, and each that has one says what."""
        texts = [text for fact in self.facts for text in (fact.value, fact.remark)]
        texts += [cell for table in self.tables for row in table.rows for cell in row]
        meaning = Fact("±", "one standard error")
        if meaning not in self.facts and any("±" in text for text in texts):
            object.__setattr__(self, "facts", [*self.facts, meaning])


def plain(text: str, style: str = "", *, ascii_only: bool = False) -> Text:
    """Text that may hold a user's labels: never markup, never a terminal escape."""
    return Text(plain_label(text, ascii_only=ascii_only), style=style)


def facts_grid(facts: Sequence[Fact], *, ascii_only: bool = False) -> RenderableType:
    grid = RichTable.grid(padding=(0, 2))
    grid.add_column(overflow="fold", no_wrap=True)
    grid.add_column(overflow="fold")
    for fact in facts:
        value = plain(fact.value, "bold", ascii_only=ascii_only)
        remark = plain(f"({fact.remark})", "dim", ascii_only=ascii_only)
        shown = Text.assemble(value, " ", remark) if fact.remark else value
        grid.add_row(plain(fact.name, ascii_only=ascii_only), shown)
    return grid


def table_text(table: Table, *, ascii_only: bool = False) -> TableText:
    header, *rows = (
        [plain_label(cell, ascii_only=ascii_only) for cell in row]
        for row in (table.header, *table.rows)
    )
    return TableText(header, rows)


def table_grid(table: Table, *, ascii_only: bool = False) -> RenderableType:
    title = plain(table.title, "bold", ascii_only=ascii_only)
    return Group(title, table_text(table, ascii_only=ascii_only))


def render(report: Report, *, ascii_only: bool = False, all_plots: bool = False) -> RenderableType:
    parts: list[RenderableType] = [plain(report.title, ascii_only=ascii_only)]
    if report.answer:
        parts += ["", plain(report.answer, "bold", ascii_only=ascii_only)]
    if report.facts:
        parts += ["", facts_grid(report.facts, ascii_only=ascii_only)]
    for table in report.tables:
        parts += ["", table_grid(table, ascii_only=ascii_only)]
    for plot in report.plots if all_plots else report.plots[: report.main_plots]:
        parts += ["", TextPlot(plot, height=16, ascii_only=ascii_only)]
    if all_plots and report.picture:
        from tui.views.text_picture import TextPicture

        picture = report.picture()
        parts += ["", TextPicture(picture, picture.frames // 2, height=22, ascii_only=ascii_only)]
    return Group(*parts)
