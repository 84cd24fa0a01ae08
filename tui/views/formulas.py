"""Derived formulas as a page of text, a LaTeX document or a Python module."""

import textwrap

from numeric.formulas import Formulas
from symbolic.printing import PYTHON_PREAMBLE

_LATEX_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "_%&#${}"}
    | {"^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"}
    | {"\\": r"\textbackslash{}", "|": r"\textbar{}"}
)


def formulas_page(formulas: Formulas, *, steps: bool, width: int) -> str:
    derivation, style = formulas.derivation, formulas.style
    heading = f"SIS in the {derivation.model} model. {derivation.legend}"
    blocks = []
    for formula in derivation.formulas:
        text = formulas.written(formula, width - 4)
        about = f"{formula.title} [{formula.name}]"
        if style == "python":
            blocks.append((_wrapped(formula.step, 100, "# ") + "\n") * steps + text)
        elif style == "latex":
            step = formula.step.translate(_LATEX_ESCAPES) * steps
            title = formula.title.translate(_LATEX_ESCAPES)
            blocks.append(
                f"\\paragraph{{{title}.}} {step}\n\\begin{{dmath*}}\n{text}\n\\end{{dmath*}}"
            )
        else:
            step = (_wrapped(formula.step, width, "  ") + "\n") * steps
            blocks.append(f"{about}\n{step}\n{textwrap.indent(text, '    ')}")
    if style == "python":
        return "\n\n\n".join([f"{_wrapped(heading, 100, '# ')}\n\n{PYTHON_PREAMBLE}", *blocks])
    if style == "latex":
        opening = "\\documentclass{article}\n\\usepackage{amsmath,breqn}\n\\begin{document}"
        return "\n\n".join([opening, heading.translate(_LATEX_ESCAPES), *blocks, "\\end{document}"])
    return "\n\n".join([_wrapped(heading, width, ""), *blocks])


def _wrapped(text: str, width: int, indent: str) -> str:
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent)
