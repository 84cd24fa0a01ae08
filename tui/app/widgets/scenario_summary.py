"""The parts of the scenario that have no input in the header, each with the key that changes it."""

import re
from pathlib import Path

from textual.content import Content
from textual.events import Click
from textual.style import Style
from textual.widgets import Static

from numeric.io.dynamics_file import built_in_name, is_dynamics_file
from numeric.jobs.requests import QuestionRequest
from numeric.runtime.ranges import Range
from symbolic.dynamics.diseases import DISEASES
from symbolic.dynamics.dynamics import TYPED
from tui.app.parameters import disease_parameters, given_parameters, uses_alpha, written
from tui.app.plan import Plan
from tui.app.widgets.result_view import WIDE
from tui.app.wording import MORE, label_of
from tui.views.numbers import number
from tui.views.plot_labels import plain_label

_GAP = "   "
_LONGEST_PATH = 40  # of a longer one, only the file's name is shown
_LONGEST_START = 9  # a longer one does not fit in its input
_MOST_INFECTED = 3


class ScenarioSummary(Static):
    """It takes as many lines as it needs, and a part is never split if it fits on one."""

    timeline = "…"

    def show(self, settings: QuestionRequest, plan: Plan, stepped: str) -> None:
        self.settings, self.plan, self.stepped = settings, plan, stepped
        self.on_resize()

    def show_timeline(self, words: str) -> None:
        self.timeline = words
        self.on_resize()

    async def on_click(self, event: Click) -> None:
        if action := event.style.meta.get("action"):
            await self.app.run_action(action)

    def on_mount(self) -> None:
        self.call_later(self.on_resize)

    def on_resize(self) -> None:
        if not self.is_mounted:
            return
        lines: list[Content] = []
        for part in self._parts():
            if (
                lines
                and lines[-1].cell_length + len(_GAP) + part.cell_length <= self.app.size.width - 2
            ):
                lines[-1] += _GAP + part
            else:
                lines.append(part)
        self.update(Content("\n").join(lines))

    def _parts(self) -> list[Content]:
        settings, start = self.settings, self.settings.start or ""
        parts = [
            _part("n", "Population", _population(settings.network), "pick_network"),
            _part("d", "Disease", self._disease(), "pick_disease"),
            _part("", "Timeline", self.timeline, "pick_disease"),
            _part("", "Unit", _unit(settings), "pick_disease"),
            _part(
                "U" if self.plan else "u", "Plan", str(self.plan), "go('control')", bool(self.plan)
            ),
        ]
        if len(start) > _LONGEST_START:
            parts.append(_part("", "Start", _short(start), "more_scenario"))
        if more := _more(settings):
            parts.append(_part("m", "More", more, "more_scenario"))
        return parts

    def _disease(self) -> str:
        """With the parameters that were set or are stepped; on a wide screen, with all."""
        settings, name = self.settings, self.settings.dynamics
        if known := built_in_name(name):
            name = known if known in DISEASES else known.upper()
            name += f" in {settings.stages} stages" * (settings.stages > 1)
        else:
            name = Path(name).name if is_dynamics_file(name) else TYPED
        wanted = {*given_parameters(settings), self.stepped}
        values = [
            f"{each} {written(value)}" if isinstance(value, Range) else f"{each} {number(value)}"
            for each, value in disease_parameters(settings).items()
            if each not in self.plan.values and (each in wanted or self.app.size.width >= WIDE)
        ]
        files = (each for each in (settings.node_values, settings.schedule) if each)
        return ", ".join([name, *values, *map(_short, files)])


def _part(key: str, name: str, value: str, action: str, stands_out: bool = False) -> Content:
    """A click on it does the app's `action`."""
    style = "bold reverse $text-success" if stands_out else "bold"
    words = Content.assemble(
        (f"{key} " * bool(key), "bold $footer-key-foreground"),
        (f"{name} ", "$text-muted"),
        (plain_label(value), style),
    )
    return words.stylize(Style.from_meta({"action": action}))  # a link would lose its colours


def _short(path: str) -> str:
    return Path(path).name if len(path) > _LONGEST_PATH and Path(path).is_file() else path


def _population(network: str) -> str:
    size = re.fullmatch(r"mixed:n=(\d+)", network)
    return f"{int(size[1]):,}, well mixed" if size else _short(network)


def _unit(settings: QuestionRequest) -> str:
    return settings.rates_unit or (
        "1/alpha" if uses_alpha(settings) and settings.alpha == 1 else "not named"
    )


def _more(settings: QuestionRequest) -> str:
    values = {k: v for k, v in settings.values(*MORE).items() if v != getattr(QuestionRequest, k)}
    if cases := settings.infected:
        values["infected"] = (
            " ".join(cases) if len(cases) <= _MOST_INFECTED else f"{len(cases)} by name"
        )
    return ", ".join(f"{label_of(name)} {_short(str(value))}" for name, value in values.items())
