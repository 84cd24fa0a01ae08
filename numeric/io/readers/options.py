"""The flags that say how to read a file. They override what is detected."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from numeric.io.readers.code_pages import character_set
from numeric.networks.limits import MAX_POPULATION
from numeric.runtime.arguments import wrong_type
from numeric.runtime.errors import InputError

# Formats whose content may not tell them from a table of edges, and the suffixes that do.
FORMAT_OF_SUFFIX = {
    ".adjlist": "adjacency-list",
    ".sif": "sif",
    ".tgf": "tgf",
    ".lgl": "lgl",
    **dict.fromkeys((".g6", ".s6", ".graph6", ".sparse6"), "graph6"),
}
CONTENTS = (
    *("edges", "matrix", "groups", "distribution", "sequence", "correlations"),
    *dict.fromkeys(FORMAT_OF_SUFFIX.values()),
)
ROLES = ("source", "target", "weight", "time", "skip")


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
    ignore_node: tuple[str, ...] = ()  # with "" among them, no label is questioned as a marker
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        self._check_types()
        if self.directed and self.undirected:
            raise InputError("--directed and --undirected contradict each other; give one")
        if self.weight is not None and self.unweighted:
            raise InputError("--weight and --unweighted contradict each other; give one")
        if self.weight is not None and not self.weight.strip():
            raise InputError("--weight needs the name of a column or an attribute")
        if self.read_as not in (None, *CONTENTS):
            raise InputError(f"--read-as is one of {', '.join(CONTENTS)}, not {self.read_as!r}")
        if self.nodes is not None and not (
            isinstance(self.nodes, Integral) and 1 <= self.nodes <= MAX_POPULATION
        ):
            raise InputError(f"--nodes must be a whole number from 1 to {MAX_POPULATION:,}")
        if self.columns is not None:
            self._check_columns()
        if self.read_as not in (None, "edges"):
            self.refuse(f"--read-as {self.read_as}", "columns")
        if self.encoding is not None and character_set(self.encoding) is None:
            raise InputError(
                f"--encoding: {self.encoding!r} is no known encoding; some are utf-8, cp1252 "
                "(Western), cp1250 (Central European), cp1254 (Turkish) and cp1251 (Cyrillic)"
            )

    @property
    def roles(self) -> tuple[str, ...]:
        """The entries of `columns`, each one of ROLES."""
        return tuple((self.columns or "").lower().replace(",", " ").split())

    def refuse(self, subject: str, *fields: str) -> None:
        """Raise InputError if one of `fields` was given, as it means nothing for `subject`."""
        for field in fields:
            if getattr(self, field) not in (None, False, ()):
                raise InputError(f"--{field.replace('_', '-')} does not apply to {subject}")

    def _check_types(self) -> None:
        for name in "directed", "undirected", "unweighted":
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise wrong_type(name, "True or False", value)
        for name in "columns", "weight", "read_as", "encoding", "sheet":
            if not isinstance(value := getattr(self, name), str | None):
                raise wrong_type(name, "a string", value)

    def _check_columns(self) -> None:
        roles = self.roles
        for role in roles:
            if role not in ROLES:
                raise InputError(
                    f"--columns gives each column one of the roles {', '.join(ROLES)}; "
                    f"{role!r} is none of them"
                )
        if roles.count("weight") > 1:
            raise InputError("--columns names weight twice")
        if "source" not in roles or "target" not in roles:
            raise InputError("--columns needs a source and a target, as in time,source,target")
        if roles.count("source") != roles.count("target"):
            raise InputError("--columns must name source and target equally often")
        if "weight" in roles and self.weight is not None:
            raise InputError("--columns and --weight both name the weight; give one")
