"""A row of labelled inputs, named like the flags that they stand for."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.content import Content
from textual.message import Message
from textual.widgets import Checkbox, Input, Label, Select

from numeric.runtime.errors import InputError
from numeric.runtime.ranges import Range, number_or_range
from numeric.runtime.times import TIME_FLAGS, typed_time
from symbolic.dynamics.expressions import typed_number
from tui.app.parameters import written


@dataclass(frozen=True)
class Field:
    """With `choices` it is a menu. An empty input is None, which `hint` explains.

    The `kind` tuple is a list of words with commas between, and `Range` a number or a range. With
    no `width`, it takes the rest of the row.
    """

    name: str
    label: str
    kind: type = float
    default: Any = None
    choices: Sequence[str] = ()
    hint: str = ""
    width: int | None = 7


class _Checkbox(Checkbox):
    """Textual's own box shows its mark even when off, and differs only in colour."""

    def render(self) -> Content:
        return Content.assemble("[x] " if self.value else "[ ] ", self.label)


class Fields(Horizontal):
    """`accepted` holds each input's text as of the last Enter, or the last time it lost focus."""

    @dataclass
    class Edited(Message):
        """A value has changed."""

        name: str

    class Submitted(Message):
        """Enter was pressed in an input."""

    def __init__(self, *fields: Field, keeps_focus: bool = False) -> None:
        super().__init__()
        self.fields, self.keeps_focus = fields, keeps_focus
        self.accepted = {field.name: _as_shown(field, field.default) for field in fields}
        self.hidden: set[str] = set()

    def compose(self) -> ComposeResult:
        for field in self.fields:
            value, common = (
                self.accepted[field.name],
                {"name": field.name, "classes": f"entry {field.name}"},
            )
            if field.kind is bool:
                yield _Checkbox(field.label, value, compact=True, **common)  # type: ignore[arg-type]
                continue
            if field.label:
                yield Label(field.label, classes=f"{field.name}-label")
            widget: Select[str] | Input
            if field.choices:
                options = [(choice, choice) for choice in field.choices]
                widget = Select(options, value=value, allow_blank=False, compact=True, **common)  # type: ignore[arg-type]
                widget.styles.width = _menu_width(field.choices)
            else:
                widget = Input(value, field.hint, compact=True, **common)  # type: ignore[arg-type]
                widget.styles.width = field.width or "1fr"
            yield widget

    def on_mount(self) -> None:
        self.show()

    def show(self, **is_shown: bool) -> None:
        """Show or hide inputs, with their labels."""
        self.hidden = {n for n in self.accepted if not is_shown.get(n, n not in self.hidden)}
        for name in self.accepted:
            self.query(f".{name}, .{name}-label").set(display=name not in self.hidden)

    def hint(self, **hints: str) -> None:
        """Say what empty inputs stand for."""
        for name, words in hints.items():
            self._alter(name, hint=words)
            for entry in self.query(f".{name}").results(Input):
                entry.placeholder = words

    def offer(self, name: str, choices: Sequence[str]) -> None:
        """Give a menu other entries, and choose the first if they are new."""
        if any(field.name == name and [*field.choices] == [*choices] for field in self.fields):
            return
        self._alter(name, choices=choices)
        self.accepted[name] = choices[0]
        for menu in self.query(f".{name}").results(Select):
            with menu.prevent(Select.Changed):
                menu.set_options((choice, choice) for choice in choices)
            menu.styles.width = _menu_width(choices)

    def _alter(self, name: str, **changes: Any) -> None:
        self.fields = tuple(replace(f, **changes) if f.name == name else f for f in self.fields)

    def values(self) -> dict[str, Any]:
        return {field.name: _parsed(field, self.accepted[field.name]) for field in self.fields}

    def fill(self, **values: Any) -> None:
        """Set inputs, without that counting as an edit."""
        for field in self.fields:
            if field.name in values:
                if not _stands_for(field, self.accepted[field.name], values[field.name]):
                    self.accepted[field.name] = _as_shown(field, values[field.name])
                widget: Any
                for widget in self.query(f".{field.name}"):
                    with widget.prevent(Select.Changed, Checkbox.Changed):
                        widget.value = self.accepted[field.name]

    def accept_typing(self) -> None:
        typed = {str(entry.name): entry.value for entry in self.query(Input)}
        for name, text in typed.items() - self.accepted.items():
            self.accepted[name] = text
            self.post_message(self.Edited(name))

    def discard_typing(self) -> None:
        for entry in self.query(Input):
            entry.value = self.accepted[str(entry.name)]

    @on(Input.Submitted)
    @on(Input.Blurred)
    @on(Select.Changed)
    @on(Checkbox.Changed)
    def _accept(self, event: Any) -> None:
        event.stop()
        name, value = event.control.name, event.control.value
        changed = value != self.accepted[name]
        self.accepted[name] = value
        if changed:
            self.post_message(self.Edited(name))
        if isinstance(event, Input.Submitted):
            self.post_message(self.Submitted())
        is_done = isinstance(event, Input.Submitted) or (
            changed and not isinstance(event, Input.Blurred)
        )
        if is_done and not self.keeps_focus:
            self.screen.set_focus(None)  # so that single keys work again


def _menu_width(choices: Sequence[str]) -> int:
    return max(map(len, choices)) + 4


def _as_shown(field: Field, value: Any) -> Any:
    if field.kind is bool:
        return bool(value)
    if value is None:
        return field.choices[0] if field.choices else ""
    if isinstance(value, tuple):
        return ", ".join('"' + w.replace('"', '""') + '"' if {*w} & {*',"'} else w for w in value)
    if isinstance(value, Range):
        return written(value)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _stands_for(field: Field, text: Any, value: Any) -> bool:
    """Whether a number field already holds the value, so that 1/7 can stay as it was typed."""
    try:
        is_number = field.kind in (float, Range) and not field.choices
        return is_number and repr(_parsed(field, text)) == repr(value)
    except InputError:
        return False


def _parsed(field: Field, value: Any) -> Any:
    if field.kind is bool or field.choices:
        return value
    if field.kind is tuple:
        words = next(csv.reader([value], skipinitialspace=True), [])
        return tuple(filter(None, map(str.strip, words)))
    if not value.strip():
        return None
    if field.name in TIME_FLAGS:
        return parsed_time(field.label, value)
    if field.kind is Range:
        return _parsed_range(field.label or "R0, beta or the prevalence", value)
    if field.kind not in (float, int):
        return field.kind(value.strip())
    return parsed_number(field.label or "the value", value, field.kind)


def parsed_number(label: str, text: str, kind: type = float) -> Any:
    try:
        return typed_number(text, kind)
    except InputError:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"{label} must be {wanted}, not {text!r}") from None


def _parsed_range(label: str, text: str) -> float:
    try:
        return number_or_range(text)
    except InputError as error:
        if ".." in text:
            raise InputError(f"{label}: {error}") from None
        raise InputError(f"{label} must be a number, or a range as in 1..2, not {text!r}") from None


def parsed_time(label: str, text: str) -> float | str:
    try:
        return typed_time(text)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
