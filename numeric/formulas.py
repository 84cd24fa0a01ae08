"""A model's derived formulas, chosen and written as a user asked."""

from dataclasses import dataclass, replace
from typing import Any

from numeric.errors import InputError
from symbolic.derivations.catalogue import MODELS, derive
from symbolic.derivations.formula import Derivation, Formula
from symbolic.printing import FORMATS, write

_ALIASES = {"nodes": "adjacency", "sis": "adjacency", "well-mixed": "mixed"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Formulas:
    derivation: Derivation
    style: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def written(self, formula: Formula, width: int = 100) -> str:
        return write(formula, self.style, shares=self.derivation.shares, width=width)

    def summary(self) -> dict[str, Any]:
        formulas = self.derivation.formulas
        return {
            "model": self.derivation.model,
            "formulas": {formula.name: self.written(formula) for formula in formulas},
            "steps": {formula.name: formula.step for formula in formulas},
        }


def choose_formulas(model: str, *, style: str, names: tuple[str, ...] = ()) -> Formulas:
    model = _ALIASES.get(model.lower(), model.lower())
    if model not in MODELS:
        raise InputError(f"unknown model {model!r}; choose from {', '.join(MODELS)}")
    if style not in FORMATS:
        raise InputError(f"unknown format {style!r}; choose from {', '.join(FORMATS)}")
    derivation = derive(model)
    by_name = {formula.name: formula for formula in derivation.formulas}
    for name in names:
        if name not in by_name:
            raise InputError(
                f"the {model} model has no formula {name!r}; it has {', '.join(by_name)}"
            )
    if names:
        derivation = replace(derivation, formulas=tuple(by_name[name] for name in names))
    return Formulas(derivation=derivation, style=style)
