"""A model's derived formulas, chosen and written as a user asked, with a network's numbers."""

from dataclasses import dataclass, field, replace
from typing import Any

from numeric.jobs.requests import ModelRequest
from numeric.runtime.errors import InputError
from symbolic.derivations.catalogue import MODELS, derive
from symbolic.derivations.formula import Derivation, Formula
from symbolic.printing import FORMATS, write
from symbolic.substitution import rounded, with_numbers

_ALIASES = {"nodes": "adjacency", "well-mixed": "mixed", "correlated-degree": "correlated"}
_NEAR_EXCESS = 0.2
_ANY_RATE = "N", "lambda", "beta_c", "m", "epsilon", "k", "v", "eta", "zeta"
_ANY_TREATMENT = "N", "beta", "alpha", "m", "epsilon", "k"


@dataclass(frozen=True, eq=False, kw_only=True)
class Formulas:
    """`constants` are a network's scalars, and `numeric` the formulas that they change."""

    derivation: Derivation
    style: str
    network: str | None = None
    constants: dict[str, float] = field(default_factory=dict)
    numeric: dict[str, Formula] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def written(self, formula: Formula, width: int = 100) -> str:
        return write(formula, self.style, shares=self.derivation.shares, width=width)

    def with_numbers(self, name: str, width: int = 100) -> str:
        formula = replace(self.numeric[name], right=rounded(self.numeric[name].right))
        return write(formula, "ascii" if self.style == "python" else self.style, width=width)

    def summary(self) -> dict[str, Any]:
        formulas, numeric = self.derivation.formulas, self.numeric
        return {
            "model": self.derivation.model,
            "formulas": {formula.name: self.written(formula) for formula in formulas},
            "steps": {formula.name: formula.step for formula in formulas},
            "constants": self.constants,
            "with_numbers": {name: self.with_numbers(name) for name in numeric},
            "values": {name: float(f.right) for name, f in numeric.items() if f.right.is_number},
        }


def model_named(name: str) -> str | None:
    model = _ALIASES.get(name.lower(), name.lower())
    return model if model in MODELS else None


def choose_formulas(
    name: str | None,
    *,
    style: str = "unicode",
    names: tuple[str, ...] = (),
    treated: bool = False,
    request: ModelRequest | None = None,
) -> Formulas:
    """With no `name`, the model is the one that suits the request's network, or "adjacency"."""
    if style not in FORMATS:
        raise InputError(f"unknown format {style!r}; choose from {', '.join(FORMATS)}")
    if name is None and request:
        from numeric.jobs.formula_numbers import natural_model

        name = natural_model(request.population())
    model = model_named(name or "adjacency")
    if model is None:
        raise InputError(f"unknown model {name!r}; choose from {', '.join(MODELS)}")
    derivation = derive(model, treated=treated)
    by_name = {formula.name: formula for formula in derivation.formulas}
    for wanted in names:
        if wanted not in by_name:
            raise InputError(
                f"the {model} model has no formula {wanted!r}; it has {', '.join(by_name)}"
            )
    if names:
        derivation = replace(derivation, formulas=tuple(by_name[each] for each in names))
    formulas = Formulas(derivation=derivation, style=style)
    return _for_network(formulas, request, treated) if request else formulas


def _for_network(formulas: Formulas, request: ModelRequest, treated: bool) -> Formulas:
    from numeric.jobs.formula_numbers import KIND_OF, as_seen_by, symbol_values
    from numeric.model.building import build_model

    name, rated = formulas.derivation.model, (request.r0, request.beta) != (None, None)
    model = build_model(
        as_seen_by(name, request.population()),
        kind=KIND_OF.get(name, "degree"),
        **(request.values("r0", "beta") if rated else {"r0": 1}),
        **request.values("alpha", "bins", "locality", "seed"),
    )
    if not model.structure.spectrum.first:
        raise InputError(f"{request.network} has no cycle, so it has no leading eigenvector")
    values, weights = symbol_values(name, model)
    for kept in [_ANY_RATE] * (not rated) + [_ANY_TREATMENT] * treated:
        values = {symbol: value for symbol, value in values.items() if symbol in kept}

    numeric, used = {}, set()
    for formula in formulas.derivation.formulas:
        # In the master equation P is a probability, not the pooled exp(p).
        known = {**values, "P": None} if formula.name == "master_equation" else values
        right = with_numbers(formula.right, known, weights)
        if right != formula.right:
            numeric[formula.name] = replace(formula, right=right)
            used |= set(map(str, formula.right.free_symbols))
    excess = model.r0 - 1
    far = f"At R0 - 1 = {excess:.3g} the near-threshold series do not approximate the action."
    has_series = (
        rated and not treated and any(each.endswith(("series", "weak")) for each in numeric)
    )
    return replace(
        formulas,
        network=model.structure.population.name,
        constants={s: v for s, v in values.items() if s in used and isinstance(v, int | float)},
        numeric=numeric,
        notes=model.notes,
        warnings=model.warnings + (far,) * (has_series and excess > _NEAR_EXCESS),
    )
