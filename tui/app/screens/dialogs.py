"""Small screens: help, the batch command, and saving."""

from pathlib import Path
from typing import ClassVar

from rich.table import Table
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Input, Label, Static

from tui.app.background import explained, in_background
from tui.app.shown import Shown
from tui.app.widgets.fields import Field, Fields
from tui.views.plot_labels import plain_label

_KEYS = {
    "e  n  d  m": "Examples; the population; the disease; more of the scenario",
    "Tab  Enter": "Move between the inputs; accept one",
    "u  U": "Use Control's plan in every tab; drop it",
    "+  -  p": "Step R0 up and down; step another parameter instead",
    "1 to 9  o": "Go to a tab; its other options",
    "v  V": "Next and previous view; Up and Down scroll its text",
    "Left  Right": "Move along the path in the picture; Space plays it",
    "k  x": "Keep this result on the plots; clear what was kept",
    "r  Esc": "Run again; cancel",
    "s  c": "Save; show the batch command that repeats this result",
    "/  y": "On Formulas: search; copy as LaTeX",
    "t  a": "Light or dark; plots in pure ASCII",
    "Ctrl+P  q": "Command palette; quit",
}
_ABOUT = (
    "Every tab answers the scenario at the top. Path says how long the infection lasts, and by "
    "which route it ends. Simulate and Exact measure that time, and Control finds a plan.\n"
    "R0 may be a range, as in 1.5..2.5, and a deadline 10y or 8w. The start is all, one, endemic, "
    "numbers such as I=20 or I=5%, or a file."
)


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "dismiss", "Close")]


class HelpScreen(Dialog):
    def compose(self) -> ComposeResult:
        keys = Table.grid(padding=(0, 2))
        keys.add_column(style="bold", no_wrap=True)
        for key, meaning in _KEYS.items():
            keys.add_row(key, meaning)
        with VerticalScroll(classes="dialog"):
            yield Static(_ABOUT + "\n")
            yield Static(keys)
        yield Footer(show_command_palette=False)


class CommandScreen(Dialog):
    def __init__(self, command: str) -> None:
        super().__init__()
        self.command = command

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog"):
            yield Label("This command repeats the result. It was sent to the clipboard.\n")
            yield Static(plain_label(self.command), classes="command", markup=False)
        yield Footer(show_command_palette=False)

    def on_mount(self) -> None:
        self.app.copy_to_clipboard(self.command)


class SaveScreen(Dialog):
    AUTO_FOCUS = "Input"

    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self.shown = shown
        self.confirmed: str | None = None

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog"):
            yield Static(f"End the name in {self.shown.formats}, and press Enter.")
            yield Input(f"{self.shown.job}.json")
            if self.shown.job == "network":
                yield Fields(
                    Field("itself", "the network itself, as .csv or .graphml", bool),
                    keeps_focus=True,
                )
            yield Static(classes="outcome", markup=False)
        yield Footer(show_command_palette=False)

    @on(Input.Submitted)
    @work(exclusive=True)
    async def _save(self, event: Input.Submitted) -> None:
        name, outcome = event.value.strip(), self.query_one(".outcome", Static)

        itself = any(row.values()["itself"] for row in self.query(Fields))

        def save() -> bool:
            path = Path(name).expanduser()
            if path.is_file() and self.confirmed != name:
                return False
            (self.shown.save_network if itself else self.shown.save)(path)
            return True

        outcome.update("Saving…")
        saved = await in_background(save)
        if isinstance(saved, BaseException):
            outcome.update(plain_label(explained(saved)))
        elif not saved:
            self.confirmed = name
            outcome.update("That file exists. Press Enter again to replace it.")
        else:
            self.app.notify(f"Saved {plain_label(name)}", markup=False)
            self.dismiss()
