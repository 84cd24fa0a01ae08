"""What the edge level costs, known before it is run."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from numeric.model.sis import SisEpidemic
from numeric.paths.relaxation.anderson import history_depth
from numeric.runtime.errors import InputError

_USUAL_EVALUATIONS = 1000
_USUAL_POINTS = 80
_WORK_PER_VARIABLE = 10
_WORK_PER_EVALUATION = 17_000  # Python's share
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def edge_level_cost(epidemic: SisEpidemic) -> tuple[float, float]:
    """The usual work (1e8 is about a second on one core) and memory in bytes of a solve.

    Edges that infect faster than their nodes recover make it slower, which is counted. An R0 near
    the threshold does too, which is not: it can take several times this work.
    """
    coupling = epidemic.coupling
    variables = coupling.sites + coupling.matrix.nnz // (2 if coupling.symmetric else 1)
    strongest = coupling.matrix.data.max() / np.median(epidemic.recovery)
    evaluations = int(_USUAL_EVALUATIONS * np.clip(strongest, 1, 5))
    return work_of(evaluations, variables), memory_of(_USUAL_POINTS, variables)


def work_of(evaluations: int, variables: int) -> float:
    return float(evaluations * (_WORK_PER_EVALUATION + _WORK_PER_VARIABLE * variables))


def memory_of(points: int, variables: int) -> float:
    """Bytes for three trajectories, the two Anderson histories and the work arrays."""
    cells = points * variables
    return cells * (24.0 + 5 * history_depth(cells)) + variables * (
        320 + 8 * history_depth(variables)
    )


def machine_memory() -> float:
    """Bytes of memory in this machine or container, or 8 GB if the system does not say."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ValueError, OSError):  # it reads "max" where there is no limit
        limits.append(int(_CONTAINER_LIMIT.read_text()))
    return min(limits, default=8e9)


def check_memory(needed: float) -> None:
    if needed > (limit := machine_memory()):
        raise InputError(
            f"edge-level theory needs about {needed / 1e9:.3g} GB for this graph, and there are "
            f"{limit / 1e9:.3g} GB; use --theory node"
        )
