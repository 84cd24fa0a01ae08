"""A form for each generator, made from the table of specs."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

from textual import on, work
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Button, Input, Label, Select, Static

from numeric.jobs.sources import Source
from numeric.runtime.errors import InputError
from tui.app.background import explained, in_background
from tui.app.screens.chosen import Chosen
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from numeric.networks.specs import SpecKind


class SpecForm(VerticalScroll, can_focus=False):
    kinds: Mapping[str, SpecKind]
    kind: SpecKind | None = None

    def __init__(self, current: str) -> None:
        super().__init__()
        self.current = current
        self.values: Mapping[str, float] = {}

    def compose(self) -> ComposeResult:
        yield Select[str]([], prompt="Choose a generator", compact=True)
        yield Vertical(classes="parameters")
        yield Button("Use this population", variant="primary", compact=True)
        yield Static(classes="outcome", markup=False)

    @work
    async def on_mount(self) -> None:
        specs = await in_background(lambda: import_module("numeric.networks.specs"))
        if isinstance(specs, BaseException):
            raise specs
        self.kinds = specs.SPECS
        menu = self.query_one(Select)
        menu.set_options((f"{name}: {kind.description}", name) for name, kind in self.kinds.items())
        try:
            spec = specs.parse_spec(self.current)
        except InputError:  # it is a file
            menu.value = "mixed"
        else:
            self.values, menu.value = spec.values, spec.kind.name

    @on(Select.Changed)
    async def _lay_out(self, event: Select.Changed) -> None:
        self.kind, rows = self.kinds.get(str(event.value)), self.query_one(".parameters")
        values, self.values = self.values, {}  # only the first form shows the current ones
        await rows.remove_children()
        await rows.mount_all(
            Horizontal(
                Label(each.name),
                Input(f"{values.get(each.name, each.default):.15g}", name=each.name, compact=True),
                Static(each.help, markup=False),
            )
            for each in (self.kind.parameters if self.kind else ())
        )

    @on(Input.Changed)
    def _validate(self, event: Input.Changed) -> None:
        from numeric.networks.specs import make_spec

        if self.kind is None or event.input.parent is None:
            return
        defaults = {each.name: each.default for each in self.kind.parameters}
        words = {each.name: each.help for each in self.kind.parameters}.get(
            str(event.input.name), ""
        )
        is_wrong = False
        beside = list(event.input.parent.query(Static))[-1]
        try:
            make_spec(self.kind.name, {**defaults, str(event.input.name): event.value})
        except InputError as error:
            words, is_wrong = "! " + str(error).partition(": ")[2], True
        beside.update(plain_label(words))
        beside.set_class(is_wrong, "wrong")

    @on(Input.Submitted)
    @on(Button.Pressed)
    @work(exclusive=True, group="use")
    async def _use(self) -> None:
        kind, outcome = self.kind, self.query_one(".outcome", Static)
        if kind is None:
            return
        values = {str(entry.name): entry.value for entry in self.query(Input)}

        def build() -> Source:
            from numeric.networks.specs import format_spec, make_spec

            source = Source(network=format_spec(make_spec(kind.name, values)))
            source.population()  # some faults involve two parameters
            return source

        outcome.update("Building…")
        source = await in_background(build)
        if isinstance(source, BaseException):
            outcome.update(plain_label(explained(source)))
        else:
            self.post_message(Chosen(source))
