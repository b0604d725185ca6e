"""The one system of units, for a ruleset's formulas and for the headers of a user's tables.

It is not pint, because every start imports it: pint takes longer to load than a whole evaluation.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from fitrules.base.figures import superscript
from fitrules.base.unit_names import CHINESE_PREFIXES, ICE_POINT, NAMES, PREFIXES

ANY_UNIT = "any"
"""Stands for a unit where numbers are taken as they are, whatever their own."""
MAX_LENGTH = 60

Powers = tuple[tuple[str, float], ...]
_SIGNS = str.maketrans(
    {"\u2215": "/", "\u2212": "-", "·": "*", "⋅": "*", "∙": "*", "×": "*", "º": "°", "˚": "°"}
)
_TERM = r"(1e-?\d\d?(?!\d)|1(?!\d))? ?([^\d*/()^-]*?) ?(?:\^? ?(-?\d(?:\.\d+)?))?"


@dataclass(frozen=True)
class Unit:
    size: float = 1.0
    dimension: Powers = ()
    symbols: Powers = ()
    """The units that it is made of, as they were written."""
    freezing_point: float | None = None
    """What it reads at 0 °C, if it is a temperature and not a difference."""

    def __mul__(self, other: "Unit") -> "Unit":
        dimension = tuple(sorted(_merged((*self.dimension, *other.dimension))))
        return Unit(self.size * other.size, dimension, _merged((*self.symbols, *other.symbols)))

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other**-1

    def __pow__(self, power: float) -> "Unit":
        dimension, symbols = (
            _merged((name, own * power) for name, own in part) for part in (self.dimension, self.symbols)
        )
        try:
            return Unit(self.size**power, dimension, symbols)
        except (OverflowError, ZeroDivisionError):
            return Unit(math.inf, dimension, symbols)

    def __str__(self) -> str:
        above = [_raised(name, power) for name, power in self.symbols if power > 0]
        below = [_raised(name, -power) for name, power in self.symbols if power < 0]
        divisor = f"({'·'.join(below)})" if len(below) > 1 else "".join(below)
        return ("·".join(above) or "1") + (divisor and f"/{divisor}")

    @property
    def is_temperature(self) -> bool:
        return self.freezing_point is not None

    def measures_as(self, other: "Unit") -> bool:
        """Whether both have one dimension and one size, as K and °C do."""
        return self.dimension == other.dimension and math.isclose(self.size, other.size, rel_tol=1e-9)

    def same_as(self, other: "Unit") -> bool:
        return self.measures_as(other) and self.freezing_point == other.freezing_point


PLAIN = Unit()
DIFFERENCE = Unit(1.0, (("K", 1),), (("K", 1),))
CELSIUS = replace(DIFFERENCE, symbols=(("°C", 1),), freezing_point=0.0)
ABSOLUTE = replace(DIFFERENCE, symbols=(("K abs", 1),), freezing_point=ICE_POINT)


@dataclass(frozen=True)
class Conversion:
    """From one unit to another: `(value - zero) * size / target_size + target_zero`."""

    size: float = 1.0
    target_size: float = 1.0
    zero: float = 0.0
    target_zero: float = 0.0

    @property
    def changes(self) -> bool:
        return self.size != self.target_size or self.zero != self.target_zero

    def unrounded(self, values: Any) -> Any:
        values = values - self.zero if self.zero else values
        values = values * self.size if self.size != 1 else values
        values = values / self.target_size if self.target_size != 1 else values
        return values + self.target_zero if self.target_zero else values

    def __call__(self, values: Any) -> Any:
        if not self.changes:
            return values
        with np.errstate(over="ignore", invalid="ignore"):
            result = self.unrounded(values)
            # 358.15 K must be 85 °C and not a hair above it, which could lie in another band of a table.
            rounded = np.round(result, 9)
            return np.where(np.abs(result - rounded) <= 1e-15 * (np.abs(result) + self.zero), rounded, result)


def conversion_between(unit: Unit, target: Unit) -> Conversion | None:
    """None if they measure different things, as a temperature and a difference do."""
    if unit.dimension != target.dimension or unit.is_temperature != target.is_temperature:
        return None
    if not all(0 < one.size < math.inf for one in (unit, target)):
        return None
    zeros = (unit.freezing_point or 0.0, target.freezing_point or 0.0)
    zeros = (0.0, 0.0) if unit.same_as(target) else zeros
    # Dividing by 60 is exact where multiplying by its inverse is not.
    up, down = _short(unit.size / target.size), _short(target.size / unit.size)
    if down is not None and (up is None or down > up):
        return Conversion(1.0, down, *zeros)
    return Conversion(up or unit.size / target.size, 1.0, *zeros)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """The unit that a ruleset means by `text`, in which letter case counts."""
    return compose(text, named_unit)


def normalised(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS)
    return " ".join(text.replace("**", "^").split())


def compose(text: str, find: Callable[[str], Unit | None]) -> Unit | None:
    """A product or quotient of the units that `find` knows. All that follows a slash is one divisor."""
    text = normalised(text)
    if len(text) > MAX_LENGTH:
        return None
    if not text or (whole := find(text)) is not None:
        return whole if text else PLAIN
    above, *below = (part.strip() for part in text.split("/"))
    terms = [(term, 1) for term in _unbracketed(above or "1").split("*")]
    for part in below:
        if "*" in _unbracketed(part) == part:  # J/kg·K is written for both of its readings
            return None
        terms += [(term, -1) for term in _unbracketed(part).split("*")]
    unit = PLAIN
    for term, sign in terms:
        if (factor := _term(term.strip(), find)) is None:
            return None
        unit *= factor**sign
    return unit if 0 < unit.size < math.inf else None


def named_unit(name: str) -> Unit | None:
    """One unit, with or without a prefix."""
    return _look_up(name, *_vocabulary())


def usual_units() -> Mapping[str, Unit]:
    """Each spelling of each unit, also with its usual prefixes."""
    return _vocabulary()[0]


def _look_up(name: str, usual: Mapping[str, Unit], prefixable: Mapping[str, Unit]) -> Unit | None:
    squeezed = name.replace(" ", "")
    if squeezed[:1] in PREFIXES and squeezed[1:] in prefixable and squeezed != name:
        return None  # "m K" is no millikelvin
    unit = usual.get(squeezed)
    if unit is None and name[:1] in PREFIXES and name[1:] in prefixable:
        unit = _scaled(prefixable[name[1:]], PREFIXES[name[0]])
    return unit and replace(unit, symbols=((name.replace("μ", "µ"), 1),))


@cache
def _vocabulary() -> tuple[dict[str, Unit], dict[str, Unit]]:
    usual: dict[str, Unit] = {}
    prefixable: dict[str, Unit] = {}
    for name in NAMES:
        symbol, *others = name.spellings.split()
        of = compose(name.of, usual.get) if name.of else Unit(1.0, ((symbol, 1),))
        assert of is not None, name
        unit = Unit(of.size * name.size, of.dimension, (), name.freezing_point)
        usual |= dict.fromkeys((symbol, *others), unit)
        if name.prefixes:
            prefixable[symbol] = unit
            usual |= {prefix + symbol: _scaled(unit, PREFIXES[prefix]) for prefix in name.prefixes}
            chinese = [word for word in others if word[0] >= "\u4e00"]
            for prefix, size in CHINESE_PREFIXES.items():
                usual |= dict.fromkeys((prefix + word for word in chinese), _scaled(unit, size))
    return usual, prefixable


def _term(text: str, find: Callable[[str], Unit | None]) -> Unit | None:
    """A unit with its power and a power of ten before it, as in `mm2` or `1e8 CNY`."""
    if not text or not (found := re.fullmatch(_TERM, text)):
        return None
    factor, name, power = found.groups()
    unit = find(name) if name else None if power else PLAIN
    if unit is None:
        return None
    unit **= float(power or 1)
    return unit if factor in (None, "1") else Unit(float(factor), (), ((factor, 1),)) * unit


def _unbracketed(text: str) -> str:
    return text[1:-1] if text[:1] + text[-1:] == "()" else text


def _scaled(unit: Unit, factor: float) -> Unit:
    return Unit(unit.size * factor, unit.dimension)


def _merged(powers: Iterable[tuple[str, float]]) -> Powers:
    sums: dict[str, float] = {}
    for name, power in powers:
        sums[name] = sums.get(name, 0) + power
    return tuple((name, _tidy(power)) for name, power in sums.items() if not abs(power) < 1e-9)


def _tidy(power: float) -> float:
    """Three thirds are one."""
    return round(power) if math.isfinite(power) and abs(power - round(power)) < 1e-9 else power


def _raised(name: str, power: float) -> str:
    if power == 1:
        return name
    return name + superscript(int(power)) if power in range(10) else f"{name}^{power:g}"


def _short(ratio: float) -> float | None:
    """The ratio without its rounding error, if it has few digits."""
    short = float(f"{ratio:.11g}")
    return short if math.isclose(short, ratio, rel_tol=4e-15) else None
