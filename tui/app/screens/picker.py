"""Pick the population: a generator or a file."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Footer, TabbedContent, TabPane

from numeric.jobs.sources import Source
from tui.app.screens.chosen import Chosen
from tui.app.screens.file_browser import FileBrowser
from tui.app.screens.spec_form import SpecForm

_FIRST_INPUT = {"generate": "Select", "open": "#file"}


class NetworkPicker(ModalScreen[Source | None]):
    """It opens on the `current` population, so that one of its numbers is quickly changed."""

    AUTO_FOCUS = "#generate Select"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("g", "show('generate')", "Generate"),
        Binding("f", "show('open')", "File"),
        Binding("tab", "app.focus_next", "Next input"),
        Binding("escape", "dismiss", "Close"),
    ]

    def __init__(self, current: Source) -> None:
        super().__init__()
        self.current = current

    def compose(self) -> ComposeResult:
        with TabbedContent():
            yield TabPane("Generate", SpecForm(self.current.network), id="generate")
            yield TabPane("File", FileBrowser(self.current), id="open")
        yield Footer(show_command_palette=False)

    def action_show(self, pane: str) -> None:
        self.set_focus(None)
        self.query_one(TabbedContent).active = pane
        self.call_after_refresh(self.query(f"#{pane} {_FIRST_INPUT[pane]}").first().focus)

    @on(Chosen)
    def _chosen(self, event: Chosen) -> None:
        self.dismiss(event.source)
