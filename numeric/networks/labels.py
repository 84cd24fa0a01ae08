"""Labels of generated graphs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload


@dataclass(frozen=True)
class NumberLabels(Sequence[str]):
    """The labels "0", "1", ..., made only when asked for."""

    size: int

    def __len__(self) -> int:
        return self.size

    @overload
    def __getitem__(self, position: int) -> str: ...
    @overload
    def __getitem__(self, position: slice) -> list[str]: ...
    def __getitem__(self, position: int | slice) -> str | list[str]:
        if isinstance(position, slice):
            return [str(number) for number in range(self.size)[position]]
        return str(range(self.size)[position])

    def __iter__(self) -> Iterator[str]:
        return map(str, range(self.size))

    def __contains__(self, label: object) -> bool:
        return (
            isinstance(label, str)
            and label.isdecimal()
            and len(label) <= len(str(self.size))
            and str(int(label)) == label
            and int(label) < self.size
        )

    def index(self, value: str, start: int = 0, stop: int | None = None) -> int:
        if value not in self or int(value) not in range(self.size)[start:stop]:
            raise ValueError(f"{value!r} is not a label")
        return int(value)
