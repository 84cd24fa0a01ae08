"""The flags. A command takes those named like the fields of its request, and `Output`'s."""

from collections.abc import Callable, Iterator
from dataclasses import MISSING, fields
from inspect import Parameter
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import typer

from numeric.runtime.errors import InputError
from numeric.runtime.ranges import RANGE_FLAGS, number_or_range
from numeric.runtime.times import TIME_FLAGS, typed_time
from symbolic.dynamics.expressions import typed_number
from tui.cli.completion import completer
from tui.cli.flag_help import help_of


def parameters(
    holder: type, *, without: tuple[str, ...] = (), command: str = ""
) -> Iterator[Parameter]:
    """The fields of a dataclass, as parameters that Typer turns into flags.

    Their help is that for `command`, or else for the holder's own.
    """
    types = get_type_hints(holder)
    for field in fields(holder):
        if field.name in without:
            continue
        metavar, text = help_of(command or getattr(holder, "command", ""), field.name)
        kind, default = types[field.name], field.default
        if get_origin(kind) is tuple:
            kind, default = list[get_args(kind)[0]] | None, None  # type: ignore[misc]
        flag = "--" + field.name.replace("_", "-")
        about = typer.Option(
            flag,
            metavar=metavar or None,
            help=text,
            autocompletion=completer(field.name),
            parser=_parser(field.name, types[field.name]),
        )
        if field.name == "network":
            about = typer.Argument(metavar=metavar, help=text, autocompletion=completer("network"))
        yield Parameter(
            field.name,
            Parameter.KEYWORD_ONLY,
            default=Parameter.empty if default is MISSING else default,
            annotation=Annotated[kind, about],
        )


def _parser(name: str, annotation: Any) -> Callable[[Any], Any] | None:
    """For a flag that takes a number, a parser that takes arithmetic too."""
    kinds = [each for each in (float, int) if each in (annotation, *get_args(annotation))]
    if not kinds:
        return None

    def number(text: Any) -> Any:
        try:
            if name in TIME_FLAGS:
                return typed_time(str(text))
            if name in RANGE_FLAGS:
                return number_or_range(str(text))
            return typed_number(str(text), kinds[0])
        except InputError as error:
            raise typer.BadParameter(str(error)) from None

    return number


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
    about = typer.Argument(metavar=metavar, help=text, autocompletion=completer(name))
    annotation = Annotated[str | None, about]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
