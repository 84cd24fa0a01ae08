"""Evaluate the edge-level formulas, as `derive` prints them, at a random point of a graph."""

import inspect

import numpy as np

from symbolic.derivations.edge import edge_formulas
from symbolic.printing import PYTHON_PREAMBLE, write


def random_point(linked, seed):
    """x, p, and the matrices c and J, where `linked` marks the pairs. Correlations are strong."""
    rng, size = np.random.default_rng(seed), len(linked)
    x, p = rng.uniform(0.05, 0.95, size), rng.normal(0, 0.7, size)
    low, high = np.maximum(x + x[:, None] - 1, 0), np.minimum(x, x[:, None])
    share, momenta = (np.triu(rng.uniform(0.05, 0.95, linked.shape), 1) for _ in range(2))
    c = np.where(linked, low + (share + share.T) * (high - low), np.outer(x, x))
    return {"x": x, "p": p, "c": c, "J": linked * (momenta + momenta.T - 0.3)}


def printed_values(dynamics, values, varying=()):
    """Each formula's value by its name. Each may use the left sides of those before it."""
    values, found, module = dict(values, N=len(values["x"])), {}, {}
    exec(PYTHON_PREAMBLE, module)
    for formula in edge_formulas(dynamics, varying):
        exec(write(formula, "python"), module)
        function = module[formula.name]
        wanted = inspect.signature(function).parameters
        indices = [name for name in "ij" if name in wanted]
        result = np.empty([values["N"]] * len(indices))
        for at in np.ndindex(result.shape):
            given = values | dict(zip(indices, at, strict=True))
            result[at] = function(**{name: given[name] for name in wanted})
        found[formula.name] = values[str(getattr(formula.left, "base", formula.left))] = result
    return found
