"""From fractions to whole individuals: class sizes, and who is infected at the start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from numeric.arrays import Floats, Ints
from numeric.errors import InputError
from numeric.models import Model, with_rates
from numeric.networks.coupling import Coupling
from numeric.paths.components import THRESHOLD
from numeric.paths.equilibria import Epidemic

STARTS = ("all", "endemic", "one")


@dataclass(frozen=True, eq=False)
class Start:
    """Fixed `counts`; or each member infected with its site's `chances`, given that one is;
    or, with neither, one individual chosen uniformly."""

    name: str
    counts: Ints | None = None
    chances: Floats | None = None
    widespread: bool = False


def start_of(model: Model, start: str | None = None, infected: Sequence[str] = ()) -> Start:
    if infected and start:
        raise InputError("give either --start or --infected, not both")
    if infected:
        return Start(", ".join(infected) + " infected", _named_counts(model, infected))
    if start in (None, "all"):
        return Start("everyone infected", np.rint(model.sizes).astype(np.int64), widespread=True)
    if start == "one":
        return Start("one random node infected")
    if start != "endemic":
        raise InputError(f"unknown start {start!r}; choose from {', '.join(STARTS)}")
    if model.r0 <= THRESHOLD:
        raise InputError(
            f"R0 = {model.r0:.6g} is not above 1, so there is no endemic state to start in"
        )
    chances = Epidemic(model.coupling, model.recovery).endemic_x
    return Start("the endemic state", chances=chances, widespread=True)


def _named_counts(model: Model, infected: Sequence[str]) -> Ints:
    """A class's label may be repeated, for more of its members."""
    site_of = {label: site for site, label in enumerate(model.structure.labels)}
    counts = np.zeros(len(model.sizes), np.int64)
    for label in infected:
        if label not in site_of:
            some = ", ".join(repr(model.structure.labels[n]) for n in range(min(3, len(counts))))
            raise InputError(f"--infected: there is no label {label!r}; the labels begin {some}")
        counts[site_of[label]] += 1
    return np.minimum(counts, np.rint(model.sizes).astype(np.int64))


def reachable(model: Model, start: Start) -> Ints:
    """The sites that can ever be infected."""
    coupling = model.coupling
    if start.counts is None or start.counts.all():
        return np.arange(coupling.sites)
    graph = coupling.outgoing_graph()
    size = graph.shape[0]
    seeds = sparse.csr_array(np.pad(start.counts, (0, size - coupling.sites))[None].astype(float))
    graph = sparse.vstack([graph, seeds], format="csr")
    graph.resize(size + 1, size + 1)
    graph.eliminate_zeros()
    reached = np.sort(breadth_first_order(graph, size, return_predecessors=False))
    return reached[reached < coupling.sites]


def in_whole_numbers(model: Model) -> Model:
    """Round the classes' sizes, keeping the rate between any two individuals.

    The cumulative sizes are rounded, so that a long tail of small classes keeps its hubs.
    If the infection rate was set by R0, R0 is kept.
    """
    structure, sizes = model.structure, model.sizes
    whole = np.diff(np.floor(np.cumsum(sizes) + 0.5), prepend=0)
    if np.allclose(whole, sizes, rtol=1e-12, atol=1e-9):
        return model
    kept, contacts = np.flatnonzero(whole), structure.contacts
    part, growth = contacts.among(kept), sparse.diags_array(whole[kept] / sizes[kept])
    if part.pool is None:
        contacts = Coupling((part.matrix @ growth).tocsr(), whole[kept], part.symmetric)
    else:
        contacts = Coupling(part.matrix, whole[kept], part.symmetric, (part.pool @ growth).tocsr())
    rounded = replace(
        structure, contacts=contacts, labels=[structure.labels[n] for n in kept.tolist()]
    )
    change = rounded.spectrum.first / structure.spectrum.first
    effect = "beta was set anew for R0" if model.set_by_r0 else "R0 changes with it"
    note = (
        f"Class sizes were rounded to whole nodes, which leaves {len(kept)} of {len(sizes)} "
        f"classes. The leading eigenvalue changes by {change - 1:+.2%}, and {effect}."
    )
    rounded = replace(rounded, notes=(*structure.notes, note))
    beta = model.beta / change if model.set_by_r0 else model.beta
    treatment = None if model.treatment is None else model.treatment[kept]
    return replace(with_rates(rounded, r0=None, beta=beta, alpha=model.alpha), treatment=treatment)
