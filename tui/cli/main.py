"""The `fadeout` command. It imports nothing heavy until a job runs."""

import errno
import gc
import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from numeric.jobs.catalogue import SWEEPABLE
from numeric.jobs.control import ControlRequest
from numeric.jobs.exact import ExactRequest
from numeric.jobs.network import NetworkRequest
from numeric.jobs.outbreak import OutbreakRequest
from numeric.jobs.predict import PredictRequest
from numeric.jobs.requests import Request
from numeric.jobs.simulate import SimulateRequest
from numeric.runtime.errors import FadeoutError, InputError
from numeric.version import __version__
from tui.cli import app, derive, figure
from tui.cli.help_page import EXAMPLES, GroupedHelp
from tui.cli.options import filled, parameters
from tui.cli.output import INTERRUPTED, Output
from tui.cli.sweep import Grid, run_sweep
from tui.views.plot_labels import plain_label

_JOBS: dict[type[Request], str] = {
    PredictRequest: "Estimate how long an infection lasts, and how it dies out.",
    SimulateRequest: "Simulate how long an infection lasts, to the error you ask.",
    ExactRequest: "Solve exactly how long an infection lasts in a small group.",
    ControlRequest: "Find the treatment, doses, cuts or rounds that end it sooner.",
    OutbreakRequest: "Measure how long a one-off SIR outbreak lasts.",
}
_COMPLETING = "_FADEOUT_COMPLETE"  # set by a shell that asks how a word goes on
_WITH_THEORY = PredictRequest, SimulateRequest, ControlRequest
_ON_CLUSTERS = SimulateRequest, OutbreakRequest

cli = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False)
sweeps = typer.Typer(rich_markup_mode=None, no_args_is_help=True)


@cli.callback(invoke_without_command=True)
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """How long an infection lasts on a contact network, by which route it dies out, and what
    ends it sooner. With no command, the interactive app opens.

    Try: fadeout predict karate --r0 3
    """
    if version:
        print(f"fadeout {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def _run(kind: type[Request], values: dict[str, Any]) -> None:
    from numeric.runtime.cores import core_count
    from symbolic.kernels import start_deriving

    request, output = filled(kind, values), filled(Output, values)
    with output.running(kind.command, values) as context:
        if kind in _WITH_THEORY and core_count(output.jobs) > 1:
            start_deriving()
        result = request.run(context)
    output.deliver(kind.command, request.inputs(), result)


def _register(
    group: typer.Typer,
    name: str,
    summary: str,
    run: Callable[[dict[str, Any]], None],
    flags: Iterable[Parameter],
) -> None:
    def command(**values: Any) -> None:
        try:
            run(values)
        except KeyboardInterrupt:
            _fail("Interrupted.", INTERRUPTED)

    setattr(command, "__signature__", Signature(list(flags)))  # noqa: B010
    command.__annotations__ = {}
    example = EXAMPLES[name if group is cli else f"sweep {name}"]
    group.command(name, help=summary, epilog=example, cls=GroupedHelp)(command)


def _register_all() -> None:
    _register(cli, "app", "Open the interactive app.", app.run, app.FLAGS)
    described = "Say how a network was read, and give its spectrum."
    jobs: dict[type[Request], str] = {NetworkRequest: described}
    for kind, summary in (jobs | _JOBS).items():
        shown = parameters(
            Output, without=() if kind in _ON_CLUSTERS else ("scheduler",), command=kind.command
        )
        _register(cli, kind.command, summary, partial(_run, kind), [*parameters(kind), *shown])
    _register(cli, "derive", "Print the formulas that SymPy derives.", derive.run, derive.FLAGS)
    _register(cli, "figure", "Recompute a figure of the papers.", figure.run, figure.FLAGS)
    for kind in SWEEPABLE:
        flags = [*parameters(kind), *parameters(Grid), *parameters(Output)]
        _register(sweeps, kind.command, _JOBS[kind], partial(run_sweep, kind), flags)
    cli.add_typer(
        sweeps, name="sweep", help="Run a command over a grid: sweep predict NET --vary r0=2,3"
    )


_register_all()


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(100_000)  # collecting all through the imports takes a sixth of a short run
    try:
        if (
            arguments is None
            and len(sys.argv) == 1
            and _COMPLETING not in os.environ
            and app.has_terminal()
        ):
            app.run({})  # with nothing to parse, the first frame need not wait for the parser
            return
        cli(arguments, prog_name="fadeout")
    except FadeoutError as error:
        _fail(f"{error.title}: {error}", 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        _fail("Out of memory: try a smaller network, or a model with fewer sites.", 1)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would fail to flush it again
        _fail(f"Cannot write the output: {error.strerror}.", 1)
    finally:
        gc.freeze()  # nor need the interpreter collect on its way out


def _fail(message: str, code: int) -> None:
    print(plain_label(message), file=sys.stderr)
    sys.exit(code)
