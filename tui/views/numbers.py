"""Numbers as people read them."""

import math


def number(value: float | None, digits: int = 6) -> str:
    if value is None:
        return "-"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def percent(share: float) -> str:
    return f"{number(100 * share, 4)}%"


def with_error(value: float, error: float | None) -> str:
    """The value, to the place of the error's second digit."""
    if not error or not math.isfinite(error):
        return number(value)
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f} ± {error:.{places}f}"


def from_log(logarithm: float, digits: int = 3) -> str:
    """exp(logarithm), which may be far beyond 1e308."""
    if abs(logarithm) < 700:
        rounded = float(f"{math.exp(logarithm):.{digits}g}")
        return number(rounded, max(digits, 5))  # 110, not 1.1e2
    if abs(logarithm) > 1e5:  # the logarithm's own error then exceeds the mantissa
        return f"10^{number(logarithm / math.log(10))}"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    mantissa, _, carry = f"{10**fraction:.{digits - 1}e}".partition("e")
    return f"{mantissa}e{int(exponent) + int(carry)}"
