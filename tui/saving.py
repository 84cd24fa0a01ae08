"""Save a result as JSON, CSV or a figure, with the inputs that repeat it."""

from __future__ import annotations

import json
import math
import shlex
from collections.abc import Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numeric.io.files import replacing, write_csv
from numeric.jobs.requests import Result
from numeric.jobs.sources import Source
from numeric.version import __version__

if TYPE_CHECKING:
    from tui.views.report import Report

FORMAT_VERSION = 1


def as_json(command: str, inputs: Mapping[str, Any], result: Result) -> str:
    document = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "command": command,
        "inputs": inputs,
        "seed": inputs.get("seed"),
        **result.summary(),
        "notes": result.notes,
        "warnings": result.warnings,
    }
    return json.dumps(_strict(document), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """Plain Python values, with null for what JSON has no number for."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def save_csv(report: Report, path: Path) -> None:
    write_csv(path, *report.series())


def save_plots(report: Report, path: Path) -> None:
    from tui.views.figure_file import check_figure_path, save_figure

    check_figure_path(path, can_animate=report.picture is not None)
    with replacing(path) as draft:
        save_figure(report.plots, draft, report.picture() if report.picture else None)


def command_line(request: Source, *command: str) -> str:
    """The batch command that repeats a request: `command`, the network, and the flags."""
    words = ["fadeout", *command, request.network]
    for field in fields(request):
        value, flag = getattr(request, field.name), "--" + field.name.replace("_", "-")
        if field.name == "network" or (field.default is not MISSING and value == field.default):
            continue
        if value is True:
            words.append(flag)
            continue
        for each in value if isinstance(value, tuple) else (value,):
            text = str(each).removesuffix(".0") if isinstance(each, float) else str(each)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)
