"""Choose the disease: a built-in one, a file, or arrows typed in place."""

import asyncio
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual import on, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import ScrollableContainer, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, Static, TextArea

from numeric.io.dynamics_file import built_in_name, is_dynamics_file, load_dynamics, unit_for
from numeric.jobs.requests import QuestionRequest
from numeric.runtime.errors import InputError
from numeric.runtime.units import canonical_unit
from symbolic.dynamics.built_in import BUILT_IN
from symbolic.dynamics.dynamics import TYPED, Dynamics
from symbolic.dynamics.text import MOST_CHARACTERS
from tui.app.background import explained, in_background
from tui.app.scenario import Scenario
from tui.app.screens.disease_findings import findings
from tui.app.widgets.fields import Field, Fields
from tui.app.wording import without_flags
from tui.views.plot_labels import plain_label
from tui.views.state_diagram import INFECTED_STYLE, state_diagram

_TYPING_SECONDS = 0.25  # the pause after which R0 is worked out
_MOST_WARNINGS = 2  # more would crowd out the editor; every report has them all
_HOW_TO_WRITE = (
    "One a line:  A -> B: rate   A -> B by C: rate   name = value   infected: B, C\n"
    "A pulse:  A -> B at 0 every 6 times 4: chance   Seasons: a rate may use t"
)
_TALL = 36  # rows from which the timeline's bands are several lines high


class ArrowsEditor(TextArea):
    """A text area that marks the line of a mistake."""

    wrong_line: int | None = None

    def mark(self, line: int | None) -> None:
        self.wrong_line = line
        self.notify_style_update()  # which drops the lines that were already drawn
        self.refresh()

    def get_line(self, line_index: int) -> Text:
        line = super().get_line(line_index)
        if line_index + 1 == self.wrong_line:
            line.stylize("bold reverse red")
        return line


class DiseaseScreen(ModalScreen[QuestionRequest | None]):
    """Returns the scenario's settings with the disease changed."""

    AUTO_FOCUS = "Select"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s,f2", "use", "Use this disease", priority=True),
        Binding("escape", "dismiss", "Close"),
        Binding("tab", "app.focus_next", "Next input"),
        Binding("pagedown", "scroll(1)", "More below", key_display="PgDn", priority=True),
        Binding("pageup", "scroll(-1)", show=False, priority=True),
    ]

    def __init__(self, scenario: Scenario, ascii_only: bool) -> None:
        super().__init__()
        settings, self.plan = scenario.settings, scenario.plan
        self.settings, self.ascii_only, self.loaded_text = settings, ascii_only, ""
        name, is_file = settings.dynamics, is_dynamics_file(settings.dynamics)
        kind = "file" if is_file else built_in_name(name) or TYPED
        self.source = Fields(
            Field("kind", "disease", str, kind, choices=(*BUILT_IN, "file", TYPED)),
            Field("stages", "stages", int, settings.stages, width=3),
            Field("file", "file", str, name if is_file else None, hint="of arrows", width=None),
            Field("unit", "unit", str, settings.unit or unit_for(name), hint="of time", width=8),
            keeps_focus=True,
        )
        self.values = Fields(
            Field("set", "set", tuple, settings.set, hint="name=0.1, other=1..2", width=None),
            Field("node_values", "node values", str, settings.node_values, hint="CSV", width=10),
            Field("schedule", "schedule", str, settings.schedule, hint="CSV", width=10),
            keeps_focus=True,
        )
        self.editor = ArrowsEditor(show_line_numbers=True, compact=True, soft_wrap=False)
        self.verdict, self.r0 = (Static(classes=name, markup=False) for name in ("verdict", "r0"))
        self.timeline = Static(classes="timeline")
        self.first_kind = kind
        self.chosen = kind, self.source.accepted["file"], self.source.accepted["stages"]

    def compose(self) -> ComposeResult:
        yield self.source
        yield self.values
        yield Static(_HOW_TO_WRITE, classes="hint", markup=False)
        yield self.editor
        yield self.verdict
        with VerticalScroll(classes="findings", can_focus=False):
            yield self.timeline
            with ScrollableContainer(classes="diagram"):
                yield Static()
            yield self.r0
        yield Footer(show_command_palette=False)

    def on_mount(self) -> None:
        self.editor.text = self.settings.dynamics.replace("; ", "\n")
        self._load()

    @on(Fields.Edited)
    def _edited(self, event: Fields.Edited) -> None:
        event.stop()
        accepted, (_, file, _) = self.source.accepted, self.chosen
        if accepted["file"] not in (file, ""):
            self.source.fill(kind="file")
        if accepted["kind"] not in BUILT_IN:
            self.source.fill(stages=1)
        before, self.chosen = self.chosen, (accepted["kind"], accepted["file"], accepted["stages"])
        if self.chosen == before:
            self._check()
            return
        if self.chosen[:2] != before[:2] and accepted["kind"] != TYPED:
            self.values.fill(set=())  # they were another disease's parameters
            if own := unit_for(accepted["kind"]):
                self.source.fill(unit=own, stages=1)
                self.chosen = *self.chosen[:2], "1"
        self._load()
        (self.query_one("Input.file") if self.chosen[:2] == ("file", "") else self.editor).focus()

    def _load(self) -> None:
        """Put the chosen disease's arrows into the editor."""
        try:
            source = self.source.values()
            if source["kind"] in BUILT_IN:
                dynamics = load_dynamics(source["kind"], source["stages"] or 1)
                self.editor.text = str(dynamics).replace("; ", "\n")
            elif source["kind"] == "file":
                self.editor.text = _text_of(source["file"])
        except InputError:
            self.editor.text = ""  # the check says why
        self.loaded_text = self.editor.text
        self._check()

    @on(TextArea.Changed)
    def _typed(self) -> None:
        if self.editor.text != self.loaded_text:
            self.loaded_text = self.editor.text
            self.source.fill(kind=TYPED, stages=1)
            self.chosen = TYPED, self.source.accepted["file"], "1"
            self._check()

    def _request(self) -> tuple[QuestionRequest, Dynamics]:
        """The settings with this disease, whose text has the editor's line numbers."""
        source, values = self.source.values(), self.values.values()
        if source["kind"] in BUILT_IN:
            load_dynamics(source["kind"], source["stages"] or 1)
            unit_for(source["kind"], canonical_unit(source["unit"]))
        elif source["kind"] == "file":
            _text_of(source["file"])
        dynamics = Dynamics(self.editor.text)
        request = replace(
            self.settings, dynamics=dynamics.text, stages=1, unit=source["unit"], **values
        )
        if request.rates_unit != self.settings.rates_unit:
            request = replace(request, by=None)  # that number was in the other unit
        with suppress(ArithmeticError):  # only the names are checked here
            dynamics.resolve({"beta": 1.0, "alpha": 1.0} | request.parameters())
        if "alpha" not in dynamics.in_effect(request.parameters()):
            request = replace(request, alpha=QuestionRequest.alpha)  # it was another disease's
        return request, dynamics

    def _check(self) -> bool:
        """What the text alone shows is marked at once. The rest follows when typing pauses."""
        self.workers.cancel_node(self)
        try:
            request, dynamics = self._request()
        except InputError as error:
            self._refuse(error)
            return False
        self.editor.mark(None)
        self.remove_class("wrong")
        infected = plain_label(", ".join(dynamics.infected), ascii_only=self.ascii_only)
        verdict = Text.assemble("Extinction is when no one is in ", (infected, INFECTED_STYLE), ".")
        for warning in dynamics.warnings[:_MOST_WARNINGS]:
            verdict.append("\n" + self._as_warning(warning), "bold")
        self.verdict.update(verdict)
        diagram = state_diagram(dynamics, width=self.app.size.width - 3, ascii_only=self.ascii_only)
        self.query_one(".diagram Static", Static).update(diagram)
        self._find_r0(request)
        return True

    def _named(self, message: str) -> str:
        """The editor's text is what is checked, but until it is edited the disease has a name."""
        source = self.source.accepted
        name = source["file"] if source["kind"] == "file" else source["kind"]
        return message.removeprefix(f"{TYPED}, ").replace(TYPED, name)

    def _as_warning(self, warning: str) -> str:
        words = "Warning: " + self._named(without_flags(warning))
        return plain_label(words, ascii_only=self.ascii_only)

    def _refuse(self, error: BaseException) -> None:
        message = self._named(explained(error).removeprefix("Bad input: "))
        line = re.match(r"line (\d+):", message)
        self.editor.mark(int(line[1]) if line else None)
        self.add_class("wrong")
        self.verdict.update("! " + plain_label(message))
        self.r0.update("")
        self.timeline.update("")

    @work(exclusive=True)
    async def _find_r0(self, request: QuestionRequest) -> None:
        self.r0.update("Working out R0…")
        await asyncio.sleep(_TYPING_SECONDS)
        is_same = self.source.accepted["kind"] == self.first_kind != TYPED
        planned = self.plan.values if is_same else {}
        rows, ascii_only = 4 if self.size.height >= _TALL else 2, self.ascii_only
        found = await in_background(lambda: findings(request, planned, rows, ascii_only))
        if self not in self.app.screen_stack:  # it was closed meanwhile
            return
        if isinstance(found, BaseException):
            self._refuse(found)
        else:
            warnings = map(self._as_warning, found.warnings[:_MOST_WARNINGS])
            self.r0.update("\n".join([found.r0, *warnings]))
            self.timeline.update(found.timeline)

    def action_scroll(self, pages: int) -> None:
        panel = self.query_one(".findings")
        panel.scroll_relative(y=pages * max(panel.size.height - 1, 1), animate=False)

    def action_use(self) -> None:
        self.source.accept_typing()
        self.values.accept_typing()
        self.call_after_refresh(self._use_if_right)

    def _use_if_right(self) -> None:
        if self.has_class("wrong") or not self._check():
            self.app.bell()
            return
        (request, dynamics), source = self._request(), self.source.values()
        name = {"file": source["file"], TYPED: str(dynamics)}.get(source["kind"], source["kind"])
        self.dismiss(replace(request, dynamics=name, stages=source["stages"] or 1))


def _text_of(name: str | None) -> str:
    """A file's text, with any mistakes, so that they can be mended here."""
    from numeric.io.readers.text import read_text

    if not name:
        raise InputError("give the name of a file of arrows, and press Enter")
    try:
        return load_dynamics(Path(name)).text
    except InputError as error:
        if ", line " not in str(error):
            raise
        return read_text(Path(name).expanduser())[:MOST_CHARACTERS]
