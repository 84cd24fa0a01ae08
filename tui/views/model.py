"""The lines that open every report on a model."""

import math

from numeric.model.model import Model
from numeric.networks.building import counted
from tui.views.numbers import number
from tui.views.report import Fact
from tui.views.timeline import timeline_facts


def model_title(job: str, model: Model) -> str:
    return f"{job} on {model.structure.population.name}"


def model_facts(model: Model, *, typical: bool = False) -> list[Fact]:
    """`typical` says that the model is one draw of uncertain parameters."""
    kind, sites = model.structure.kind, len(model.sizes)
    grouping = {
        "nodes": "modelled one by one",
        "degree": f"in {sites:,} degree classes" if sites > 1 else "well mixed",
        "groups": f"in {counted(sites, 'group')}",
        "centrality": f"in {counted(sites, 'bin')} of centrality",
        "pair": f"with their links, locality {number(model.structure.locality)}",
    }[kind]
    rates = f"β = {number(model.beta, 4)}" + f", α = {number(model.alpha, 4)}" * model.uses_alpha
    rates += ", with the plan" * (model.without_plan is not model) + ", in a typical draw" * typical
    values = [f"{name} = {number(value, 4)}" for name, value in model.shared_parameters.items()]
    values += [f"{name} by node" for name in model.site_values]
    about = f"infected: {', '.join(model.dynamics.infected)}", ", ".join(values)
    excess = max(abs(model.r0 - 1), 1e-9)  # near threshold, R0 - 1 is what matters
    r0_digits = 4 if typical else max(4, 2 - math.floor(math.log10(excess)))
    return [
        Fact("Disease", model.dynamics.name, "; ".join(filter(None, about))),
        Fact("Model", counted(model.nodes, "node"), grouping),
        Fact("R0", number(model.r0, r0_digits), rates),
        *timeline_facts(model),
        _unit_fact(model),
    ]


def budget_unit(model: Model, *, per_node: bool) -> str:
    """What a budget of treatment counts. `per_node` counts a class's rate for each member."""
    rate = f"extra recoveries per {(model.unit or 'time unit').removesuffix('s')}"
    if per_node or model.is_graph:
        return f"{rate} in all, as the sum of everyone's rates"
    return f"{rate} for each infected person" + ", summed over the classes" * (len(model.sizes) > 1)


def vaccinated_left_out(model: Model) -> bool:
    return model.without_plan.nodes > model.nodes


def _unit_fact(model: Model) -> Fact:
    if model.unit:
        return Fact("Time unit", model.unit, "of the rates, and of times in JSON and CSV")
    if model.uses_alpha and model.alpha == 1:
        return Fact("Time unit", "1/α", "α is the rate of recovery")
    return Fact("Time unit", "that of the rates")
