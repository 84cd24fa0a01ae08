"""SIS on a population: its sites, who infects whom, and the rates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from numeric.arrays import Floats, Ints
from numeric.errors import InputError
from numeric.networks.coupling import Coupling
from numeric.networks.network import DegreeDistribution, Network, Population, WellMixed
from numeric.networks.spectrum import Spectrum, spectrum

MODEL_KINDS = ("nodes", "degree")


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """How a population enters the equations: its sites, and their contacts per unit of beta."""

    kind: str
    population: Population
    labels: Sequence[str]
    contacts: Coupling
    notes: tuple[str, ...] = ()

    @cached_property
    def spectrum(self) -> Spectrum:
        return spectrum(self.contacts)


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
        return self.structure.population.notes + self.structure.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.structure.population.warnings

    def summary(self) -> dict[str, Any]:
        return {
            "model": self.structure.kind,
            "nodes": self.nodes,
            "sites": len(self.sizes),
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
    seed: int = 0,
) -> Model:
    """Set up SIS with the recovery rate `alpha` and one of `r0` or `beta`.

    `kind` is "nodes" (the default for a graph) or "degree" (for a distribution). `seed` draws
    the graph when the nodes of a distribution are asked for.
    """
    check_rates(r0=r0, beta=beta, alpha=alpha)
    structure = build_structure(population, kind=kind, seed=seed)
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
        raise InputError("give exactly one of --r0 and --beta")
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


def build_structure(population: Population, *, kind: str | None = None, seed: int = 0) -> Structure:
    if kind is None:
        kind = "nodes" if isinstance(population, Network) else "degree"
    if kind not in MODEL_KINDS:
        raise InputError(f"unknown model {kind!r}; choose from {', '.join(MODEL_KINDS)}")
    if isinstance(population, WellMixed):
        if kind == "nodes":
            raise InputError(
                f"a well-mixed population has no graph; use complete:n={population.nodes}"
            )
        everyone = Coupling(sparse.csr_array([[1.0]]), np.array([float(population.nodes)]), True)
        return Structure(kind=kind, population=population, labels=("all",), contacts=everyone)
    if isinstance(population, DegreeDistribution):
        if kind == "degree":
            return _annealed(population)
        from numeric.networks.configuration import draw_graph

        population = draw_graph(population, seed=seed)
    return _each_node(population) if kind == "nodes" else _degree_classes(population)


def _each_node(network: Network) -> Structure:
    incoming = network.adjacency.T.tocsr() if network.directed else network.adjacency
    contacts = Coupling(incoming, np.ones(network.nodes), symmetric=not network.directed)
    return Structure(kind="nodes", population=network, labels=network.labels, contacts=contacts)


def _annealed(distribution: DegreeDistribution) -> Structure:
    degrees = np.asarray(distribution.degrees, dtype=float)
    stubs = degrees * distribution.fractions
    contacts = Coupling(
        sparse.csr_array(degrees[:, None]),
        distribution.nodes * distribution.fractions,
        symmetric=True,
        pool=sparse.csr_array(stubs[None, :] / (stubs.sum() or 1)),
    )
    labels = [f"{degree:.10g}" for degree in degrees]
    return Structure(kind="degree", population=distribution, labels=labels, contacts=contacts)


def _degree_classes(network: Network) -> Structure:
    nodes = _each_node(network).contacts
    degrees = np.column_stack([np.diff(nodes.matrix.indptr), np.diff(network.adjacency.indptr)])
    classes, class_of = np.unique(degrees, axis=0, return_inverse=True)
    return Structure(
        kind="degree",
        population=network,
        labels=[f"in {i} out {o}" if network.directed else str(i) for i, o in classes],
        contacts=lump(nodes, class_of.ravel()),
        notes=("Contact between degree classes is measured from the graph, weights included.",),
    )


def lump(coupling: Coupling, class_of: Ints) -> Coupling:
    """Merge sites into classes, each of whose members has the class's mean contacts."""
    member = sparse.csr_array((np.ones(coupling.sites), (np.arange(coupling.sites), class_of)))
    sizes = coupling.sizes @ member
    average = sparse.diags_array(1 / sizes) @ member.T @ sparse.diags_array(coupling.sizes)
    matrix = (average @ coupling.matrix).tocsr()
    if coupling.pool is None:
        return Coupling((matrix @ member).tocsr(), sizes, coupling.symmetric)
    return Coupling(matrix, sizes, coupling.symmetric, (coupling.pool @ member).tocsr())
