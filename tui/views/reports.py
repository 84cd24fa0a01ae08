"""Find the view of each command's result, loading only that one."""

from importlib import import_module
from typing import Any

from tui.views.report import Report

_VIEWS = {
    "network": "network",
    "predict": "prediction",
    "simulate": "simulation",
    "exact": "exact",
    "control": "control",
    "outbreak": "outbreak",
    "sweep": "sweep",
    "figure": "figure",
}


def report_of(command: str, result: Any, **options: Any) -> Report:
    view = _VIEWS[command]
    report: Report = getattr(import_module(f"tui.views.{view}"), f"{view}_report")(
        result, **options
    )
    return report
