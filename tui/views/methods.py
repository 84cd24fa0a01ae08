"""The methods behind an answer, in plain words."""

from numeric.estimators.master_equation import MASTER_EQUATION
from tui.views.report import Fact

# By a word of the method's name: what to call it, and what it does.
_SIMULATIONS = {
    "tilted": (
        "tilted runs",
        "the rates are tilted along the likeliest route to extinction, and the runs are "
        "weighted and resampled to make up for it",
    ),
    "splitting": (
        "splitting",
        "runs that come near extinction are copied, and weighted to make up for it",
    ),
    "direct": ("direct runs", "the epidemic is run many times at its true rates"),
}
_THEORIES = {
    "node-level": "an approximation that takes neighbours to be independent",
    "edge-level": "an approximation that keeps the correlation of neighbours",
}


def is_simulation(method: str) -> bool:
    return any(word in method for word in _SIMULATIONS)


def method_name(method: str) -> str:
    """A result's "direct" is "direct runs", and its "tilted" is "tilted runs"."""
    return _SIMULATIONS[method][0] if method in _SIMULATIONS else method


def method_fact(method: str, name: str = "Method") -> Fact:
    if method == MASTER_EQUATION:
        return Fact(name, method, "solved for the chance of every state, with no sampling")
    for word, (_, meaning) in _SIMULATIONS.items():
        if word in method:
            return Fact(name, f"simulation by {method_name(method)}", meaning)
    meanings = (meaning for word, meaning in _THEORIES.items() if word in method)
    return Fact(name, method, next(meanings, "an approximation"))
