"""Run a compiled kernel on ranges of rows in parallel threads. Kernels release the GIL."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeAlias

from numeric.runtime.errors import InputError

# Handing rows to another thread costs about 0.1 ms, which less work than this cannot repay.
_LEAST_WORK = 200_000
# Several pieces a thread even out rows of unequal cost, such as those of hubs.
_PIECES = 8

OverRows: TypeAlias = Callable[..., Any]


def core_count(jobs: int | None) -> int:
    """`jobs`, or by default the number of cores that this process may use."""
    if jobs is not None:
        if jobs < 1:
            raise InputError(f"the number of jobs must be at least 1, not {jobs}")
        return jobs
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def row_pool(jobs: int | None) -> Iterator[OverRows]:
    """Yield `over_rows(kernel, rows, work, *args)`, a parallel loop over `range(rows)`.

    It calls `kernel(*args, first, stop)` on consecutive ranges, and returns their results in order.
    The ranges depend only on `work`, an estimate of the operations, so a sum of the results is the
    same for any number of jobs.
    """
    cores = core_count(jobs)
    with ThreadPoolExecutor(cores) as pool:
        each = pool.map if cores > 1 else map

        def over_rows(kernel: Callable[..., Any], rows: int, work: int, *args: Any) -> list[Any]:
            pieces = min(work // _LEAST_WORK, 2 * _PIECES, rows)
            if pieces < 2:
                return [kernel(*args, 0, rows)]
            edges = [rows * piece // pieces for piece in range(pieces + 1)]
            return list(each(lambda span: kernel(*args, *span), pairwise(edges)))

        yield over_rows
