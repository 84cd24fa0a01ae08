"""The largest inputs accepted. They catch a typing mistake before memory is allocated."""

from numeric.runtime.errors import InputError

# Whole numbers are exact in float64 up to 9e15.
MAX_POPULATION = 10**15
MAX_DEGREE = 10**7
MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000
MAX_WEIGHT = 10**9
MAX_FILE_BYTES = 2 * 10**9
# Edge lists pack about 4 to 1 and XML 20 to 1. Past LARGE_FILE_BYTES, far more is a bomb.
LARGE_FILE_BYTES = 200 * 10**6
MAX_PACKING_RATIO = 500


def check_graph_size(nodes: int, edges: int) -> None:
    """Refuse a graph that is too large to hold node by node."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"a graph of {count:,} {what} is above the limit of {limit:,}; "
                "a degree distribution or mixed:n=... can describe a population this large"
            )


def check_unpacked_size(unpacked: int, packed: int, name: str) -> None:
    """Refuse a file that is too large, or whose `packed` bytes expand implausibly to `unpacked`."""
    if unpacked > MAX_FILE_BYTES:
        raise InputError(f"{name} holds more than the limit of {MAX_FILE_BYTES:,} bytes")
    if unpacked > max(LARGE_FILE_BYTES, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"{name} unpacks to more than {LARGE_FILE_BYTES:,} bytes, and past the limit of "
            f"{MAX_PACKING_RATIO} to 1; if it is a network, unpack it first"
        )
