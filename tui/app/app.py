"""The main screen: the scenario above, and one tab for each job."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from textual import on, work
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import BindingType
from textual.screen import ModalScreen, Screen
from textual.widgets import Footer, TabbedContent, Tabs

from numeric.jobs.requests import ModelRequest, QuestionRequest
from numeric.jobs.sources import Context, Source
from numeric.runtime.errors import InputError
from tui.app.background import explained, in_background
from tui.app.examples import OWN, Example
from tui.app.keys import KEYS, TABS
from tui.app.parameters import disease_parameters, given_parameters, written
from tui.app.plan import Plan, with_found
from tui.app.scenario import Scenario
from tui.app.screens.dialogs import CommandScreen, HelpScreen, SaveScreen
from tui.app.screens.examples import ExamplesScreen
from tui.app.shown import Shown
from tui.app.tabs.formulas_tab import FormulasTab
from tui.app.tabs.job_tab import JobTab
from tui.app.widgets.fields import Fields
from tui.app.widgets.picture_view import PictureView
from tui.app.widgets.result_view import WIDE, ResultView
from tui.app.widgets.scenario_bar import ScenarioBar
from tui.app.wording import DISEASE, MORE, READING
from tui.views.plot_labels import plain_label

_MOST_KEPT = 3


class FadeoutApp(App[None]):
    TITLE = "fadeout"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = list(KEYS)

    def __init__(
        self,
        settings: ModelRequest | None = None,
        ascii_only: bool = False,
        context: Context | None = None,
    ) -> None:
        """With no `settings` it opens on the examples, and no tab runs until one is chosen."""
        super().__init__()
        self.animation_level, self.ascii_only = "none", ascii_only
        self.has_scenario = settings is not None
        scenario = Scenario.of(settings or OWN.settings)
        self.bar = ScenarioBar(scenario)
        self.tabs = {k.NAME.lower(): k(self.bar.scenario, context or Context()) for k in TABS}
        for tab in self.tabs.values():
            tab.reset(scenario, {})
        self.pages = TabbedContent(initial="path")

    def compose(self) -> ComposeResult:
        yield self.bar
        with self.pages:
            yield from self.tabs.values()
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._label_tabs()
        self.pages.query_one(Tabs).can_focus = False  # Tab then moves between inputs only
        if self.has_scenario:
            self.call_after_refresh(self.bar.outline)
        else:
            self.action_pick_example()

    def on_resize(self) -> None:
        if self.pages.is_mounted:
            self.call_after_refresh(self._label_tabs)

    def _label_tabs(self) -> None:
        """Each with its key. At 80 columns there is no room for a space after that."""
        is_narrow = self.size.width < WIDE
        self.pages.set_class(is_narrow, "narrow")
        for key, (name, tab) in enumerate(self.tabs.items(), 1):
            self.pages.get_tab(name).label = f"[dim]{key}[/]{' ' * (not is_narrow)}{tab.NAME}"

    @property
    def tab(self) -> JobTab:
        return self.tabs[self.pages.active]

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for key in KEYS:
            if key.action not in ("quit", "cancel"):
                action = partial(self.call_later, self.run_action, key.action)
                yield SystemCommand(
                    key.description, key.tooltip or f"Key: {key.key_display or key.key}", action
                )
        yield from (c for c in super().get_system_commands(screen) if c.title in ("Theme", "Quit"))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Keys that do nothing on the tab in view are left out of the footer."""
        if isinstance(self.screen, ModalScreen) or self.pages.active not in self.tabs:
            return True
        if action in ("turn", "keep"):
            return not isinstance(self.tab, FormulasTab)
        return action != "more_flags" or bool(self.tab.more_flags())

    @on(TabbedContent.TabActivated)
    async def _tab_shown(self, event: TabbedContent.TabActivated) -> None:
        if event.tabbed_content is not self.pages:
            return
        await self.tab.open()
        self._apply_ascii()
        for tab in self.tabs.values():
            tab.in_view = self.tab
        if self.tab.stale:
            self.call_after_refresh(self._start_if_stale)
        self.tab.take_focus()
        self.refresh_bindings()

    def _start_if_stale(self) -> None:
        if self.tab.stale and self.has_scenario:
            self.tab.start()

    @on(Fields.Edited)
    def _edited(self, event: Fields.Edited) -> None:
        if not isinstance(self.screen, ModalScreen):
            if event.name == "given":
                tabs = (self.tabs[name] for name in ("path", "control", "exact", "simulate"))
                self.bar.convert_rate(tab.shown.result for tab in tabs if tab.shown)
            self._scenario_changed()

    def _scenario_changed(self, *, afresh: bool = False) -> None:
        """`afresh` is for a change that may lie in a file, and so in no flag."""
        self.bar.outline(afresh=afresh)
        for tab in self.tabs.values():
            if afresh:
                tab.outdate()
            else:
                tab.follow()
        self._start_if_stale()

    def _change(self, settings: QuestionRequest, plan: Plan) -> None:
        """Take over what one of the screens has changed."""
        if plan != self.bar.plan and not plan.file and self.bar.plan:
            self.notify(f"The plan is now: {plain_label(str(plan))}.", markup=False)
        self.bar.change(settings, plan)
        for tab in self.tabs.values():
            tab.suit_disease(Scenario(settings))
        self.set_focus(None)
        self.tab.take_focus()
        self._scenario_changed(afresh=True)

    @on(JobTab.OptionsChanged)
    def _options_changed(self) -> None:
        self.tabs["sweep"].outdate()  # it takes its job's options from that job's tab
        self.tab.start()
        self.tab.take_focus()

    def action_go(self, tab: str) -> None:
        self.set_focus(None)
        self.pages.active = tab

    def action_step(self, direction: int) -> None:
        self.bar.step(direction)
        self._scenario_changed()

    def action_step_another(self) -> None:
        self.bar.step_another()
        self.tab.say(f"+ and - now step {self.bar.stepped_name}.")

    def action_move_cursor(self, frames: int) -> None:
        for view in self.tab.query(PictureView):
            if view.can_move:
                view.move(frames)

    def action_play(self) -> None:
        for view in self.tab.query(PictureView):
            if view.can_move:
                view.play_or_stop()

    def action_scroll_text(self, lines: int) -> None:
        for view in self.tab.query(ResultView):
            view.scroll_text(lines)

    def action_more_flags(self) -> None:
        from tui.app.screens.more_flags import MoreFlagsScreen

        if holder := self.tab.flags_holder():
            screen = MoreFlagsScreen(holder, self.tab.more_flags(), self.tab.more)
            self.push_screen(screen, self.tab.use_more)

    def action_more_scenario(self) -> None:
        from tui.app.screens.more_flags import AUTO, MoreFlagsScreen

        base, plan = self.bar.base, self.bar.plan

        def use(values: dict[str, Any] | None) -> None:
            if values is None:
                return
            file, model = values.pop("treatment"), values["model"]
            values |= {"model": None if model == AUTO else model, "seed": values["seed"] or 0}
            changed = plan if file == plan.file else Plan(file, values=plan.values)
            self._change(replace(base, **values), changed)

        given = base.values(*MORE) | {"treatment": plan.file}
        self.push_screen(MoreFlagsScreen(QuestionRequest, MORE, given), use)

    def action_pick_example(self) -> None:
        def use(example: Example | None) -> None:
            if example is None and self.has_scenario:
                return
            if example is not OWN or not self.has_scenario:
                self._open(example or OWN)
            if example is OWN:
                self.action_pick_network()

        self.push_screen(ExamplesScreen(), use)

    def _open(self, example: Example) -> None:
        scenario, self.has_scenario = Scenario.of(example.settings), True
        self.bar.load(scenario)
        for name, tab in self.tabs.items():
            tab.reset(scenario, example.inputs.get(name, {}))
        self.action_go(example.tab)
        self._scenario_changed(afresh=True)

    def action_pick_disease(self) -> None:
        from tui.app.screens.disease import DiseaseScreen

        before, plan = self.bar.settings(), self.bar.plan

        def use(settings: QuestionRequest | None) -> None:
            if settings is None:
                return
            # A plan's value gives way to one that was just set, and goes with its disease.
            old, new = given_parameters(before), given_parameters(settings)
            kept = (
                {"alpha", *disease_parameters(settings)}
                if settings.dynamics == before.dynamics
                else set()
            )
            lost = [
                name for name in plan.values if name not in kept or old.get(name) != new.get(name)
            ]
            self._change(replace(self.bar.base, **settings.values(*DISEASE)), plan.without(*lost))

        self.push_screen(DiseaseScreen(Scenario(before, plan), self.ascii_only), use)

    def action_pick_network(self) -> None:
        from tui.app.screens.picker import NetworkPicker

        base = self.bar.base

        def use(source: Source | None) -> None:
            if source is None:
                return
            changes = source.values("network", *READING)
            if source.unit or source.timed:
                changes["unit"] = source.unit
            plan = self.bar.plan
            if source.network != base.network:  # these are about the nodes of the last one
                changes |= {"infected": (), "model": None, "bins": None, "locality": None}
                changes["node_values"], plan = None, plan.without_file()
            self._change(replace(base, **changes), plan)

        self.push_screen(NetworkPicker(base), use)

    @work(exclusive=True, group="plan")
    async def action_use_plan(self) -> None:
        found, plan = self.tabs["control"].shown, self.bar.plan
        if found is None:
            self.notify("There is no plan yet. Control, the tab 5, finds one.", severity="warning")
            return
        outcome = await in_background(lambda: with_found(plan, found))
        if isinstance(outcome, BaseException):
            words = explained(outcome).removeprefix(f"{InputError.title}: ")
            self.notify(plain_label(words), severity="warning", markup=False)
        elif found is self.tabs["control"].shown:
            self._use_plan(outcome)
            self.tab.say("The plan is in use. Press 3 for its effect, or U to drop it.")

    def action_drop_plan(self) -> None:
        self._use_plan(Plan())

    def _use_plan(self, plan: Plan) -> None:
        self.bar.change(self.bar.base, plan)
        self._scenario_changed()

    def action_run_again(self) -> None:
        self.bar.outline(afresh=True)
        self.tab.start()

    def action_cancel(self) -> None:
        for fields in self.screen.query(Fields):
            fields.discard_typing()
        self.set_focus(None)
        self.tab.take_focus()
        for tab in self.tabs.values():
            tab.cancel()

    def action_turn(self, pages: int) -> None:
        for view in self.tab.query(ResultView):
            view.turn(pages)

    def action_keep(self) -> None:
        if shown := self._finished():
            view, value = self.tab.query_one(ResultView), self.bar.stepped_value
            has_rates = value is not None and shown.job in (
                "predict",
                "simulate",
                "exact",
                "control",
            )
            tag = f"{self.bar.stepped_name} {written(value or 0)}" if has_rates else "kept"
            tag += ", with the plan" * bool(has_rates and self.bar.plan and shown.job != "control")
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
            if view.ascii_only != self.ascii_only:
                view.ascii_only = self.ascii_only
                view.redraw()

    def _finished(self) -> Shown | None:
        if self.tab.shown is None:
            self.notify("There is no result yet.", severity="warning")
        return self.tab.shown
