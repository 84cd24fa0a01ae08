"""The `derive` command."""

import shutil
from typing import Annotated

import typer

from tui.cli.output import Output
from tui.saving import as_json


def derive(
    model: Annotated[
        str, typer.Argument(metavar="[MODEL]", help="mixed, degree or adjacency.")
    ] = "adjacency",
    style: Annotated[
        str, typer.Option("--format", metavar="STYLE", help="unicode, ascii, latex or python.")
    ] = "unicode",
    formula: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Print only this formula. Can be repeated."),
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="Say how each is derived.")] = False,
    json: Annotated[bool, typer.Option("--json", help="Write one JSON object.")] = False,
    ascii_only: Annotated[bool, typer.Option("--ascii", help="Print only ASCII.")] = False,
) -> None:
    """Print the formulas that SymPy derives from a model's transitions."""
    from numeric.formulas import choose_formulas
    from tui.views.formulas import formulas_page

    output = Output(json=json, ascii=ascii_only)
    if style == "unicode" and output.ascii_only:
        style = "ascii"
    formulas = choose_formulas(model, style=style, names=tuple(formula or ()))
    if json:
        print(as_json("derive", {"model": model, "format": style, "formula": formula}, formulas))
    else:
        print(formulas_page(formulas, steps=steps, width=shutil.get_terminal_size().columns))
    output.remark(formulas)
