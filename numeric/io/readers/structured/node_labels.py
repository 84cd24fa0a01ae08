"""Labels for nodes that a file tells apart by a number or an id."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import overload

from numeric.io.readers.excerpts import quoted_list
from numeric.networks.building import counted


@dataclass(frozen=True)
class LabelsFromOne(Sequence[str]):
    """The labels "1", "2", ..., made only when asked for, except where `names` has one."""

    size: int
    names: Mapping[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.size

    @overload
    def __getitem__(self, position: int) -> str: ...
    @overload
    def __getitem__(self, position: slice) -> list[str]: ...
    def __getitem__(self, position: int | slice) -> str | list[str]:
        if isinstance(position, slice):
            return [self[index] for index in range(self.size)[position]]
        index = range(self.size)[position]
        return self.names.get(index, str(index + 1))

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(self.size))


def distinct_labels(ids: Sequence[str], names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names, with the id added to those that repeat, and the warnings that this calls for."""
    repeated = dict.fromkeys(name for name, count in Counter(names).items() if count > 1)
    if not repeated:
        return list(names), []
    labels = [f"{n} ({i})" if n in repeated else n for i, n in zip(ids, names, strict=True)]
    remedy = "their ids were added to their labels"
    if len(set(labels)) < len(labels):
        labels, remedy = list(ids), "every node is labelled by its id"
    return labels, [
        f"Different nodes share {counted(len(repeated), 'label')} ({quoted_list(repeated)}); "
        f"they were kept apart, and {remedy}."
    ]
