"""The derived formulas, one at a time, with this network's numbers."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.widgets import OptionList, Static

from tui.app.shown import Shown
from tui.app.tabs.job_tab import Job, JobTab
from tui.app.widgets.fields import Field
from tui.saving import command_line

if TYPE_CHECKING:
    from numeric.jobs.formulas import Formulas


class FormulasTab(JobTab):
    NAME = "Formulas"
    FIELDS = (Field("treated", "with treatment", bool),)
    BINDINGS: ClassVar[list[BindingType]] = [Binding("y", "copy_latex", "Copy LaTeX")]

    formulas: Formulas | None = None
    ascii_only = False

    def body(self) -> ComposeResult:
        with Container(classes="formulas"):
            yield OptionList(compact=True, markup=False)
            with VerticalScroll():
                yield Static(classes="formula")

    def run_job(self, job: Job) -> Shown:
        from numeric.jobs.formula_numbers import natural_model
        from numeric.jobs.formulas import choose_formulas
        from tui.views.formulas import formulas_report

        request, treated = job.settings, job.options["treated"]
        name = natural_model(request.population(job.context), request.model)
        job.context.progress("Deriving", None)
        formulas = choose_formulas(name, treated=treated, request=request)
        command = (
            command_line(replace(request, model=None), "derive", name) + " --treated" * treated
        )
        inputs = {**asdict(request), "model": name, "treated": treated}
        return Shown("derive", command, inputs, formulas, formulas_report(formulas))

    def present(self, shown: Shown) -> None:
        from numeric.jobs.formulas import Formulas

        assert isinstance(shown.result, Formulas)
        menu, listed = self.query_one(OptionList), shown.result.derivation.formulas
        names, current = [each.name for each in listed], self._chosen() or "hamiltonian"
        self.formulas = shown.result
        menu.set_options(each.title for each in listed)
        menu.highlighted = names.index(current) if current in names else 0
        self.redraw()

    def _chosen(self) -> str | None:
        index = self.query_one(OptionList).highlighted
        if self.formulas is None or index is None:
            return None
        return self.formulas.derivation.formulas[index].name

    def on_resize(self) -> None:
        self.set_class(self.app.size.width >= 130, "wide")
        self.call_after_refresh(self.redraw)

    @on(OptionList.OptionHighlighted)
    def redraw(self) -> None:
        index, view = self.query_one(OptionList).highlighted, self.query_one(".formula", Static)
        if self.formulas is None or index is None:
            return
        formulas = replace(self.formulas, style="ascii" if self.ascii_only else "unicode")
        formula, width = formulas.derivation.formulas[index], max(view.size.width - 2, 40)
        parts = [Text(formulas.written(formula, width), "bold")]
        if formula.name in formulas.numeric:
            parts.append(Text(formulas.with_numbers(formula.name, width)))
        parts += [Text(each, "dim") for each in (formula.step, formulas.derivation.legend)]
        if formula.name.endswith(("series", "weak", "along")):
            parts += map(Text, formulas.warnings[-1:])
        view.update(Text("\n\n").join(parts))

    def action_copy_latex(self) -> None:
        index = self.query_one(OptionList).highlighted
        if self.formulas and index is not None:
            formula = self.formulas.derivation.formulas[index]
            self.app.copy_to_clipboard(replace(self.formulas, style="latex").written(formula))
            self.say(f"Copied as LaTeX: {formula.title}")
