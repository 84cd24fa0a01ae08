"""The `figure` command."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from numeric.runtime.errors import InputError
from numeric.studies.figures.catalogue import FIGURES, compute_figure
from numeric.version import __version__
from tui.cli.options import filled, optional_argument, parameters
from tui.cli.output import INTERRUPTED, Output
from tui.cli.sweep import Grid
from tui.saving import FORMAT_VERSION


@dataclass(frozen=True, kw_only=True)
class _Size:
    full: bool = False
    seed: int = 0


FLAGS = [
    optional_argument("figure", "NAME", "Such as 2016-1. With none, the figures are listed."),
    optional_argument("school", "FILE", "The school's contact network, for those that use it."),
    *parameters(_Size),
    *parameters(Grid, without=("vary", "draws", "show")),
    *parameters(Output, without=("all_plots",)),
]


def run(values: dict[str, Any]) -> None:
    size, output = filled(_Size, values), filled(Output, values)
    if values["figure"] is None:
        if values["checkpoint"]:
            raise InputError("--checkpoint needs a figure's name")
        _list(output)
        return
    with output.running("figure", values) as context:
        from numeric.studies.checkpoint import StudyInterrupted

        try:
            figure = compute_figure(
                values["figure"],
                values["school"],
                size="full" if size.full else "quick",
                seed=size.seed,
                checkpoint=values["checkpoint"],
                context=context,
            )
        except StudyInterrupted as stop:
            output.say("Interrupted", str(stop))
            raise SystemExit(INTERRUPTED) from None
    output.deliver(
        "figure", {"name": figure.name, "school": values["school"], **asdict(size)}, figure
    )
    figure.delivered()


def _list(output: Output) -> None:
    if output.json:
        listing = {"format_version": FORMAT_VERSION, "version": __version__, "figures": FIGURES}
        print(json.dumps({**listing, "warnings": []}, indent=2))
        return
    for name, title in FIGURES.items():
        print(f"{name:<11}{title}")
    print("\n2016 and 2017 are the papers of Hindes & Schwartz. Try: fadeout figure 2016-2")
