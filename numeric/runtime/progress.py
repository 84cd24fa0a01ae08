"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float | None], None]
"""Called often, on the caller's thread, with the stage and the share done if that is known.

To stop the work, raise `KeyboardInterrupt` from it, as Ctrl-C does.
"""


def silent(stage: str, done: float | None) -> None:
    """The default `Progress`."""
