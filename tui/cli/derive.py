"""The `derive` command."""

import shutil
from dataclasses import asdict, dataclass
from inspect import Parameter
from typing import Annotated, Any

import typer

from numeric.jobs.requests import ModelRequest
from tui.cli.options import filled, optional_argument, parameters
from tui.cli.output import Output
from tui.saving import as_json

_MODELS = "mixed, degree, correlated, centrality, nodes (or adjacency; the default), edge or pair."


@dataclass(frozen=True, kw_only=True)
class _Choice:
    format: str = "unicode"
    formula: tuple[str, ...] = ()
    steps: bool = False
    treated: bool = False


FLAGS = [
    optional_argument("formulas_of", "MODEL", _MODELS),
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
    from numeric.jobs.formulas import choose_formulas
    from symbolic.derivations.catalogue import model_named
    from tui.views.formulas import formulas_page

    choice, output = filled(_Choice, values), filled(Output, values)
    model, network = values["formulas_of"], values["net"] or values["network"]
    if model and not network and not model_named(model) and _is_network(model):
        model, network = None, model
    request = filled(ModelRequest, values | {"network": network or ""})
    style = "ascii" if choice.format == "unicode" and output.ascii_only else choice.format
    formulas = choose_formulas(
        model, style=style, names=choice.formula, treated=choice.treated, request=request
    )
    if output.json:
        given = request.inputs()
        if not network:
            given = {name: given[name] for name in ("dynamics", "set", "stages")}
        inputs = {**given, "model": model, **asdict(choice)}
        print(as_json("derive", inputs, formulas))
    else:
        print(formulas_page(formulas, steps=choice.steps, width=shutil.get_terminal_size().columns))
    output.remark(formulas)


def _is_network(text: str) -> bool:
    from numeric.networks.specs import SPECS

    return text in SPECS or any(sign in text for sign in ":./")
