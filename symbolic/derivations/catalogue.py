"""Which formulas each model has."""

from functools import cache

from symbolic.contacts import CONTACTS
from symbolic.derivations.dynamics import dynamics
from symbolic.derivations.ends import ends
from symbolic.derivations.formula import Derivation
from symbolic.derivations.threshold import threshold
from symbolic.models import SIS

MODELS = tuple(CONTACTS)


@cache
def derive(model: str = "adjacency") -> Derivation:
    """Derive the formulas of one of `MODELS`."""
    if model not in MODELS:
        raise ValueError(f"unknown model {model!r}; choose from {', '.join(MODELS)}")
    contacts = CONTACTS[model]
    formulas = (each for part in (dynamics, ends, threshold) for each in part(SIS, contacts))
    return Derivation(model, contacts.legend, tuple(formulas), contacts.shares)
