"""The list of the papers' figures, and the function that computes one by name."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from numeric.jobs.sources import Context
from numeric.runtime.errors import InputError

if TYPE_CHECKING:
    from numeric.studies.figures.figure import Figure
    from numeric.studies.figures.setup import Size

FIGURES = {
    "2016-1": "Prehistories and optimal paths on four networks",
    "2016-2": "Paths on a power law, from the weak to the strong limit",
    "2016-3": "The action against the split of a treatment budget",
    "2017-1": "Prevalence in the school against exp(-S) (needs the school's FILE)",
    "2017-2": "Prehistories on weighted and correlated networks (one panel needs FILE)",
    "2017-3": "Measured times against the action (one series needs FILE)",
    "2017-4": "Centralities and their bins (one panel needs FILE)",
    "2017-5": "The path far from threshold, bin by bin",
    "2017-6": "Linear modes against centrality",
    "2017-7": "The action against the power-law exponent",
    "2017-8": "Growth of the time with N for power laws",
    "2017-9": "Momentum near extinction against centrality",
    "lindley-1": "The pair model's path and action against epsilon",
    "lindley-2": "Prehistory of nodes and links on a random graph",
    "lindley-3": "Lifetimes against N and against the infection rate",
    "holme-1": "Duration and size of an outbreak against lambda",
    "holme-2": "Peak duration against SWAE",
    "holme-3": "How well each distance measure predicts the peak",
    "holme-4": "The peak's lambda against N",
}
_MODULES = {"2016": "hindes_2016", "2017": "hindes_2017", "lindley": "lindley", "holme": "holme"}


def compute_figure(
    name: str,
    school: str | None = None,
    *,
    size: Size = "quick",
    seed: int = 0,
    checkpoint: Path | None = None,
    context: Context,
) -> Figure:
    """One of `FIGURES`. `school` is the file of the school's contacts, for those that use it.

    At full size, or with a `checkpoint` file, it resumes from the measurements that were finished.
    Call the result's `delivered()` once it has been.
    """
    name = name.lower()
    if name not in FIGURES:
        raise InputError(f"unknown figure {name!r}; choose from {', '.join(FIGURES)}")
    if school and "FILE" not in FIGURES[name]:
        raise InputError(f"figure {name} does not use a network file")
    if name == "2017-1" and not school:
        raise InputError("figure 2017-1 needs the school's file: fadeout figure 2017-1 FILE")
    from numeric.io.load import load_network
    from numeric.studies.checkpoint import population_digest
    from numeric.studies.figures.checkpoint import FigureCheckpoint
    from numeric.studies.figures.setup import Setup

    contacts, store = load_network(school) if school else None, None
    if checkpoint or size == "full":
        digest = contacts and population_digest(contacts)
        inputs = {"figure": name, "size": size, "seed": seed, "school": digest}
        store = FigureCheckpoint(checkpoint, inputs)
    paper, _, number = name.partition("-")
    compute = getattr(import_module(f"{__package__}.{_MODULES[paper]}"), f"figure_{number}")
    try:
        figure: Figure = compute(Setup(context, contacts, size, seed, store))
    except KeyboardInterrupt:
        if store is None:
            raise
        raise store.interrupted() from None
    finally:
        if store and not store.rows:
            store.finished()
    notes, warnings = (store.notes, store.warnings) if store else ([], [])
    if checkpoint and store and not store.rows:
        notes.append(f"This figure has no long measurement, so {checkpoint} holds none.")
    if "FILE" in FIGURES[name] and not school:
        warnings.append("The school is left out; give its file to include it.")
    return replace(
        figure,
        name=name,
        title=FIGURES[name].partition(" (")[0],
        notes=(*figure.notes, *notes),
        warnings=tuple(warnings),
        checkpoint=store,
    )
