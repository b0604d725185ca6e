"""Numbers as people read them."""

import math


def figure(value: float, digits: int = 7) -> str:
    """A number for people to read."""
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def superscript(exponent: int) -> str:
    return str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def percent(fraction: float) -> str:
    return "< 0.01 %" if 0 < fraction < 1e-4 else f"{100 * fraction:.2f} %"
