"""A disease stated as arrows between states, and the formulas that SymPy derives from it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symbolic.derivations.catalogue import derive
    from symbolic.dynamics.dynamics import Dynamics

__all__ = ["Dynamics", "derive"]

# Loaded on first use, since SymPy takes a third of a second to import.
_MODULES = {"Dynamics": "symbolic.dynamics.dynamics", "derive": "symbolic.derivations.catalogue"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'symbolic' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
