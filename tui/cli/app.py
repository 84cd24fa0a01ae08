"""The `app` command."""

import os
import sys
import threading
from typing import Any

from numeric.jobs.requests import ModelRequest
from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError
from tui.cli.options import filled, optional_argument, parameters
from tui.cli.output import Output

FLAGS = [
    optional_argument("network", "NET", "The network to open."),
    *parameters(Output, without=("json", "csv", "plot", "all_plots")),
]


def has_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def run(values: dict[str, Any]) -> None:
    if not has_terminal():
        raise InputError("the app needs a terminal; the other commands work without one")
    if values.get("network") == "-":
        raise InputError("the app reads keys from standard input, so give it a file")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.setswitchinterval(0.002)  # so that drawing is not starved by a job that holds the GIL
    from tui.app.app import FadeoutApp
    from tui.app.presets import PRESETS

    first = PRESETS[0].settings
    defaults = {"network": first.network, "r0": 2.0 if values.get("network") else first.r0}
    given = {name: value for name, value in values.items() if value is not None}
    if "beta" in given:
        del defaults["r0"]
    output = filled(Output, values)
    context = Context(jobs=output.jobs, scheduler=output.scheduler)
    app = FadeoutApp(filled(ModelRequest, defaults | given), output.ascii_only, context)
    app.run()
    # A job that is compiling or factorising cannot be asked to stop.
    if threading.active_count() > 1:
        sys.stdout.flush()
        os._exit(app.return_code or 0)
