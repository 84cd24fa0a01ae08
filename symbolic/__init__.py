"""Models stated as transitions, and what SymPy derives from them."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symbolic.derivations.catalogue import derive

__all__ = ["derive"]


def __getattr__(name: str) -> Any:
    if name != "derive":
        raise AttributeError(f"module 'symbolic' has no attribute {name!r}")
    from symbolic.derivations.catalogue import derive

    return derive
