"""How a result shows itself in a REPL or a notebook.

numeric knows no screen, so `import fadeout` names the module that draws. Until then a result
prints as its main numbers.
"""

from importlib import import_module
from os import PathLike
from typing import Any, ClassVar

from numeric.runtime.errors import InputError


class Displayable:
    """The base of results. `command` is the command that gives the same result."""

    command: ClassVar[str]
    presenter: ClassVar[str | None] = None

    def __init_subclass__(cls) -> None:
        # Set on the class itself, or @dataclass would write a repr of every array.
        cls.__repr__ = Displayable.__repr__  # type: ignore[method-assign]

    def summary(self) -> dict[str, Any]:
        """The numbers, under the keys of the command's JSON."""
        raise NotImplementedError

    def table(self) -> dict[str, list[Any]]:
        """The series that `--csv` saves, by column. `pandas.DataFrame` takes it as it is."""
        return self._presenter().table(self)

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """The plots as a Matplotlib figure, which is also saved if a `path` is given."""
        return self._presenter().plot(self, path)

    def __repr__(self) -> str:
        if self.presenter:
            return self._presenter().as_text(self)
        numbers = {k: v for k, v in self.summary().items() if isinstance(v, int | float)}
        return f"{type(self).__name__}({', '.join(f'{k}={v:.6g}' for k, v in numbers.items())})"

    def _repr_html_(self) -> str | None:
        return self._presenter().as_html(self) if self.presenter else None

    def _presenter(self) -> Any:
        if self.presenter is None:
            raise InputError("tables and plots are drawn by the package: `import fadeout` first")
        return import_module(self.presenter)
