"""The flags of a tab's command for which its own row has no room."""

from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Static

from numeric.runtime.errors import InputError
from tui.app.widgets.fields import Field, Fields
from tui.views.plot_labels import plain_label


class MoreFlagsScreen(ModalScreen[dict[str, Any] | None]):
    """Each field comes with its help. Returns their values."""

    AUTO_FOCUS = "Fields > .entry"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s,f2", "use", "Use these", priority=True),
        Binding("escape", "dismiss", "Close"),
        Binding("tab", "app.focus_next", "Next input"),
    ]

    def __init__(self, fields: list[tuple[Field, str]]) -> None:
        super().__init__()
        self.rows = [(Fields(field, keeps_focus=True), words) for field, words in fields]

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog", can_focus=False):
            for row, words in self.rows:
                yield row
                yield Static(words, classes="hint", markup=False)
            yield Static(classes="outcome", markup=False)
        yield Footer(show_command_palette=False)

    @on(Fields.Edited)
    def _edited(self, event: Fields.Edited) -> None:
        event.stop()

    @on(Fields.Submitted)
    def action_use(self) -> None:
        values: dict[str, Any] = {}
        try:
            for row, _ in self.rows:
                row.accept_typing()
                values |= row.values()
        except InputError as error:
            self.query_one(".outcome", Static).update("! " + plain_label(str(error)))
        else:
            self.dismiss(values)
