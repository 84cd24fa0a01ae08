"""SIS on a population: its sites, who infects whom, and the rates."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from numeric.arrays import Floats
from numeric.errors import InputError
from numeric.networks.coupling import Coupling
from numeric.networks.network import Population
from numeric.networks.spectrum import Spectrum, spectrum
from numeric.structures import Structure, build_structure


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A structure with its rates. Site i recovers at `alpha + treatment[i]`."""

    structure: Structure
    beta: float
    alpha: float
    treatment: Floats | None = None
    set_by_r0: bool = False

    @property
    def sizes(self) -> Floats:
        return self.structure.contacts.sizes

    @cached_property
    def coupling(self) -> Coupling:
        return self.structure.contacts.scaled(self.beta)

    @cached_property
    def recovery(self) -> Floats:
        untreated = np.full(len(self.sizes), self.alpha)
        return untreated if self.treatment is None else untreated + self.treatment

    @cached_property
    def spectrum(self) -> Spectrum:
        """Of the next-generation matrix, whose first eigenvalue is R0."""
        if self.treatment is not None:
            return spectrum(self.coupling, self.recovery)
        plain, factor = self.structure.spectrum, self.beta / self.alpha
        return replace(plain, first=plain.first * factor, second=plain.second * factor)

    @property
    def r0(self) -> float:
        return self.spectrum.first

    @property
    def is_graph(self) -> bool:
        """Whether each site is one node."""
        return self.structure.kind == "nodes"

    @property
    def nodes(self) -> int:
        return self.structure.population.nodes

    @property
    def notes(self) -> tuple[str, ...]:
        return self.structure.all_notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.structure.all_warnings

    def summary(self) -> dict[str, Any]:
        return {
            "model": self.structure.kind,
            "nodes": self.nodes,
            "sites": len(self.sizes),
            "spectral_gap": self.structure.spectral_gap,
            "r0": self.r0,
            "beta": self.beta,
            "alpha": self.alpha,
        }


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
) -> Model:
    """Set up SIS with the recovery rate `alpha` and one of `r0` or `beta`.

    `kind` is "nodes" (the default for a graph), "degree" (for a distribution), "centrality" or
    "pair". `seed` draws the graph when the nodes of a distribution are needed.
    """
    check_rates(r0=r0, beta=beta, alpha=alpha)
    structure = build_structure(population, kind=kind, bins=bins, locality=locality, seed=seed)
    return with_rates(structure, r0=r0, beta=beta, alpha=alpha)


def with_rates(
    structure: Structure, *, r0: float | None, beta: float | None, alpha: float
) -> Model:
    set_by_r0 = beta is None
    if beta is None:
        assert r0 is not None
        require_cycle(structure)
        beta = r0 * alpha / structure.spectrum.first
    return Model(structure=structure, beta=float(beta), alpha=float(alpha), set_by_r0=set_by_r0)


def check_rates(*, r0: float | None, beta: float | None, alpha: float) -> None:
    if (r0 is None) == (beta is None):
        raise InputError("give exactly one of --r0 and --beta, such as --r0 2")
    for name, value in {"r0": r0, "beta": beta}.items():
        if value is not None and not 0 <= value < math.inf:
            raise InputError(f"{name} must be finite and not negative, but it is {value:g}")
    if not 0 < alpha < math.inf:
        raise InputError(f"the recovery rate alpha must be finite and positive, not {alpha:g}")


def require_cycle(structure: Structure) -> None:
    if structure.spectrum.first == 0:
        raise InputError(
            f"{structure.population.name} has no cycle, so no infection can return to a node: "
            "R0 is 0 at any rate, and there is no endemic state"
        )
