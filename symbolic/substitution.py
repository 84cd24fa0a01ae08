"""Put a network's numbers into a formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from symbolic.lambdified import ArrayPrinter, sizes
from symbolic.symbols import Mean, SiteSymbol


def with_numbers(expression: sp.Expr, values: Mapping[str, Any], weights: Any) -> sp.Expr:
    """Replace the constants, and the averages, that `values` fixes. `weights` weigh the sites."""
    known = {}
    for mean in expression.atoms(Mean):
        symbols = list(mean.free_symbols)
        if all(str(symbol) in values for symbol in symbols):
            printer = ArrayPrinter({"fully_qualified_modules": True})
            average = sp.lambdify([*symbols, sizes], mean, [{"numpy": np}], printer=printer)
            known[mean] = sp.Float(average(*(values[str(each)] for each in symbols), weights))
    for symbol in expression.atoms(sp.Symbol):
        value = values.get(str(symbol))
        if isinstance(value, int | float) and not isinstance(symbol, SiteSymbol):
            known[symbol] = sp.Integer(value) if isinstance(value, int) else sp.Float(value)
    return expression.xreplace(known)


def rounded(expression: sp.Expr, digits: int = 6) -> sp.Expr:
    if expression.is_polynomial() and len(expression.free_symbols) <= 3:
        expression = sp.expand(expression)
    short = {each: f"{float(each):.{digits}g}" for each in expression.atoms(sp.Float)}
    return expression.xreplace({each: sp.sympify(text) for each, text in short.items()})
