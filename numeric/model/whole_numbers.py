"""Round the sizes of classes to whole individuals, as the master equation and runs need."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from numeric.model.model import Model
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
    kept, contacts = np.flatnonzero(whole), structure.contacts
    part, growth = contacts.among(kept), sparse.diags_array(whole[kept] / sizes[kept])
    if part.pool is None:
        contacts = Coupling((part.matrix @ growth).tocsr(), whole[kept], part.symmetric)
    else:
        contacts = Coupling(part.matrix, whole[kept], part.symmetric, (part.pool @ growth).tocsr())
    rounded = replace(
        structure, contacts=contacts, labels=[structure.labels[n] for n in kept.tolist()]
    )
    if structure.spectrum.first and not rounded.spectrum.first:
        raise InputError(
            f"in whole nodes, {structure.population.name} has no one left with any contacts: "
            "its linked classes hold less than one node; raise n"
        )
    change = rounded.spectrum.first / structure.spectrum.first if structure.spectrum.first else 1
    effect = "beta was set anew for R0" if model.set_by_r0 else "R0 changes with it"
    note = (
        f"Class sizes were rounded to whole nodes, which leaves {len(kept)} of {len(sizes)} "
        f"classes. The leading eigenvalue changes by {change - 1:+.2%}, and {effect}."
    )
    rounded = replace(rounded, notes=(*structure.notes, note))
    counted = model.on(rounded, kept)
    return counted.with_r0(replace(model, treatment=None).r0) if model.set_by_r0 else counted
