"""What every tab does: run its job in a worker, and show the newest outcome."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from textual import on, work
from textual.containers import Horizontal
from textual.content import Content
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Static, TabPane

from numeric.jobs.requests import QuestionRequest, Request
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from tui.app.background import explained, in_background
from tui.app.scenario import FLAGS, Scenario
from tui.app.shown import Shown
from tui.app.tabs.usage import Usage
from tui.app.widgets.fields import Field, Fields
from tui.app.widgets.result_view import ResultView
from tui.app.wording import keys_for
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from tui.views.report import Report

AnyRequest = TypeVar("AnyRequest", bound=Request)

_REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Job:
    """`settings` are those of the scenario that the tab uses, and `options` its own inputs.

    `preview(report, warnings=())` shows a result so far.
    """

    settings: QuestionRequest
    options: dict[str, Any]
    context: Context
    preview: Callable[..., None]

    def request(self, kind: type[AnyRequest], **options: Any) -> AnyRequest:
        """A request from the settings that apply to it. None keeps a default."""
        names = {field.name for field in fields(kind)}
        values = vars(self.settings) | self.options | options
        return kind(**{k: value for k, value in values.items() if k in names and value is not None})


class JobTab(TabPane):
    """A row of `FIELDS`, and the result of the `REQUEST` that they and the scenario make.

    The request's other flags are in `more`. Each run has its own `stop_event`, which is set to end
    it; messages from any run but the latest are ignored.
    """

    NAME: ClassVar[str]
    REQUEST: ClassVar[type[Request] | None] = None
    FIELDS: ClassVar[tuple[Field, ...]] = ()
    SET_ELSEWHERE: ClassVar[tuple[str, ...]] = ()
    NEXT_STEP: ClassVar[str] = ""

    class OptionsChanged(Message):
        pass

    @dataclass
    class Progressed(Message):
        stop_event: threading.Event
        stage: str

    @dataclass
    class Previewed(Message):
        stop_event: threading.Event
        report: Report
        warnings: Sequence[str]

    def __init__(self, scenario: Callable[[], Scenario], context: Context) -> None:
        super().__init__(self.NAME, id=self.NAME.lower())
        self.scenario, self.context = scenario, context
        self.more: dict[str, Any] = {}
        self.fields = Fields(*self.FIELDS)
        self.stop_event = threading.Event()
        self.shown: Shown | None = None
        self.stale, self.busy, self.asked = True, False, ""
        self.in_view: JobTab = self
        self.disable_messages(TabPane.Focused)  # or a late focus would undo a change of tab

    def run_job(self, job: Job) -> Shown:
        """The job itself. It runs on another thread, and must not touch the widgets."""
        assert self.REQUEST
        request = job.request(self.REQUEST)
        return Shown.of(request, request.run(job.context))

    def options(self) -> dict[str, Any]:
        return self.more | self.fields.values()

    def flags_holder(self) -> type | None:
        """The dataclass whose fields are the command's flags."""
        return self.REQUEST

    def more_flags(self) -> list[str]:
        """Those that have no input on the main screen."""
        holder, placed = self.flags_holder(), {*FLAGS, *self.fields.accepted, *self.SET_ELSEWHERE}
        return [f.name for f in fields(holder) if f.name not in placed] if holder else []

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        """By default, all of the scenario that the request has flags for."""
        assert self.REQUEST
        return Usage(FLAGS & {flag.name for flag in fields(self.REQUEST)})

    def reset(self, scenario: Scenario, inputs: Mapping[str, Any]) -> None:
        """For a new scenario, put every input at its default, or at its value in `inputs`."""
        self.more = {}
        self.fields.fill(**{field.name: field.default for field in self.FIELDS} | {**inputs})
        self.suit_disease(scenario)
        for view in self.query(ResultView):
            view.clear()

    def suit_disease(self, scenario: Scenario) -> None:
        """Called when the disease has changed."""

    def edited(self, name: str) -> None:
        """Called when one of the tab's inputs has changed."""

    def use_more(self, values: dict[str, Any] | None) -> None:
        if values is not None:
            self.more = values
            self.post_message(self.OptionsChanged())

    def take_focus(self) -> None:
        """Called when the tab comes into view."""

    async def open(self) -> None:
        """Make the widgets when they are first needed, so that the app starts sooner."""
        if not self.children:
            names = "notice", "error", "status"
            notice, error, status = (Static(classes=name, markup=False) for name in names)
            bottom = Horizontal(status, Static(classes="pager"), classes="bottom")
            self.fields.display = bool(self.FIELDS)
            await self.mount(self.fields, notice, error, self.body(), bottom)

    def body(self) -> Widget:
        return ResultView()

    def present(self, shown: Shown) -> None:
        self.query_one(ResultView).show(shown.report, shown.result.notes, shown.result.warnings)

    def outdate(self) -> None:
        """Stop and disown any run. What is on the screen no longer fits the scenario."""
        self.stop_event.set()
        self.stop_event, self.stale, self.busy, self.shown = threading.Event(), True, False, None
        self.asked = ""
        self.add_class("outdated")

    def follow(self) -> None:
        """After a change of the scenario, keep the result only if all that it uses is the same."""
        try:
            is_same = self._ask()[0] == self.asked
        except InputError:
            is_same = False
        if not is_same:
            self.outdate()

    def _ask(self) -> tuple[str, Scenario, Usage, dict[str, Any]]:
        """Say what is left out. Returns a text of all that the result depends on, and its parts."""
        scenario, options = self.scenario(), self.options()
        usage = self.usage(scenario, options)
        self._notify(usage.notice(self.NAME, scenario))
        return repr((usage.part_of(scenario), options)), scenario, usage, options

    def _notify(self, words: str) -> None:
        for line in self.query(".notice").results(Static):
            line.display = bool(words)
            line.update(plain_label(words))

    @on(Fields.Edited)
    def _edited(self, event: Fields.Edited) -> None:
        event.stop()
        self.edited(event.name)
        self.post_message(self.OptionsChanged())

    @on(ResultView.Turned)
    def _turned(self, event: ResultView.Turned) -> None:
        link = Content.from_markup("[@click=app.turn(1)]$words[/]", words=event.words)
        self.query_one(".pager", Static).update(link)
        self.refresh_bindings()

    def start(self) -> None:
        self.outdate()
        if not self.query(".status"):  # it starts once it is open
            return
        self.stale = False
        self.remove_class("failed")
        try:
            self.asked, scenario, usage, options = self._ask()
        except InputError as error:
            self._notify("")
            self._fail(error)
            return
        self.busy = True
        self.say("Starting… Esc cancels")
        self._run(self.stop_event, scenario, usage, options)

    def cancel(self) -> None:
        if self.busy:
            self.stop_event.set()
            self.busy = False
            self.say("Cancelled. Press r to run again.")

    def say(self, status: str) -> None:
        for line in self.query(".status").results(Static):
            line.update(plain_label(status))

    @work(exclusive=True)
    async def _run(
        self, stop_event: threading.Event, scenario: Scenario, usage: Usage, options: dict[str, Any]
    ) -> None:
        started, last = time.monotonic(), ("", 0.0)

        def progress(stage: str, done: float | None) -> None:
            nonlocal last
            while self.in_view is not self and self.in_view.busy and not stop_event.wait(0.05):
                pass  # jobs share one interpreter, so a hidden one gives way to the one in view
            if stop_event.is_set():
                raise KeyboardInterrupt
            if stage[:8] != last[0][:8] or time.monotonic() - last[1] > _REPORT_SECONDS:
                last = stage, time.monotonic()
                self.post_message(
                    self.Progressed(stop_event, stage + f" ({done or 0:.0%})" * bool(done))
                )

        def preview(report: Report, warnings: Sequence[str] = ()) -> None:
            self.post_message(self.Previewed(stop_event, _with_picture_ready(report), warnings))

        def run() -> Shown:
            context = replace(self.context, progress=progress)
            shown = self.run_job(Job(usage.request(scenario, context), options, context, preview))
            _with_picture_ready(shown.report)
            return shown

        try:
            outcome = await in_background(run)
            if stop_event is not self.stop_event or isinstance(outcome, KeyboardInterrupt):
                return
            self.busy = False
            if isinstance(outcome, BaseException):
                self._fail(outcome)
                return
            self.shown = outcome
            self._replace_outdated()
            self.present(outcome)
            if getattr(outcome.result, "partial", False):
                self.say("Cancelled: this result is partial. Press r to run again.")
            else:
                self.say(f"Done in {time.monotonic() - started:.1f} s. {self.NEXT_STEP}")
        finally:
            stop_event.set()  # also when the app quits

    def _replace_outdated(self) -> None:
        """A new answer is read from its first line, but its updates keep the reader's place."""
        if self.has_class("outdated"):
            self.remove_class("outdated")
            for view in self.query(ResultView):
                view.scroll_to_top()

    def _fail(self, error: BaseException) -> None:
        if self.has_focus_within and not self.fields.has_focus_within:
            self.screen.set_focus(None)  # or a hidden input would take the keys
        self.add_class("failed")
        reason = explained(error).replace(InputError.title, f"{self.NAME} cannot answer", 1)
        words = reason, keys_for(str(error), self.more_flags())
        self.query_one(".error", Static).update("\n\n".join(map(plain_label, words)))
        self.say("Change an input above, the population (n) or the disease (d). Examples: e.")

    @on(Progressed)
    def _progressed(self, event: Progressed) -> None:
        if event.stop_event is self.stop_event and self.busy:
            self.say(f"{event.stage}… Esc cancels")

    @on(Previewed)
    def _previewed(self, event: Previewed) -> None:
        if event.stop_event is self.stop_event and self.busy:
            self._replace_outdated()
            self.query_one(ResultView).show(event.report, warnings=event.warnings)


def _with_picture_ready(report: Report) -> Report:
    """Lay the network out on the job's thread. The report keeps the picture."""
    if report.picture:
        report.picture()
    return report
