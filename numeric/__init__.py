"""Networks, path solvers and simulators. Nothing here prints."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from numeric.errors import ConvergenceError, FadeoutError, InputError

if TYPE_CHECKING:
    from numeric.control.allocation import best_treatment
    from numeric.exact.solution import solve_exactly
    from numeric.models import build_model
    from numeric.networks.building import from_networkx
    from numeric.networks.load import load_network
    from numeric.outbreaks.outbreak import outbreak
    from numeric.prediction import predict
    from numeric.simulation.simulation import simulate

__all__ = [
    "ConvergenceError",
    "FadeoutError",
    "InputError",
    "best_treatment",
    "build_model",
    "from_networkx",
    "load_network",
    "outbreak",
    "predict",
    "simulate",
    "solve_exactly",
]

# Loaded on first use, so that a command imports only what it needs.
_HOMES = {
    "best_treatment": "numeric.control.allocation",
    "build_model": "numeric.models",
    "from_networkx": "numeric.networks.building",
    "load_network": "numeric.networks.load",
    "outbreak": "numeric.outbreaks.outbreak",
    "predict": "numeric.prediction",
    "simulate": "numeric.simulation.simulation",
    "solve_exactly": "numeric.exact.solution",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'numeric' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
