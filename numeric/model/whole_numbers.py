"""Round the sizes of classes to whole individuals, as the master equation and runs need."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from numeric.arrays import Floats
from numeric.model.model import Model
from numeric.model.structure import Structure
from numeric.networks.coupling import Coupling
from numeric.runtime.errors import InputError


def in_whole_numbers(model: Model) -> Model:
    """Round the classes' sizes, keeping the rate between any two individuals.

    The cumulative sizes are rounded, so that a long tail of small classes keeps its hubs.
    If the infection rate was set by R0, R0 is kept.
    """
    structure, sizes = model.structure, model.sizes
    whole = np.diff(np.floor(np.cumsum(sizes) + 0.5), prepend=0)
    if np.allclose(whole, sizes, rtol=1e-12, atol=1e-9):
        return model
    rounded, kept = resized(structure, whole), np.flatnonzero(whole)
    before, after = structure.spectrum.first, rounded.spectrum.first
    if before and not after:
        raise InputError(
            f"in whole nodes, {structure.population.name} has no one left with any contacts: "
            "its linked classes hold less than one node; raise n"
        )
    effect = "beta was set anew for R0" if model.set_by_r0 else "R0 changes with it"
    note = (
        f"Class sizes were rounded to whole nodes, which leaves {len(kept)} of {len(sizes)} "
        f"classes. The leading eigenvalue changes by {before and after / before - 1:+.2%}, "
        f"and {effect}."
    )
    counted = model.on(replace(rounded, notes=(*structure.notes, note)), kept)
    return counted.with_r0(replace(model, treatment=None).r0) if model.set_by_r0 else counted


def resized(structure: Structure, sizes: Floats) -> Structure:
    """The classes at these sizes, with the same rate between individuals. Empty ones go."""
    kept = np.flatnonzero(sizes)
    part = structure.contacts.among(kept)
    growth = sparse.diags_array(sizes[kept] / part.sizes)
    if part.pool is None:
        contacts = Coupling((part.matrix @ growth).tocsr(), sizes[kept], part.symmetric)
    else:
        contacts = Coupling(part.matrix, sizes[kept], part.symmetric, (part.pool @ growth).tocsr())
    return replace(
        structure, contacts=contacts, labels=[structure.labels[n] for n in kept.tolist()]
    )
