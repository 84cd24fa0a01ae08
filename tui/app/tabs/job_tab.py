"""What every tab does: run its job in a worker, and show the newest outcome."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from textual import on, work
from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import Static, TabPane

from numeric.jobs.requests import ModelRequest, Request
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from tui.app.background import explained, in_background
from tui.app.shown import Shown
from tui.app.widgets.fields import Field, Fields
from tui.app.widgets.result_view import ResultView
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from tui.views.report import Report

AnyRequest = TypeVar("AnyRequest", bound=Request)

_REPORT_SECONDS = 0.1


@dataclass(frozen=True)
class Job:
    """`options` are the tab's own fields. `preview` shows a report while the job runs on."""

    settings: ModelRequest
    options: dict[str, Any]
    context: Context
    preview: Callable[[Report], None]

    def request(self, kind: type[AnyRequest], **options: Any) -> AnyRequest:
        """A request from the settings that apply to it. None keeps a default."""
        names = {field.name for field in fields(kind)}
        values = vars(self.settings) | self.options | options
        return kind(**{k: value for k, value in values.items() if k in names and value is not None})


class JobTab(TabPane):
    """Each run has a ticket, which is set to stop it. Only the latest ticket's messages count."""

    NAME: ClassVar[str]
    FIELDS: ClassVar[tuple[Field, ...]] = ()

    @dataclass
    class Progressed(Message):
        ticket: threading.Event
        stage: str

    @dataclass
    class Previewed(Message):
        ticket: threading.Event
        report: Report

    def __init__(self, settings: Callable[[], ModelRequest], jobs: int | None) -> None:
        super().__init__(self.NAME, id=self.NAME.lower())
        self.settings, self.jobs = settings, jobs
        self.fields = Fields(*self.FIELDS)
        self.ticket = threading.Event()
        self.shown: Shown | None = None
        self.stale, self.busy = True, False
        self.front: JobTab = self

    def run_job(self, job: Job) -> Shown:
        """The job itself. It runs on another thread, and must not touch the widgets."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        self.fields.display = bool(self.FIELDS)
        yield self.fields
        yield Static(classes="error", markup=False)
        yield from self.body()
        yield Static(classes="status", markup=False)

    def body(self) -> ComposeResult:
        yield ResultView()

    def present(self, shown: Shown) -> None:
        self.query_one(ResultView).show(shown.report, shown.result.notes, shown.result.warnings)

    def outdate(self) -> None:
        """Stop and disown any run. What is on the screen no longer fits the settings."""
        self.ticket.set()
        self.ticket, self.stale, self.busy, self.shown = threading.Event(), True, False, None
        self.add_class("outdated")

    @on(Fields.Edited)
    def _edited(self, event: Fields.Edited) -> None:
        event.stop()
        self.start()

    def start(self) -> None:
        self.outdate()
        self.stale = False
        self.remove_class("failed")
        try:
            settings, options = self.settings(), self.fields.values()
        except InputError as error:
            self._fail(error)
            return
        self.busy = True
        self.say("Starting… Esc cancels")
        self._run(self.ticket, settings, options)

    def cancel(self) -> None:
        if self.busy:
            self.ticket.set()
            self.busy = False
            self.say("Cancelled. Press r to run again.")

    def say(self, status: str) -> None:
        self.query_one(".status", Static).update(plain_label(status))

    @work(exclusive=True)
    async def _run(
        self, ticket: threading.Event, settings: ModelRequest, options: dict[str, Any]
    ) -> None:
        started, last = time.monotonic(), ("", 0.0)

        def progress(stage: str, done: float | None) -> None:
            nonlocal last
            while self.front is not self and self.front.busy and not ticket.wait(0.05):
                pass  # jobs share one interpreter, so a hidden one gives way to the one in view
            if ticket.is_set():
                raise KeyboardInterrupt
            if stage[:8] != last[0][:8] or time.monotonic() - last[1] > _REPORT_SECONDS:
                last = stage, time.monotonic()
                self.post_message(
                    self.Progressed(ticket, stage + f" ({done or 0:.0%})" * bool(done))
                )

        def preview(report: Report) -> None:
            self.post_message(self.Previewed(ticket, report))

        job = Job(settings, options, Context(jobs=self.jobs, progress=progress), preview)
        try:
            outcome = await in_background(lambda: self.run_job(job))
            if ticket is not self.ticket or isinstance(outcome, KeyboardInterrupt):
                return
            self.busy = False
            if isinstance(outcome, BaseException):
                self._fail(outcome)
                return
            self.shown = outcome
            self.remove_class("outdated")
            self.present(outcome)
            if getattr(outcome.result, "partial", False):
                self.say("Cancelled: this result is partial. Press r to run again.")
            else:
                self.say(f"Done in {time.monotonic() - started:.1f} s")
        finally:
            ticket.set()  # also when the app quits

    def _fail(self, error: BaseException) -> None:
        self.add_class("failed")
        self.query_one(".error", Static).update(plain_label(explained(error)))
        self.say("Change a setting above, or press n for another network.")

    @on(Progressed)
    def _progressed(self, event: Progressed) -> None:
        if event.ticket is self.ticket and self.busy:
            self.say(f"{event.stage}… Esc cancels")

    @on(Previewed)
    def _previewed(self, event: Previewed) -> None:
        if event.ticket is self.ticket and self.busy:
            self.remove_class("outdated")
            self.query_one(ResultView).show(event.report)
