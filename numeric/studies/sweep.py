"""Run one job over a grid of parameters and of random draws.

Predictions run in fixed chains of four, each from the path before it, so the numbers do not depend
on the cores. The points of one draw share its network and its random numbers.
"""

import hashlib
import math
import time
from dataclasses import asdict, dataclass, fields, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from numeric.arrays import Ints
from numeric.io.readers.text import read_text
from numeric.io.start_file import read_start
from numeric.jobs.predict import PredictRequest
from numeric.jobs.requests import ModelRequest, Request
from numeric.jobs.sources import Context
from numeric.model.initial_state import start_file
from numeric.networks.network import Network, Population
from numeric.prediction.prediction import Prediction
from numeric.runtime.cores import core_count
from numeric.runtime.dask_executor import executor_for
from numeric.runtime.errors import ConvergenceError, FadeoutError, InputError
from numeric.runtime.executor import time_left
from numeric.runtime.process_executor import ProcessExecutor
from numeric.runtime.ranges import Range
from numeric.studies.checkpoint import OUT_OF_MEMORY, Checkpoint, Row, population_digest
from numeric.studies.grid import (
    INFECTION_RATES,
    TIMING,
    Axis,
    grid,
    parse_axes,
    request_at,
    spec_kind,
)

# Predictions run in chains of this many points, each started from the path of the one before.
# The chains are fixed, so that no result depends on the cores or on an interruption.
_CHAIN = 4
_FEW_WEIGHTS = 8  # a plan with more sites gets no column for each


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    """One row a point. A point that failed has its reason under "error"."""

    request: Request
    vary: tuple[str, ...]
    axes: tuple[Axis, ...]
    draws: int
    rows: list[Row]
    checkpoint: Checkpoint[int]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def inputs(self) -> dict[str, Any]:
        grid_flags = {"vary": self.vary, "draws": self.draws}
        return {"job": self.request.command, **asdict(self.request), **grid_flags}

    def summary(self) -> dict[str, Any]:
        return {"job": self.request.command, "rows": self.rows}


def sweep(
    request: Request,
    vary: tuple[str, ...],
    *,
    draws: int = 1,
    checkpoint: Path | None = None,
    context: Context,
) -> Sweep:
    """Run the request at each point of the grid that `vary` gives, resuming from a checkpoint.

    Draw d uses the request's seed plus d. Call the result's `checkpoint.finished()` once its rows
    have been delivered.
    """
    request = request.with_arrows() if isinstance(request, ModelRequest) else request
    axes = parse_axes(request, vary)
    if not axes and draws == 1:
        raise InputError("give --vary, such as --vary r0=1.1:3:20, or --draws")
    varied = {axis.name for axis in axes}
    points = grid(axes, draws)
    treatment, by_node, schedule, samples = (
        getattr(request, name, None) for name in ("treatment", "node_values", "schedule", "samples")
    )
    start = start_file(getattr(request, "start", None))
    rereads = request.timed and not varied.isdisjoint(TIMING)
    if rereads and (context.scheduler or request.network == "-"):
        raise InputError(
            "varying loop or record_length reads the list again at each point, so it works "
            "neither with --scheduler nor from standard input"
        )
    source = request_at(request, points[0]) if rereads else request
    files = Context(
        population=None if spec_kind(request) else source.population(context),
        plan=read_text(Path(treatment)) if treatment else None,
        node_values=read_text(Path(by_node)) if by_node else None,
        schedule=read_text(Path(schedule)) if schedule else None,
        samples=read_text(Path(samples)) if samples else None,
        start=read_start(read_text(start), start.name) if start else None,
    )
    inputs = _identity(request, axes, draws, files)
    store = Checkpoint[int](checkpoint, inputs, _as_in_format_1(inputs, files.population))
    notes = list(files.population.notes if files.population else ())
    if rereads:
        notes.append("That is the list at the first point; it is read again at each.")
        files = replace(files, population=None)
    notes += store.notes
    if store.format_version == 1 and getattr(request, "theory", None) == "auto":
        request = replace(request, theory="node")  # type: ignore[call-arg]
        notes.append("That checkpoint is from before --theory, so all points use --theory node.")
    length = len(axes[0].values) if axes else 1
    chain = _CHAIN if isinstance(request, PredictRequest) else 1
    chains = groupby(enumerate(points), lambda each: (each[0] // length, each[0] % length // chain))
    tasks = [task for _, each in chains if not (task := dict(each)).keys() <= store.rows.keys()]
    # With fewer tasks than cores, each uses the cores itself.
    serial = context.scheduler is None and len(tasks) < core_count(context.jobs)
    files, started = replace(files, jobs=context.jobs if serial else 1), time.monotonic()

    def status(finished: int) -> tuple[str, float]:
        words = f"Point {len(store.rows):,} of {len(points):,}"
        return words + time_left(started, finished / len(tasks)), len(store.rows) / len(points)

    cores = 1 if serial else context.jobs
    with executor_for(cores, context.progress, context.scheduler, ProcessExecutor) as executor:
        executor.spread(_run_points, (request, files), tasks, status, store.add)
    if len(store.rows) < len(points):
        raise store.interrupted(len(points))

    rows = [store.rows[number] for number in range(len(points))]
    failed = [row for row in rows if row["error"]]
    if len(failed) == len(rows):
        store.unsaved.clear()
        store.finished()
        if failed[0]["error"].startswith(OUT_OF_MEMORY):
            raise MemoryError
        kind = InputError if failed[0]["error"].startswith(InputError.title) else ConvergenceError
        raise kind(f"every point failed; the first: {failed[0]['error'].partition(': ')[2]}")
    has_rate = any(getattr(request, name, None) is not None for name in INFECTION_RATES)
    if has_rate and varied & INFECTION_RATES:
        notes.append("The infection rate is varied, so the one given is not used.")
    if treatment and "r0" in varied:
        notes.append("The r0 that is varied is R0 before treatment; r0_treated is R0 with it.")
    warnings = [f"{len(failed):,} of {len(rows):,} points failed."] * bool(failed)
    warnings += store.warnings
    plain = [{k: v for k, v in row.items() if k not in ("draw", "seed")} for row in rows]
    if draws > 1 and plain == plain[: len(plain) // draws] * draws:
        warnings.append("Every draw gave the same result: nothing here is random.")
    warnings += list(dict.fromkeys(each for row in rows for each in row["warnings"]))[:3]
    return Sweep(
        request=request,
        vary=vary,
        axes=axes,
        draws=draws,
        rows=rows,
        checkpoint=store,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _as_in_format_1(inputs: Row, population: Population | None) -> list[Row]:
    """Format 1 knew only node-level theory, and labelled the nodes of GraphML by their ids."""
    forms = [{key: value for key, value in inputs.items() if (key, value) != ("theory", "node")}]
    if isinstance(population, Network) and population.ids:
        forms.append(
            forms[0] | {"network": population_digest(replace(population, labels=population.ids))}
        )
    return forms


def _identity(request: Request, axes: tuple[Axis, ...], draws: int, files: Context) -> Row:
    """The inputs that a checkpoint must share with this sweep, with files as digests.

    Defaults are left out, so that a checkpoint still fits after a flag is added.
    """
    given = {f.name: v for f in fields(request) if (v := getattr(request, f.name)) != f.default}
    given |= {name: repr(value) for name, value in given.items() if isinstance(value, Range)}
    if files.population:
        given["network"] = population_digest(files.population)
        given.pop("populations", None)  # the digest has the sizes
    start = files.start and repr([row[1:] for row in files.start.rows])
    texts = {
        "treatment": files.plan,
        "node_values": files.node_values,
        "schedule": files.schedule,
        "samples": files.samples,
        "start": start,
    }
    for name, text in texts.items():
        if text:
            given[name] = hashlib.sha256(text.encode()).hexdigest()
    vary = [[axis.name, axis.values] for axis in axes]
    return {"job": request.command, "vary": vary, "draws": draws, **given}


def _run_points(
    shared: tuple[Request, Context], points: dict[int, Row], stop: Ints
) -> dict[int, Row]:
    """The rows of one chain of points. After an interrupt, those that were finished."""

    def stop_if_asked(stage: str, done: float | None) -> None:
        if stop[0]:
            raise KeyboardInterrupt

    request, context = shared[0], replace(shared[1], progress=stop_if_asked)
    rows: dict[int, Row] = {}
    for number, point in points.items():
        at = request_at(request, point)
        row = {**point, "seed": at.seed}
        try:
            result = at.run(context)
        except KeyboardInterrupt:
            break
        except (FadeoutError, MemoryError) as error:
            reason = f"{getattr(error, 'title', OUT_OF_MEMORY)}: {error}"
            rows[number] = row | {"error": reason, "warnings": []}
            continue
        if stop[0]:  # a simulation that was interrupted is only partial
            break
        context = replace(context, near=result if isinstance(result, Prediction) else None)
        summary = _flat(result.summary())
        if getattr(request, "treatment", None):
            summary["r0_treated"] = summary["r0"]
        found = {key: value for key, value in summary.items() if key not in row}
        rows[number] = row | found | {"error": None, "warnings": list(result.warnings)}
    return rows


def _flat(summary: dict[str, Any], prefix: str = "") -> Row:
    """The scalar values of a summary, with nested keys joined by dots."""
    row: Row = {}
    for key, value in summary.items():
        value = value.tolist() if hasattr(value, "tolist") else value
        if key == "weights" and len(value) <= _FEW_WEIGHTS:
            value = {str(site): weight for site, weight in enumerate(value)}
        if isinstance(value, dict):
            row |= _flat(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            row[prefix + key] = (
                None if isinstance(value, float) and not math.isfinite(value) else value
            )
    return row
