"""Run the Python that `derive` prints, and differentiate a Hamiltonian numerically."""

import inspect

import numpy as np

from tui.views.formulas import formulas_page


class PrintedModule:
    """The printed functions, called with `values` for their symbols.

    `unchecked` holds the formulas that have not been called yet.
    """

    def __init__(self, formulas, sites, values):
        self.names = [each.name for each in formulas.derivation.formulas]
        self.unchecked, self.module = set(self.names), {}
        self.sites, self.values = sites, values
        exec(formulas_page(formulas, steps=True, width=80), self.module)

    def __contains__(self, name):
        return name in self.names

    def __call__(self, name, **given):
        """An array over the sites by which the formula is indexed."""
        self.unchecked.discard(name)
        function, sites, values = self.module[name], range(self.sites), self.values | given
        wanted = inspect.signature(function).parameters
        if self.sites == 1:
            return function(**{key: np.squeeze(values[key])[()] for key in wanted})

        def at(**indices):
            return function(**{key: (values | indices)[key] for key in wanted})

        if "j" in wanted:
            return np.array([[at(i=i, j=j) for j in sites] for i in sites])
        return np.array([at(i=i) for i in sites]) if "i" in wanted else at()


def gradient(function, point):
    """By a complex step, so exact to rounding."""
    steps = 1e-30j * np.eye(point.size).reshape(-1, *point.shape)
    return np.reshape([function(point + step).imag / 1e-30 for step in steps], point.shape)


def hamiltons_equations(energy, x, p, sizes):
    by_x, by_p = gradient(lambda u: energy(u, p), x), gradient(lambda u: energy(x, u), p)
    return by_p / sizes, -by_x / sizes


def contact_arrays(name, model):
    """The values of the arrays in which the formulas of the model `name` write the contacts."""
    contacts, shares = model.structure.contacts.dense, model.sizes / model.nodes
    degrees = contacts.sum(axis=1)
    values = {"k": degrees, "o": contacts / degrees[:, None], "A": contacts, "M": len(shares)}
    values |= {"g": shares, "f": shares, "lambda_": model.structure.spectrum.first}
    if name == "centrality":  # its eta is that of the contacts, whatever the rates
        values["eta"] = model.structure.spectrum.right / np.sqrt(model.nodes)
    return values
