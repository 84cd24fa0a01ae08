"""A derived formula, and the set of them that belongs to one model."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Formula:
    """`left` = `right`. `step` says how `right` follows from the formulas before it."""

    name: str
    title: str
    left: sp.Expr
    right: sp.Expr
    step: str


@dataclass(frozen=True)
class Derivation:
    """`shares` names the array that weighs the averages, if sites differ in size."""

    model: str
    legend: str
    formulas: tuple[Formula, ...]
    shares: str | None = None
