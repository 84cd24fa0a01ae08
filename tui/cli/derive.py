"""The `derive` command."""

import shutil
from dataclasses import asdict, dataclass
from inspect import Parameter
from typing import Annotated, Any

import typer

from numeric.jobs.requests import ModelRequest
from numeric.runtime.errors import InputError
from tui.cli.options import filled, optional_argument, parameters
from tui.cli.output import Output
from tui.saving import as_json

_MODELS = "mixed, degree, correlated, centrality, adjacency (default) or pair."


@dataclass(frozen=True, kw_only=True)
class _Choice:
    format: str = "unicode"
    formula: tuple[str, ...] = ()
    steps: bool = False
    treated: bool = False


FLAGS = [
    optional_argument("theory", "MODEL", _MODELS),
    optional_argument("net", "NET", "A network whose numbers are put in."),
    *parameters(_Choice),
    Parameter(
        "network",
        Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[str | None, typer.Option(metavar="NET", help="The same as NET.")],
    ),
    *parameters(ModelRequest, without=("network", "model")),
    *parameters(Output, without=("csv", "plot", "all_plots", "jobs", "scheduler")),
]


def run(values: dict[str, Any]) -> None:
    from numeric.jobs.formulas import choose_formulas, model_named
    from tui.views.formulas import formulas_page

    choice, output = filled(_Choice, values), filled(Output, values)
    model, network = values["theory"], values["net"] or values["network"]
    if model and not network and not model_named(model) and _is_network(model):
        model, network = None, model
    if not network and (values["r0"], values["beta"]) != (None, None):
        raise InputError("rates need a network, as in: fadeout derive mixed mixed:n=200 --r0 2")
    request = filled(ModelRequest, values | {"network": network}) if network else None
    style = "ascii" if choice.format == "unicode" and output.ascii_only else choice.format
    formulas = choose_formulas(
        model, style=style, names=choice.formula, treated=choice.treated, request=request
    )
    if output.json:
        inputs = {**(asdict(request) if request else {}), "model": model, **asdict(choice)}
        print(as_json("derive", inputs, formulas))
    else:
        print(formulas_page(formulas, steps=choice.steps, width=shutil.get_terminal_size().columns))
    output.remark(formulas)


def _is_network(text: str) -> bool:
    from numeric.networks.specs import SPECS

    return text in SPECS or any(sign in text for sign in ":./")
