"""The `fadeout` command. It imports nothing heavy until a job runs."""

import gc
import os
import sys
from dataclasses import asdict
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from numeric import requests
from numeric.errors import FadeoutError, InputError
from numeric.version import __version__
from tui.cli import derive
from tui.cli.options import filled, parameters
from tui.cli.output import Output
from tui.cli.progress import shown_progress
from tui.views.plot_labels import plain_label

cli = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


@cli.callback(invoke_without_command=True)
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """How long an infection lasts on a contact network, and by which route it dies out.

    Try: fadeout predict karate --r0 3
    """
    if version:
        print(f"fadeout {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def _add(kind: type[requests.Request], summary: str) -> None:
    def command(**values: Any) -> None:
        request, output = filled(kind, values), filled(Output, values)
        # The kernels share the cores out themselves; idle BLAS threads would spin against them.
        if threads := output.jobs if kind is requests.ExactRequest else 1:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", str(threads))
        output.check()
        with shown_progress(ascii_only=output.ascii_only) as progress:
            result = request.run(jobs=output.jobs, progress=progress)
        output.deliver(kind.command, asdict(request), result)

    _register(kind.command, summary, command, [*parameters(kind), *parameters(Output)])


def _register(name: str, summary: str, command: Any, flags: list[Parameter]) -> None:
    command.__signature__, command.__annotations__ = Signature(flags), {}
    cli.command(name, help=summary)(command)


_add(requests.NetworkRequest, "Say how a network was read, and give its spectrum.")
_register("derive", "Print the formulas that SymPy derives.", derive.derive, derive.PARAMETERS)
_add(requests.PredictRequest, "Find the path to extinction, its action and the time, by theory.")
_add(requests.SimulateRequest, "Measure the extinction time, however long, with its error.")
_add(requests.ExactRequest, "Solve the master equation of a small model.")
_add(requests.ControlRequest, "Find whom to treat, so that the infection dies out soonest.")
_add(requests.OutbreakRequest, "Measure how long a one-off SIR outbreak lasts.")


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(100_000)  # collecting all through the imports takes a sixth of a short run
    try:
        cli(arguments, prog_name="fadeout")
    except FadeoutError as error:
        _fail(f"{error.title}: {error}", 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        _fail("Out of memory: try a smaller network, or a model with fewer sites.", 1)
    finally:
        gc.freeze()  # nor need the interpreter collect on its way out


def _fail(message: str, code: int) -> None:
    print(plain_label(message), file=sys.stderr)
    sys.exit(code)
