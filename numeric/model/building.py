"""Build a Model from what a person gives."""

import math
from collections.abc import Mapping

from numeric.arrays import Floats
from numeric.io.dynamics_file import DynamicsSource, load_dynamics
from numeric.model.model import Model, check_rates
from numeric.model.structure import Structure, build_structure
from numeric.networks.network import Population
from numeric.runtime.errors import InputError
from symbolic.dynamics.dynamics import Dynamics
from symbolic.dynamics.text import FLAG_PARAMETERS
from symbolic.errors import nearest_name


def build_model(
    population: Population,
    *,
    kind: str | None = None,
    r0: float | None = None,
    beta: float | None = None,
    alpha: float = 1.0,
    bins: int | None = None,
    locality: float | None = None,
    seed: int = 0,
    dynamics: DynamicsSource = "sis",
    parameters: Mapping[str, float] | None = None,
    stages: int = 1,
) -> Model:
    """Set up a disease on a population, with one of `r0` or `beta`."""
    check_rates(r0=r0, beta=beta, alpha=alpha)
    disease = load_dynamics(dynamics, stages)
    structure = build_structure(population, kind=kind, bins=bins, locality=locality, seed=seed)
    return with_rates(structure, disease, parameters or {}, {}, r0=r0, beta=beta, alpha=alpha)


def with_rates(
    structure: Structure,
    dynamics: Dynamics,
    parameters: Mapping[str, float],
    site_values: Mapping[str, Floats],
    *,
    r0: float | None,
    beta: float | None,
    alpha: float,
) -> Model:
    """The model, with its rates checked, and beta set by `r0` if that is given."""
    for name, value in parameters.items():
        if name in FLAG_PARAMETERS:
            raise InputError(f"give {name} as --{name}, not with --set")
        check_parameter(dynamics, name, "--set")
        if not math.isfinite(value):
            raise InputError(f"--set: {name} must be finite, not {value:g}")
    model = Model(
        structure=structure,
        beta=float(1 if beta is None else beta),
        alpha=float(alpha),
        dynamics=dynamics,
        parameters=dict(parameters),
        site_values=site_values,
    )
    model = model if r0 is None else model.with_r0(r0)
    _ = model.epidemic  # a negative or undefined rate is refused now
    return model


def check_parameter(dynamics: Dynamics, name: str, where: str) -> None:
    if name not in dynamics.parameters:
        raise InputError(
            f"{where}: {dynamics.name} has no parameter {name!r}, only "
            + ", ".join(dynamics.parameters)
            + nearest_name(name, dynamics.parameters)
        )
