"""The largest inputs accepted. They catch a slip of the keyboard before memory is asked for."""

from numeric.errors import InputError

# Whole numbers are exact in float64 up to 9e15.
MAX_POPULATION = 10**15
MAX_DEGREE = 10**7
MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000
MAX_WEIGHT = 10**9
MAX_FILE_BYTES = 2 * 10**9


def check_graph_size(nodes: int, edges: int) -> None:
    """Refuse a graph that is too large to hold node by node."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"a graph of {count:,} {what} is above the limit of {limit:,}; "
                "a degree distribution or mixed:n=... can describe a population this large"
            )
