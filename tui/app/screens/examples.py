"""The first screen: questions to start from, with the papers' networks one key away."""

from typing import ClassVar

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Footer, OptionList, Static

from tui.app.examples import EXAMPLES, OWN, PAPERS, Example

_WELCOME = "How long until an infection dies out, and what would end it sooner?"
_OF_PAPERS = "SIS on the papers' networks. The tab Papers redraws their figures."


class ExamplesScreen(ModalScreen[Example | None]):
    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", priority=True),
        Binding("n", "own", "Your own"),
        Binding("p", "papers", "The papers' networks"),
        Binding("escape", "back", "Back"),
        Binding("q", "app.quit", "Quit"),
    ]

    shows_papers = False

    def compose(self) -> ComposeResult:
        yield Static(classes="heading")
        yield OptionList(compact=True)
        yield Footer(show_command_palette=False)

    def on_mount(self) -> None:
        self._list()

    def _list(self) -> None:
        rows: list[RenderableType]
        if self.shows_papers:
            rows = [_in_columns(each) for each in PAPERS]
        else:
            rows = [_in_lines(each.title, each.about) for each in (*EXAMPLES, OWN)]
            rows.append(Text("The networks of the papers", "bold"))
        about = _OF_PAPERS if self.shows_papers else _WELCOME
        self.query_one(".heading", Static).update(Text.assemble(("fadeout ", "bold"), about))
        self.query_one(OptionList).set_options(rows).highlighted = 0

    def action_open(self) -> None:
        self.query_one(OptionList).action_select()

    @on(OptionList.OptionSelected)
    def _chosen(self, event: OptionList.OptionSelected) -> None:
        examples = PAPERS if self.shows_papers else (*EXAMPLES, OWN)
        if event.option_index < len(examples):
            self.dismiss(examples[event.option_index])
        else:
            self.action_papers()

    def action_own(self) -> None:
        self.dismiss(OWN)

    def action_papers(self) -> None:
        self.shows_papers = not self.shows_papers
        self._list()

    def action_back(self) -> None:
        if self.shows_papers:
            self.action_papers()
        else:
            self.dismiss()


def _in_lines(title: str, about: str) -> Group:
    return Group(Text(title, "bold"), Padding(Text(about), (0, 0, 1, 2)))


def _in_columns(example: Example) -> Table:
    row = Table.grid()
    row.add_column(width=max(len(each.title) for each in PAPERS) + 2)
    row.add_column(overflow="fold")
    row.add_row(
        Text(example.title, "bold"), Text(example.about.replace(",", ", ").replace("  ", " "))
    )
    return row
