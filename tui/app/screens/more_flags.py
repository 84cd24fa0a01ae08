"""Inputs for the flags that have no room on the main screen."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, ClassVar, get_args, get_origin, get_type_hints

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Static

from numeric.runtime.errors import InputError
from tui.app.widgets.fields import Field, Fields
from tui.app.wording import label_of, without_flags
from tui.cli.completion import CHOICES
from tui.cli.flag_help import help_of
from tui.views.plot_labels import plain_label

AUTO = "auto"
_CHOICES = CHOICES | {"model": (AUTO, "nodes", "degree", "centrality", "groups", "pair")}


class MoreFlagsScreen(ModalScreen[dict[str, Any] | None]):
    """The flags `names` of the dataclass `holder`, each with its help. Returns their values."""

    AUTO_FOCUS = "Fields > .entry"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s,f2", "use", "Use these", priority=True),
        Binding("escape", "dismiss", "Close"),
        Binding("tab", "app.focus_next", "Next input"),
    ]

    def __init__(self, holder: type, names: Sequence[str], values: Mapping[str, Any]) -> None:
        super().__init__()
        command, types = getattr(holder, "command", ""), get_type_hints(holder)
        values = {flag.name: flag.default for flag in fields(holder)} | {**values}
        self.rows = [
            (
                Fields(_field(name, types[name], values[name]), keeps_focus=True),
                without_flags(help_of(command, name)[1]),
            )
            for name in names
        ]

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


def _field(flag: str, annotation: Any, value: Any) -> Field:
    kind = tuple if get_origin(annotation) is tuple else (*get_args(annotation), annotation)[0]
    return Field(flag, label_of(flag), kind, value, _CHOICES.get(flag, ()), width=None)
