"""Derived formulas as a page of text, a LaTeX document or a Python module."""

import textwrap
from dataclasses import replace

from numeric.jobs.formulas import Formulas
from symbolic.dynamics.dynamics import TYPED
from symbolic.printing import PYTHON_PREAMBLE
from tui.views.numbers import number
from tui.views.plot_labels import plain_label
from tui.views.report import Report, Rows

_LATEX_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "_%&#${}"}
    | {"^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"}
    | {"\\": r"\textbackslash{}", "|": r"\textbar{}"}
)
_LATEX_OPENING = r"""\documentclass{article}
\usepackage{amsmath,graphicx}
% A displayed formula, shrunk if it is wider than the page.
\newcommand{\formula}[1]{\sbox0{$\displaystyle #1$}%
  \[\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{$\displaystyle #1$}\else #1\fi\]}
\begin{document}"""


def formulas_page(formulas: Formulas, *, steps: bool, width: int) -> str:
    derivation = formulas.derivation
    disease = derivation.disease.replace(TYPED, TYPED.capitalize())
    heading = f"{disease} in the {derivation.model} model. {derivation.legend}"
    constants = ", ".join(f"{name}={number(value)}" for name, value in formulas.constants.items())
    if formulas.network or constants:
        subject = ": ".join(filter(None, (formulas.network, constants)))
        heading += f" Under each formula are the numbers for {subject}."
    heading = plain_label(heading, ascii_only=formulas.style != "unicode")
    if formulas.style == "python":
        return _module(formulas, heading, steps)
    if formulas.style == "latex":
        return _document(formulas, heading, steps)
    blocks = [_wrapped(heading, width, "")]
    for formula in derivation.formulas:
        about = _wrapped(f"{formula.title} [{formula.name}]", width, "")
        blocks.append(about + ("\n" + _wrapped(formula.step, width, "  ")) * steps)
        blocks.append(textwrap.indent(formulas.written(formula, width - 4), "    "))
        if formula.name in formulas.numeric:
            blocks.append(textwrap.indent(formulas.with_numbers(formula.name, width - 4), "    "))
    return "\n\n".join(blocks)


def _module(formulas: Formulas, heading: str, steps: bool) -> str:
    blocks = [f"{_wrapped(heading, 100, '# ')}\n\n{PYTHON_PREAMBLE}"]
    for formula in formulas.derivation.formulas:
        lines = [_wrapped(formula.step, 100, "# ")] * steps + [formulas.written(formula)]
        if formula.name in formulas.numeric:
            lines.append(_wrapped(formulas.with_numbers(formula.name), 100, "    # "))
        blocks.append("\n".join(lines))
    return "\n\n\n".join(blocks)


def _document(formulas: Formulas, heading: str, steps: bool) -> str:
    blocks = [_LATEX_OPENING, heading.translate(_LATEX_ESCAPES)]
    for formula in formulas.derivation.formulas:
        title, step = (text.translate(_LATEX_ESCAPES) for text in (formula.title, formula.step))
        equations = [formulas.written(formula)]
        if formula.name in formulas.numeric:
            equations.append(formulas.with_numbers(formula.name))
        displays = "".join(f"\n\\formula{{{each}}}" for each in equations)
        blocks.append(f"\\noindent\\textbf{{{title}.}} {step * steps}".rstrip() + displays)
    return "\n\n".join([*blocks, "\\end{document}"])


def _wrapped(text: str, width: int, indent: str) -> str:
    return textwrap.fill(text, max(width, 20), initial_indent=indent, subsequent_indent=indent)


def formulas_report(formulas: Formulas) -> Report:
    def rows() -> Rows:
        text, latex = (replace(formulas, style=style) for style in ("ascii", "latex"))
        listed = formulas.derivation.formulas
        cells = (
            [each.name, each.title, text.written(each), latex.written(each)] for each in listed
        )
        return ["name", "title", "formula", "latex"], cells

    return Report(title=f"The {formulas.derivation.model} model", series=rows)
