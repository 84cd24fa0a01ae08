"""The flags. A command takes those named like the fields of its request, and `Output`'s."""

from collections.abc import Iterable, Iterator
from dataclasses import MISSING, fields
from inspect import Parameter
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import typer

from numeric.jobs.sources import Source
from tui.cli.flag_help import HELP


def parameters(holder: type, *, without: tuple[str, ...] = ()) -> Iterator[Parameter]:
    """The fields of a dataclass, as parameters that Typer turns into flags."""
    types = get_type_hints(holder)
    for field in fields(holder):
        if field.name in without:
            continue
        metavar, text = (
            HELP.get(f"{getattr(holder, 'command', '')}.{field.name}") or HELP[field.name]
        )
        kind, default = types[field.name], field.default
        if get_origin(kind) is tuple:
            kind, default = list[get_args(kind)[0]] | None, None  # type: ignore[misc]
        flag = "--" + field.name.replace("_", "-")
        about = typer.Option(flag, metavar=metavar or None, help=text)
        if field.name == "network":
            about = typer.Argument(metavar=metavar, help=text)
        yield Parameter(
            field.name,
            Parameter.KEYWORD_ONLY,
            default=Parameter.empty if default is MISSING else default,
            annotation=Annotated[kind, about],
        )


def filled(holder: type, values: dict[str, Any]) -> Any:
    """An instance of a dataclass, from the values that Typer parsed."""
    given = {field.name: values.get(field.name) for field in fields(holder)}
    return holder(
        **{
            name: tuple(value) if isinstance(value, list) else value
            for name, value in given.items()
            if value is not None
        }
    )


def optional_argument(name: str, metavar: str, text: str) -> Parameter:
    annotation = Annotated[str | None, typer.Argument(metavar=metavar, help=text)]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def in_help_order(flags: Iterable[Parameter]) -> list[Parameter]:
    """Most files need none of the flags for reading one, so those come last."""
    reading = {field.name for field in fields(Source)} - {"network", "seed"}
    return sorted(flags, key=lambda flag: flag.name in reading)
