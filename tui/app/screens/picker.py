"""Pick a network: a preset, a generator or a file."""

from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Footer, OptionList, TabbedContent, TabPane

from numeric.jobs.sources import Source
from tui.app.presets import PRESETS
from tui.app.screens.chosen import Chosen
from tui.app.screens.file_browser import FileBrowser
from tui.app.screens.spec_form import SpecForm

_FIRST_INPUT = {"presets": "OptionList", "generate": "Select", "open": "#file"}


class NetworkPicker(ModalScreen[Source | None]):
    AUTO_FOCUS = "#presets OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", "Close"),
        Binding("p", "show('presets')", "Presets"),
        Binding("g", "show('generate')", "Generate"),
        Binding("f", "show('open')", "File"),
    ]

    def compose(self) -> ComposeResult:
        rows = (
            Text.assemble(
                f"{each.title:<32}",
                (each.settings.network, "dim"),
                no_wrap=True,
                overflow="ellipsis",
            )
            for each in PRESETS
        )
        with TabbedContent():
            yield TabPane(
                "Presets", OptionList(*rows, compact=True, id="preset-list"), id="presets"
            )
            yield TabPane("Generate", SpecForm(), id="generate")
            yield TabPane("File", FileBrowser(), id="open")
        yield Footer(show_command_palette=False)

    def action_show(self, pane: str) -> None:
        self.set_focus(None)
        self.query_one(TabbedContent).active = pane
        self.call_after_refresh(self.query(f"#{pane} {_FIRST_INPUT[pane]}").first().focus)

    @on(OptionList.OptionSelected, "#preset-list")
    def _preset_chosen(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(PRESETS[event.option_index].settings)

    @on(Chosen)
    def _chosen(self, event: Chosen) -> None:
        self.dismiss(event.source)
