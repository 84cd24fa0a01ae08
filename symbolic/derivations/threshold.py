"""A site model just above threshold."""

from collections.abc import Iterator

import sympy as sp

from symbolic.contacts import Contacts
from symbolic.derivations.formula import Formula
from symbolic.expansions import weak_limit
from symbolic.models import SiteModel


def threshold(model: SiteModel, contacts: Contacts) -> Iterator[Formula]:
    weak = weak_limit(model)
    yield Formula(
        "action_weak",
        "Action near threshold",
        sp.Symbol("S_weak"),
        weak.action,
        "To leading order in delta = R0 - 1 the path is straight. Integrate p dx along it.",
    )
