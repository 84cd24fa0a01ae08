"""The main screen: the settings above, and one tab for each job."""

from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from textual import on
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen
from textual.widgets import Footer, OptionList, TabbedContent

from numeric.jobs.requests import ModelRequest
from numeric.jobs.sources import Source
from tui.app.screens.dialogs import CommandScreen, HelpScreen, SaveScreen
from tui.app.shown import Shown
from tui.app.tabs.formulas_tab import FormulasTab
from tui.app.tabs.job_tab import JobTab
from tui.app.tabs.plain_tabs import ControlTab, NetworkTab, OutbreakTab, PathTab
from tui.app.tabs.simulate_tab import SimulateTab
from tui.app.tabs.sweep_tab import SweepTab
from tui.app.widgets.fields import Fields
from tui.app.widgets.result_view import ResultView
from tui.app.widgets.settings_bar import SettingsBar

_TABS = NetworkTab, FormulasTab, PathTab, SimulateTab, ControlTab, OutbreakTab, SweepTab
_MOST_KEPT = 3
_KEYS = [
    Binding("n", "pick_network", "Network", tooltip="Pick a preset, a generator or a file"),
    Binding("plus,equals_sign", "step(1)", "R0", key_display="+/-", tooltip="Raise R0"),
    Binding("minus", "step(-1)", "Lower R0", show=False),
    Binding("v", "turn(1)", "View", tooltip="Show the next plots, or the tables and notes"),
    Binding("V", "turn(-1)", "Previous view", show=False),
    Binding("k", "keep", "Keep", tooltip="Keep this result on the plots, to compare"),
    Binding("x", "clear_kept", "Clear kept results", show=False),
    Binding("s", "save", "Save", tooltip="Save as JSON, CSV or a figure"),
    Binding("c", "show_command", "Command", tooltip="Show the batch command for this result"),
    Binding("r", "run_again", "Run again", show=False),
    Binding("escape", "cancel", "Cancel", show=False),
    Binding("t", "toggle_dark", "Light or dark", show=False),
    Binding("a", "toggle_ascii", "ASCII plots", show=False),
    Binding("question_mark,f1", "help", "Help", key_display="?"),
    Binding("q", "quit", "Quit"),
    *(
        Binding(str(n), f"go('{tab.NAME.lower()}')", f"{tab.NAME} tab", show=False)
        for n, tab in enumerate(_TABS, 1)
    ),
]


class FadeoutApp(App[None]):
    TITLE = "fadeout"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = list(_KEYS)

    def __init__(
        self, settings: ModelRequest, ascii_only: bool = False, jobs: int | None = None
    ) -> None:
        super().__init__()
        self.animation_level = "none"
        self.bar, self.ascii_only = SettingsBar(settings), ascii_only
        self.tabs = {kind.NAME.lower(): kind(self.bar.settings, jobs) for kind in _TABS}
        self.pages = TabbedContent(initial="path")

    def compose(self) -> ComposeResult:
        yield self.bar
        with self.pages:
            yield from self.tabs.values()
        yield Footer(compact=True)

    def on_mount(self) -> None:
        for number, (name, tab) in enumerate(self.tabs.items(), 1):
            self.pages.get_tab(name).label = f"{number} {tab.NAME}"
        self._apply_ascii()

    @property
    def tab(self) -> JobTab:
        return self.tabs[self.pages.active]

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for key in _KEYS:
            if key.action not in ("quit", "cancel"):
                action = partial(self.call_later, self.run_action, key.action)
                yield SystemCommand(
                    key.description, key.tooltip or f"Key: {key.key_display or key.key}", action
                )
        yield from (c for c in super().get_system_commands(screen) if c.title in ("Theme", "Quit"))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Keys that act on a report make way for those of the formulas."""
        on_formulas = self.pages.active == "formulas" and not isinstance(self.screen, ModalScreen)
        return not (on_formulas and action in ("turn", "keep"))

    @on(TabbedContent.TabActivated)
    def _tab_shown(self, event: TabbedContent.TabActivated) -> None:
        if event.tabbed_content is not self.pages:
            return
        for tab in self.tabs.values():
            tab.front = self.tab
        if self.tab.stale:
            self.call_after_refresh(self._start_if_stale)
        if isinstance(self.tab, FormulasTab):
            self.tab.query_one(OptionList).focus()
        self.refresh_bindings()

    def _start_if_stale(self) -> None:
        if self.tab.stale:
            self.tab.start()

    @on(Fields.Edited)
    def _settings_changed(self) -> None:
        if not isinstance(self.screen, ModalScreen):
            for tab in self.tabs.values():
                tab.outdate()
            self.tab.start()

    def action_go(self, tab: str) -> None:
        self.set_focus(None)
        self.pages.active = tab

    def action_step(self, direction: int) -> None:
        self.bar.step(direction)
        self._settings_changed()

    def action_pick_network(self) -> None:
        from tui.app.screens.picker import NetworkPicker

        def use(source: Source | None) -> None:
            if source is None:
                return
            if not isinstance(source, ModelRequest):
                source = ModelRequest(**vars(source), r0=self.bar.r0_or(2.0))
            self.bar.show(source)
            self.set_focus(None)
            self.call_after_refresh(self._settings_changed)

        self.push_screen(NetworkPicker(), use)

    def action_run_again(self) -> None:
        self.tab.start()

    def action_cancel(self) -> None:
        for fields in self.screen.query(Fields):
            fields.discard_typing()
        if not isinstance(self.focused, OptionList):
            self.set_focus(None)
        for tab in self.tabs.values():
            tab.cancel()

    def action_turn(self, pages: int) -> None:
        for view in self.tab.query(ResultView):
            view.turn(pages)

    def action_keep(self) -> None:
        if shown := self._finished():
            view, inputs = self.tab.query_one(ResultView), shown.inputs
            rates = [f"{key} {inputs[key]:g}" for key in ("r0", "beta") if inputs.get(key)]
            tag = rates[0].replace("r0", "R0") if rates and shown.job != "sweep" else "kept"
            tag += "'" * sum(earlier.startswith(tag) for earlier, _ in view.kept)
            view.kept = [*view.kept, (tag, shown.report.plots)][-_MOST_KEPT:]
            self.tab.say(f"Kept as ({tag}). Change a setting to compare; x clears.")

    def action_clear_kept(self) -> None:
        for view in self.tab.query(ResultView):
            view.kept = []
            view.redraw()

    def action_save(self) -> None:
        if shown := self._finished():
            self.push_screen(SaveScreen(shown))

    def action_show_command(self) -> None:
        if shown := self._finished():
            self.push_screen(CommandScreen(shown.command))

    def action_help(self) -> None:
        self.push_screen(HelpScreen())

    def action_toggle_ascii(self) -> None:
        self.ascii_only = not self.ascii_only
        self._apply_ascii()

    def _apply_ascii(self) -> None:
        views: list[ResultView | FormulasTab] = [
            *self.pages.query(ResultView),
            *self.pages.query(FormulasTab),
        ]
        for view in views:
            view.ascii_only = self.ascii_only
            view.redraw()

    def _finished(self) -> Shown | None:
        if self.tab.shown is None:
            self.notify("There is no result yet.", severity="warning")
        return self.tab.shown
