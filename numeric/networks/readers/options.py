"""What a user can say about a file, over what is detected."""

from dataclasses import dataclass

CONTENTS = ("edges", "matrix", "distribution", "sequence", "correlations")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the flag of the same name."""

    directed: bool = False
    undirected: bool = False  # even if the file says that it is directed
    unweighted: bool = False
    columns: str | None = None  # such as "time,source,target,skip"
    weight: str | None = None  # the name of a column or an attribute
    read_as: str | None = None  # one of CONTENTS
    nodes: int | None = None  # the population of a table of fractions
