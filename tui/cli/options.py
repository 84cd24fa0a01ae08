"""The flags. A command takes those named like the fields of its request, and `Output`'s."""

from collections.abc import Iterable, Iterator
from dataclasses import MISSING, fields
from inspect import Parameter
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import typer

from numeric.sources import Source

# name -> (what stands for the value, help)
_HELP = {
    "network": (
        "NET",
        "A network file, - for standard input, or a spec such as karate or ba:n=500,m=7.",
    ),
    "directed": ("", "Read the row 'u v' as: u infects v, but not the reverse."),
    "undirected": ("", "Read every edge both ways, whatever the file says."),
    "columns": ("ROLES", "The file's columns, such as time,source,target,skip or weight."),
    "weight": ("NAME", "The column or attribute that holds the weights."),
    "read_as": ("KIND", "edges, matrix, distribution, sequence or correlations."),
    "nodes": ("N", "The population of a table of degree fractions."),
    "save": ("FILE", "Write the network to a file that reads back the same."),
    "unweighted": ("", "Give every edge the weight 1."),
    "seed": ("N", "Seed of all that is random."),
    "model": (
        "KIND",
        "nodes (default for a graph), degree (for a distribution), centrality or pair.",
    ),
    "bins": ("N", "Coarse-grain degrees or centralities (default 30) into this many bins."),
    "locality": ("SHARE", "In the pair model, the share of transmission along links; 1."),
    "modes": ("", "Also find the linear modes at both ends of the path."),
    "r0": ("R0", "Set the infection rate by R0, before any treatment."),
    "beta": ("RATE", "Infection rate per unit of edge weight."),
    "alpha": ("RATE", "Recovery rate."),
    "start": ("STATE", "Who is infected at time 0: all (default), endemic or one."),
    "infected": ("LABEL", "Start with this node infected. Can be repeated."),
    "method": ("METHOD", "auto, direct, or splitting for times too long to wait for."),
    "precision": ("ERROR", "Standard error of ln T to reach: 0.02 direct, 0.1 by splitting."),
    "runs": ("N", "Make this many runs (of splitting: repeats), whatever the error."),
    "max_time": ("T", "Cut each direct run off at this time."),
    "no_theory": ("", "Leave out the prediction."),
    "format": ("STYLE", "unicode, ascii, latex or python."),
    "formula": ("NAME", "Print only this formula. Can be repeated."),
    "steps": ("", "Say how each formula is derived."),
    "treated": ("", "Derive with treatment."),
    "treatment": ("FILE", "CSV of label and extra recovery rate, as control --csv writes."),
    "budget": ("GAMMA", "The total extra recovery rate to share out."),
    "cost": ("COST", "per-class, or per-node to weigh each class by its size."),
    "verify": ("", "Measure the best, uniform and no treatment by simulation."),
    "distances": ("", "Also give Holme's eight distance measures."),
    "probability": ("LAMBDA", "Chance of transmission for each edge and step."),
    "duration": ("STEPS", "Steps for which a node is infectious."),
    "peak": ("", "Find the longest mean duration, and its probability."),
    "ensemble": ("N", "Draw N networks, and relate their peaks to their distances."),
    "sizes": ("N,N,...", "Repeat the ensemble at these numbers of nodes."),
    "outbreak.runs": ("N", "Outbreaks at each probability; by default, as --precision needs."),
    "outbreak.precision": ("ERROR", "Relative error of the duration: 0.005, or 0.001 at the peak."),
    "vary": ("AXIS", "Such as r0=1.1:3:20, n=100,200 or n=100:1e4:5:log. Can be repeated."),
    "draws": ("N", "Repeat each point with N seeds, and so N draws of a random network."),
    "show": ("KEY", "Print and plot this JSON key. Can be repeated."),
    "checkpoint": ("FILE", "Keep finished points here, and not in the user's state folder."),
    "scheduler": ("ADDRESS", "Run on the workers of this dask.distributed scheduler."),
    "full": ("", "Use the paper's own size, which can take hours."),
    "jobs": ("N", "Cores to use; all by default. The result is the same."),
    "json": ("", "Write one JSON object to standard output, and nothing else."),
    "csv": ("FILE", "Save the series as CSV."),
    "plot": ("FILE", "Save a figure as .png, .svg or .pdf."),
    "all_plots": ("", "Print every plot, not just the main ones."),
    "ascii": ("", "Print only ASCII, with no colour."),
}


def parameters(holder: type, *, without: tuple[str, ...] = ()) -> Iterator[Parameter]:
    """The fields of a dataclass, as parameters that Typer turns into flags."""
    types = get_type_hints(holder)
    for field in fields(holder):
        if field.name in without:
            continue
        metavar, text = _HELP.get(
            f"{getattr(holder, 'command', '')}.{field.name}", _HELP[field.name]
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
