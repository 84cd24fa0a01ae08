"""The `derive` command's job: choose a model's formulas, and put a network's numbers into them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from numeric.io.dynamics_file import load_dynamics
from numeric.jobs.requests import ModelRequest
from numeric.runtime.errors import InputError
from symbolic.derivations.catalogue import derive, model_named
from symbolic.derivations.formula import Derivation, Formula
from symbolic.derivations.notation import dependents, treated_parameters
from symbolic.derivations.seasons import grows_on_average
from symbolic.dynamics.dynamics import Dynamics
from symbolic.errors import nearest_name
from symbolic.printing import FORMATS, write
from symbolic.substitution import rounded, with_numbers

if TYPE_CHECKING:
    from numeric.model.model import Model

_SERIES_REACH = 0.2  # the R0 - 1 up to which the series near threshold are fair
_FREE_OF_RATES = "N", "lambda", "beta_c", "m", "epsilon", "k", "v", "eta", "zeta"
_FREE_OF_TREATMENT = "N", "m", "epsilon", "k"


@dataclass(frozen=True, eq=False, kw_only=True)
class Formulas:
    """A derivation, to be written in `style`.

    `constants` are the symbols whose values are known, and `numeric` holds, by name, the formulas
    that change when those are put in.
    """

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
            "legend": self.derivation.legend,
            "formulas": {formula.name: self.written(formula) for formula in formulas},
            "steps": {formula.name: formula.step for formula in formulas},
            "left_out": self.derivation.left_out,
            "constants": self.constants,
            "with_numbers": {name: self.with_numbers(name) for name in numeric},
            "values": {name: float(f.right) for name, f in numeric.items() if f.right.is_number},
        }


def choose_formulas(
    name: str | None,
    *,
    style: str = "unicode",
    names: tuple[str, ...] = (),
    treated: bool = False,
    request: ModelRequest | None = None,
) -> Formulas:
    """The formulas of the model `name` for the request's disease; only `names`, if any are given.

    The request's network may be "". With no `name`, the model is the one that suits the network,
    or else "adjacency".
    """
    request = request or ModelRequest(network="")
    request.refuse_ranges()
    if request.schedule:
        raise InputError("a schedule is a table and not a formula; write the rate with t instead")
    if style not in FORMATS:
        raise InputError(f"unknown format {style!r}; choose from {', '.join(FORMATS)}")
    if request.network:
        formulas = _for_network(name, request, style, treated)
    else:
        formulas = _without_network(name or "adjacency", request, style, treated)
    derivation = formulas.derivation
    known = [formula.name for formula in derivation.formulas]
    for wanted in names:
        if wanted not in known:
            hint = nearest_name(wanted, known) or "."
            raise InputError(
                f"the {derivation.model} model has no formula {wanted!r}{hint} "
                + " ".join((f"It has {', '.join(known)}.", *derivation.left_out))
            )
    if names:
        derivation = replace(derivation, formulas=tuple(derivation[each] for each in names))
    numeric = {key: each for key, each in formulas.numeric.items() if key in (names or known)}
    used = {str(symbol) for key in numeric for symbol in derivation[key].right.free_symbols}
    has_series = any(key.endswith(("series", "weak")) for key in numeric)
    excess = formulas.constants.get("delta", 0)
    far = f"At R0 - 1 = {excess:.3g} the near-threshold series do not approximate the action."
    return replace(
        formulas,
        derivation=derivation,
        numeric=numeric,
        constants={symbol: value for symbol, value in formulas.constants.items() if symbol in used},
        notes=formulas.notes + derivation.left_out * (not names),
        warnings=formulas.warnings + (far,) * (has_series and excess > _SERIES_REACH),
    )


def _without_network(name: str, request: ModelRequest, style: str, treated: bool) -> Formulas:
    """Only the values of `--set` are put in."""
    if (request.r0, request.beta, request.prevalence) != (None, None, None):
        raise InputError("rates need a network, as in: fadeout derive mixed mixed:n=200 --r0 2")
    if request.node_values:
        raise InputError("--node-values needs the network to which its labels belong")
    dynamics, given = load_dynamics(request.dynamics, request.stages), request.parameters()
    derivation = derive(name, dynamics=dynamics, treated=treated, parameters=given)
    for each in given:
        if each not in dynamics.parameters[2:]:
            hint = nearest_name(each, dynamics.parameters[2:])
            hint = f"; {each} is a state" if each in dynamics.states else hint
            raise InputError(f"--set: {dynamics.name} has no parameter {each!r} to set{hint}")
    dynamics.check_arithmetic(given)
    values = {symbol: given[own] for symbol, own in derivation.parameters.items() if own in given}
    warnings = dynamics.warnings + _flags_without_network(request)
    formulas = Formulas(derivation=derivation, style=style, notes=dynamics.notes, warnings=warnings)
    return _substituted(formulas, values, None)


def _flags_without_network(request: ModelRequest) -> tuple[str, ...]:
    return tuple(
        f"--{each.name.replace('_', '-')} has no effect without a network."
        for each in fields(request)
        if each.name not in ("network", "dynamics", "set", "stages")
        and getattr(request, each.name) != each.default
    )


def _for_network(name: str | None, request: ModelRequest, style: str, treated: bool) -> Formulas:
    from numeric.jobs.formula_numbers import model_for, natural_model, symbol_values
    from numeric.model.rates import parameter_values

    name = name or natural_model(request.population())
    name = model_named(name) or derive(name).model  # which refuses an unknown one
    has_rates = (request.r0, request.beta, request.prevalence) != (None, None, None)
    model = model_for(name, request if has_rates else replace(request, r0=1))
    derivation = derive(
        name,
        dynamics=model.dynamics,
        treated=treated,
        varying=model.site_values,
        parameters=request.parameters(),
    )
    values, weights = symbol_values(name, model)
    for kept in [_FREE_OF_RATES] * (not has_rates) + [_FREE_OF_TREATMENT] * treated:
        values = {symbol: value for symbol, value in values.items() if symbol in kept}
    unknown = _open_parameters(model.dynamics, has_rates, treated) | set(model.site_values)
    resolved = parameter_values(model.dynamics, model.values)
    model.dynamics.check_arithmetic({n: float(v) for n, v in resolved.items() if not v.ndim})
    for symbol, own in derivation.parameters.items():
        values.pop(symbol, None)  # a parameter may be called what another model calls its own
        if own in resolved and own not in unknown and not resolved[own].ndim:
            values[symbol] = float(resolved[own])
    formulas = Formulas(
        derivation=derivation,
        style=style,
        network=model.structure.population.name,
        notes=model.notes,
        warnings=model.warnings,
    )
    formulas = _substituted(formulas, values, weights)
    if request.alpha != ModelRequest.alpha and not has_rates and "beta_c" not in formulas.constants:
        idle = "--alpha has no effect on the formulas without --r0 or --beta."
        formulas = replace(formulas, warnings=(*formulas.warnings, idle))
    return _with_doubts(formulas, model) if has_rates and not treated else formulas


def _with_doubts(formulas: Formulas, model: "Model") -> Formulas:
    """Without numbers for an endemic state that the model does not have at these rates."""
    from numeric.model.equilibria import endemic_state

    numeric, warnings = formulas.numeric, list(formulas.warnings)
    weak = numeric.get("action_weak")
    if weak and weak.right.is_negative:
        warnings.append("The bifurcation is backward, so the formulas near threshold do not hold.")
    seasonal = numeric.get("action_seasonal")
    if seasonal and seasonal.right.is_number and not grows_on_average(numeric["x_rate"].right):
        numeric = {name: each for name, each in numeric.items() if each is not seasonal}
        warnings.append("At the mean rates there is no endemic state, and so no action to change.")
    if any("endemic" in name for name in numeric):
        endemic = endemic_state(model.epidemic)
        if endemic.x is None:
            numeric = {name: each for name, each in numeric.items() if "endemic" not in name}
            warnings.append(f"There is no endemic state: {endemic.obstacle}.")
    return replace(formulas, numeric=numeric, warnings=tuple(warnings))


def _open_parameters(dynamics: Dynamics, has_rates: bool, treated: bool) -> set[str]:
    """Those whose values are not known: without a rate of infection, or under a free treatment."""
    if not has_rates:
        return set(dependents(dynamics, ["beta", "alpha"]))
    return set(treated_parameters(dynamics)[1:] if treated else ())


def _substituted(formulas: Formulas, values: Mapping[str, Any], weights: Any) -> Formulas:
    values, numeric = dict(values), {}
    for formula in formulas.derivation.formulas if values else ():
        # In the master equation P is a probability, not the weighted mean of exp(p).
        known = {**values, "P": None} if formula.name == "master_equation" else values
        right = with_numbers(formula.right, known, weights)
        if right is not None and right != formula.right:
            numeric[formula.name] = replace(formula, right=right)
            if formula.name == "endemic_force" and right.is_number:
                values[str(formula.left)] = float(right)
    scalars = {name: value for name, value in values.items() if isinstance(value, int | float)}
    return replace(formulas, constants=scalars, numeric=numeric)
