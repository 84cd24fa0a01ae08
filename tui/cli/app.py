"""The `app` command."""

import os
import sys
import threading
from dataclasses import fields
from typing import Any

from numeric.jobs.requests import QuestionRequest
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from tui.cli.options import filled, optional_argument, parameters
from tui.cli.output import Output

_RATES = "r0", "beta", "prevalence"
FLAGS = [
    *parameters(QuestionRequest, without=("network",)),
    optional_argument(
        "network", "NET", "The population. With no flags either, the app opens on examples."
    ),
    *parameters(Output, without=("json", "csv", "plot", "all_plots")),
]


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def settings_in(values: dict[str, Any]) -> QuestionRequest | None:
    """The scenario that the flags describe; None if they say nothing of one."""
    from tui.app.examples import OWN

    defaults = {flag.name: flag.default for flag in fields(QuestionRequest)}
    given = {
        name: value
        for name, value in values.items()
        if name in defaults and value not in (None, []) and repr(value) != repr(defaults[name])
    }
    if not given:
        return None
    if given.keys().isdisjoint([*_RATES, "samples"]):
        given["r0"] = OWN.settings.r0
    if len(named := [f"--{name}" for name in _RATES if name in given]) > 1:
        raise InputError(f"{' and '.join(named)} each set the infection rate; give one")
    settings: QuestionRequest = filled(QuestionRequest, {"network": OWN.settings.network} | given)
    return settings


def run(values: dict[str, Any]) -> None:
    if not has_terminal():
        raise InputError("the app needs a terminal; the other commands work without one")
    if values.get("network") == "-":
        raise InputError("the app reads keys from standard input, so give it a file")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.setswitchinterval(0.002)  # so that drawing is not starved by a job that holds the GIL
    from tui.app.app import FadeoutApp

    output = filled(Output, values)
    context = Context(jobs=output.jobs, scheduler=output.scheduler)
    app = FadeoutApp(settings_in(values), output.ascii_only, context)
    app.run()
    # A job that is compiling or factorising cannot be asked to stop.
    if threading.active_count() > 1:
        sys.stdout.flush()
        os._exit(app.return_code or 0)
