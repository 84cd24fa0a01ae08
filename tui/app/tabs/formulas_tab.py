"""The derived formulas as a tree that can be searched, each with this network's numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual import on
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical, VerticalScroll
from textual.widget import Widget
from textual.widgets import Input, Static, TabbedContent, Tree

from numeric.jobs.requests import ModelRequest
from tui.app.parameters import has_pulses
from tui.app.scenario import FLAGS, Scenario
from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.tabs.usage import Usage
from tui.app.widgets.fields import Field
from tui.app.widgets.result_view import WIDE
from tui.app.wording import listed
from tui.saving import command_line
from tui.views.plot_labels import plain_label

if TYPE_CHECKING:
    from numeric.jobs.formulas import Formulas
    from symbolic.derivations.formula import Formula

_MODELS = "auto", "mixed", "degree", "correlated", "centrality", "nodes", "edge", "pair"


class FormulaTree(Tree[str]):
    """Topics, and under each the formulas, whose data are their names."""

    ICON_NODE, ICON_NODE_EXPANDED = "+ ", "- "
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "unfold(True)", show=False),
        Binding("left", "unfold(False)", show=False),
    ]

    def __init__(self) -> None:
        super().__init__("Formulas")
        self.show_root, self.show_guides, self.guide_depth = False, False, 2

    def action_unfold(self, unfold: bool) -> None:
        if node := self.cursor_node:
            topic = node.parent if node.data and node.parent else node
            if unfold:
                topic.expand()
            else:
                self.move_cursor(topic.collapse())


class FormulasTab(JobTab):
    NAME = "Formulas"
    FIELDS = (
        Field("formulas_of", "of the model", str, choices=_MODELS),
        Field("treated", "with treatment", bool),
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", "Search"),
        Binding("y", "copy_latex", "LaTeX"),
        Binding("escape", "clear_search", show=False),
    ]

    formulas: Formulas | None = None
    chosen = "hamiltonian"
    ascii_only = False

    def body(self) -> Widget:
        search = Input(placeholder="/ to search", compact=True, classes="search")
        return Container(
            Vertical(search, FormulaTree(), classes="contents"),
            VerticalScroll(Static(classes="formula"), classes="text"),
            classes="formulas",
        )

    def usage(self, scenario: Scenario, options: Mapping[str, Any]) -> Usage:
        flags = FLAGS - {"start", "infected", "by", "treatment", "schedule"}
        reason = "'with treatment' puts in any plan as a symbol." * bool(scenario.plan.file)
        settings, values = scenario.settings, scenario.plan.values
        settings = settings.at(values) if values else settings
        lacking = ["the pulses"] * has_pulses(settings) + ["the times of contacts"] * settings.timed
        remark = f"The formulas leave out {listed(lacking)}." if lacking else ""
        return Usage(flags, takes_ranges=False, reason=reason, remark=remark)

    def run_job(self, job: Job) -> Shown:
        from numeric.jobs.formula_numbers import natural_model
        from numeric.jobs.formulas import choose_formulas
        from tui.views.formulas import formulas_report

        request = job.request(ModelRequest)
        name, treated = job.options["formulas_of"], job.options["treated"]
        if name == "auto":
            name = natural_model(request.population(job.context), request.model)
        job.context.progress("Deriving", None)
        formulas = choose_formulas(name, treated=treated, request=request)
        command = command_line(replace(request, model=None), "derive", name)
        inputs = {**request.inputs(), "model": name, "treated": treated}
        report = formulas_report(formulas)
        return Shown("derive", command + " --treated" * treated, inputs, formulas, report)

    def present(self, shown: Shown) -> None:
        from numeric.jobs.formulas import Formulas

        assert isinstance(shown.result, Formulas)
        self.formulas = shown.result
        self._list_formulas()
        if self.screen.focused is None:  # as after an error
            self.take_focus()

    def take_focus(self) -> None:
        is_active = self.query_ancestor(TabbedContent).active_pane is self
        if is_active and not self.has_class("failed"):
            for tree in self.query(FormulaTree):
                self.screen.set_focus(tree)

    @on(Input.Changed, ".search")
    def _list_formulas(self) -> None:
        """Those that have every word sought, in their title, topic, name or step."""
        if self.formulas is None:
            return
        tree, words = self.query_one(FormulaTree), self.query_one(".search", Input).value.lower()
        listed, found = self.formulas.derivation.formulas, []
        for texts in ("{0.title}", "{0.title} {0.topic} {0.name} {0.step}"):
            matches = (
                f for f in listed if all(w in texts.format(f).lower() for w in words.split())
            )
            found += [each for each in matches if each not in found]
        if found and (words or self.chosen not in [each.name for each in found]):
            self.chosen = found[0].name
        tree.clear()
        for topic in dict.fromkeys(each.topic for each in found):
            branch = tree.root.add(Text(topic, "bold"), expand=bool(words))
            for formula in (each for each in found if each.topic == topic):
                leaf = branch.add_leaf(Text(formula.title), formula.name)
                if formula.name == self.chosen:
                    branch.expand()
                    self.call_after_refresh(tree.move_cursor, leaf)
        if not found:
            tree.root.add_leaf(Text("No formula has those words.", "dim"))
        self.redraw()

    @on(Tree.NodeHighlighted)
    def _highlighted(self, event: Tree.NodeHighlighted[str]) -> None:
        if event.node.data and event.node is self.query_one(FormulaTree).cursor_node:
            self.chosen = event.node.data
            self.redraw()

    @on(Input.Submitted, ".search")
    def _searched(self) -> None:
        self.take_focus()

    def action_search(self) -> None:
        self.query_one(".search").focus()

    def action_clear_search(self) -> None:
        self.query_one(".search", Input).value = ""
        self.fields.discard_typing()
        self.cancel()
        self.take_focus()

    def on_resize(self) -> None:
        self.set_class(self.app.size.width >= WIDE, "wide")
        self.call_after_refresh(self.redraw)

    def _formula(self) -> Formula | None:
        listed = self.formulas.derivation.formulas if self.formulas else ()
        return next((each for each in listed if each.name == self.chosen), None)

    def redraw(self) -> None:
        if self.formulas is None or (formula := self._formula()) is None:
            return
        view = self.query_one(".formula", Static)
        formulas = replace(self.formulas, style="ascii" if self.ascii_only else "unicode")
        derivation, width = formulas.derivation, max(view.size.width - 2, 40)
        parts = [Text(formula.title), Text(formulas.written(formula, width), "bold")]
        if formula.name in formulas.numeric:
            parts.append(Text(formulas.with_numbers(formula.name, width)))
        if formula.name.endswith(("series", "weak", "along")):
            parts += map(Text, formulas.warnings[-1:])
        for words in (formula.step, derivation.legend, *derivation.left_out):
            parts.append(Text(plain_label(words, ascii_only=self.ascii_only), "dim"))
        view.update(Text("\n\n").join(parts))

    def action_copy_latex(self) -> None:
        if self.formulas and (formula := self._formula()):
            self.app.copy_to_clipboard(replace(self.formulas, style="latex").written(formula))
            self.say(f"Copied as LaTeX: {formula.title}")
