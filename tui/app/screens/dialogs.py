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
from tui.views.plot_labels import plain_label

_KEYS = {
    "n": "Pick a network: a preset, a generator or a file",
    "+  -": "Step R0 (or beta) up and down",
    "1 to 7": "Go to a tab; the mouse works too",
    "Tab, Enter": "Move between the inputs; accept one",
    "v  V": "Next and previous view: more plots, tables and notes",
    "k  x": "Keep this result on the plots; clear what was kept",
    "r  Esc": "Run again; cancel",
    "s": "Save as JSON, CSV or a figure",
    "c": "Show the batch command that repeats this result",
    "y": "On Formulas, copy as LaTeX",
    "t  a": "Light or dark; plots in pure ASCII",
    "Ctrl+P  q": "Command palette; quit",
}
_ABOUT = (
    "An infection with R0 above 1 settles into an endemic state, but chance ends it at last, "
    "after a time of about exp(S). Path gives the action S and the likeliest route by theory; "
    "Simulate measures the time; Control finds whom to treat."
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
            yield Label("Save as .json, .csv, or a figure (.png, .svg, .pdf), and press Enter.")
            yield Input(f"{self.shown.job}.json")
            yield Static(classes="outcome", markup=False)
        yield Footer(show_command_palette=False)

    @on(Input.Submitted)
    @work(exclusive=True)
    async def _save(self, event: Input.Submitted) -> None:
        name, outcome = event.value.strip(), self.query_one(".outcome", Static)

        def save() -> bool:
            path = Path(name).expanduser()
            if path.is_file() and self.confirmed != name:
                return False
            self.shown.save(path)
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
