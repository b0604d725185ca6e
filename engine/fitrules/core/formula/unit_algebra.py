"""What each operation of a formula does to units, and what to tell an author where it cannot."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace

from fitrules.base.language import Message
from fitrules.base.unit_names import ICE_POINT
from fitrules.base.units import ABSOLUTE, CELSIUS, DIFFERENCE, PLAIN, Unit, conversion_between, parse_unit
from fitrules.core.formula.syntax import FormulaError, parse

_OFFSET_ROUNDING = 0.2
_RADIAN = Unit(1.0, (("rad", 1),), (("rad", 1),))
UNSTATED = replace(PLAIN)
"""The unit of what has no `unit`: a plain number, unless its author forgot."""
EITHER_KELVIN = replace(DIFFERENCE)
"""The K of a format 1 constant, which may be a difference or an absolute temperature."""


@dataclass(frozen=True)
class Term:
    """A part of a formula. Where its unit is None, nothing is known and anything fits."""

    text: str
    unit: Unit | None = None
    is_bare: bool = False
    """It is made of written numbers alone, and takes the unit of what it is set against."""
    value: float | None = None


def bare(text: str, value: float | None = None) -> Term:
    return Term(text, PLAIN, True, value)


def in_formulas(unit: Unit) -> Unit:
    """A radian is a plain number there, since angles come out of ratios and go into them."""
    return replace(unit, dimension=tuple(part for part in unit.dimension if part[0] != str(_RADIAN)))


def described(unit: Unit) -> Message:
    if unit.is_temperature:
        return Message("units.temperature", unit=str(unit))
    if unit.same_as(DIFFERENCE):
        return Message("units.difference")
    return Message("units.plain") if unit.same_as(PLAIN) else Message("units.in", unit=str(unit))


def fits(unit: Unit, wanted: Unit) -> bool:
    if unit is EITHER_KELVIN or wanted is EITHER_KELVIN:
        return all(one.same_as(DIFFERENCE) or one.same_as(ABSOLUTE) for one in (unit, wanted))
    return unit.same_as(wanted)


def require(term: Term, wanted: Unit | None, place: str) -> None:
    """`place` says who wants that unit."""
    if term.unit is None or wanted is None or term.is_bare or fits(term.unit, wanted):
        return
    found, needed, mend = described(term.unit), described(wanted), _mend(term.text, term.unit, wanted)
    if wanted is UNSTATED:
        is_band = isinstance(place, Message) and place.key == "units.band"
        key = "units.mend-state-table" if is_band else "units.mend-state"
        mend = Message(key, unit=str(term.unit), otherwise=mend)
    raise FormulaError(
        "unit-mismatch.needed", term=term.text, found=found, place=place, needed=needed, mend=mend
    )


def alike(text: str, terms: list[Term]) -> Term:
    """Of values that are compared, or that stand in for each other."""
    if all(term.is_bare for term in terms):
        return bare(text)
    first, *others = [term for term in terms if term.unit is not None and not term.is_bare] or [Term("")]
    for other in others:
        if first.unit and other.unit and not fits(other.unit, first.unit):
            raise _disagreement(first, first.unit, other, other.unit)
    return Term(text, first.unit)


def added(text: str, left: Term, right: Term, *, subtracted: bool) -> Term:
    if left.is_bare and right.is_bare:
        return bare(text, _worked_out(operator.sub if subtracted else operator.add, left, right))
    if right.value == 0 or left.value == 0:
        return Term(text, left.unit if right.value == 0 else scaled(right) if subtracted else right.unit)
    first, second = left.unit, right.unit
    if first is None or second is None:
        known = first or second
        is_told = known and known.dimension != DIFFERENCE.dimension and not (left.is_bare or right.is_bare)
        return Term(text, known if is_told else None)
    if not first.measures_as(second):
        raise _unlike_sum(left, first, right, second)
    if not second.is_temperature:
        is_open = second is EITHER_KELVIN and not first.same_as(CELSIUS) and first is not EITHER_KELVIN
        return Term(text, second if is_open else first)
    if subtracted and fits(first, second):
        return Term(text, _step(second))
    if not subtracted and not first.is_temperature:
        return Term(text, second)
    if subtracted:
        raise _disagreement(left, first, right, second)
    raise FormulaError("unit-mismatch.two-temperatures", left=left.text, right=right.text)


def multiplied(text: str, left: Term, right: Term, *, divided: bool) -> Term:
    if left.is_bare and right.is_bare:
        return bare(text, _worked_out(operator.truediv if divided else operator.mul, left, right))
    first, second = scaled(left), scaled(right)
    if first is None or second is None:
        return Term(text)
    if second.same_as(PLAIN):
        return Term(text, left.unit)
    if first.same_as(PLAIN) and not divided:
        return Term(text, right.unit)
    return Term(text, first / second if divided else first * second)


def raised(text: str, base: Term, exponent: Term) -> Term:
    require(exponent, PLAIN, Message("units.exponent"))
    if base.is_bare and exponent.is_bare:
        return bare(text, _worked_out(math.pow, base, exponent))
    unit = scaled(base)
    if unit is None or unit.same_as(PLAIN):
        return Term(text, unit and PLAIN)
    if exponent.value is not None:
        return Term(text, unit**exponent.value)
    if not unit.dimension:
        require(base, PLAIN, Message("units.base"))
    raise FormulaError("unit-mismatch.power", term=base.text, found=described(unit), unit=str(base.unit))


def scaled(term: Term) -> Unit | None:
    """The unit of a factor. A temperature can be one only if it counts from absolute zero."""
    unit = term.unit
    if unit is None or not unit.is_temperature:
        return unit
    if unit.same_as(ABSOLUTE):
        return DIFFERENCE
    absolute = _rewritten(term.text, unit, ABSOLUTE)
    raise FormulaError("unit-mismatch.scaled", term=term.text, unit=str(unit), absolute=absolute)


def _step(scale: Unit) -> Unit:
    """The difference between two temperatures of one scale."""
    return DIFFERENCE if scale.measures_as(DIFFERENCE) else replace(scale, freezing_point=None)


def _worked_out(operation: Callable[[float, float], float], left: Term, right: Term) -> float | None:
    if left.value is None or right.value is None:
        return None
    try:
        value = operation(left.value, right.value)
    except (ArithmeticError, ValueError):
        return None
    return value if math.isfinite(value) else None


def _unlike_sum(left: Term, first: Unit, right: Term, second: Unit) -> FormulaError:
    if not (left.is_bare or right.is_bare):
        return _disagreement(left, first, right, second)
    number, term, unit = (left, right, second) if left.is_bare else (right, left, first)
    if unit.same_as(CELSIUS) and round(number.value or 0) == round(ABSOLUTE.freezing_point or 0):
        return FormulaError("unit-mismatch.offset", term=term.text, number=number.text)
    step = str(_step(unit) if unit.is_temperature else unit)
    return FormulaError(
        "unit-mismatch.bare", term=term.text, found=described(unit), number=number.text, unit=step
    )


def _disagreement(left: Term, first: Unit, right: Term, second: Unit) -> FormulaError:
    is_left_wrong = second.same_as(ABSOLUTE) and first.is_temperature
    mend = _mend(left.text, first, second) if is_left_wrong else _mend(right.text, second, first)
    sides = {"left": left.text, "first": described(first), "right": right.text, "second": described(second)}
    return FormulaError("unit-mismatch.sides", **sides, mend=mend)


def _mend(text: str, unit: Unit, wanted: Unit) -> Message:
    if (
        wanted.same_as(PLAIN)
        and (written := parse_unit(str(unit)))
        and written.dimension == _RADIAN.dimension
    ):
        unit, wanted = written, _RADIAN
    if (change := conversion_between(unit, wanted)) is not None:
        return _converted(text, unit, wanted, change.size / change.target_size)
    for one, other in ((unit, wanted), (wanted, unit)):
        if str(one) in ("C", "F") and other.dimension == DIFFERENCE.dimension:
            return Message("units.mend-degree", unit=str(one))
    if unit.is_temperature != wanted.is_temperature and unit.dimension == wanted.dimension:
        return Message("units.mend-temperature")
    if wanted.same_as(PLAIN):
        return Message("units.mend-number", term=text, unit=str(unit))
    if unit.same_as(PLAIN):
        return Message("units.mend-with-unit", term=text, unit=str(wanted))
    if numbers := _written_divisors(text):
        return Message("units.mend-divisor", number=numbers[0])
    return Message("units.mend-formula")


def _converted(text: str, unit: Unit, wanted: Unit, factor: float) -> Message:
    """A formula that converts by hand fails the check too, and must not be made to convert twice."""
    formula = _rewritten(text, unit, wanted)
    if not unit.is_temperature:
        key = "units.mend-multiplies" if factor >= 1 or not factor else "units.mend-divides"
        return Message(key, formula=formula, factor=max(factor, factor and 1 / factor))
    match parse(text):
        case ast.Call(func=ast.Name(id="kelvin"), args=[inner, *_]) if wanted.same_as(CELSIUS):
            return Message("units.mend-no-kelvin", term=ast.unparse(inner))
    return Message("units.mend-write", formula=formula)


def _written_divisors(text: str) -> list[str]:
    divisors = (
        node.right
        for node in ast.walk(parse(text))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div)
    )
    return [ast.unparse(node) for node in divisors if isinstance(node, ast.Constant)]


def require_offset(offset: Term) -> None:
    """Sources round 273.15 in their own ways, but any other number is a slip."""
    if offset.value is not None and abs(offset.value - ICE_POINT) > _OFFSET_ROUNDING:
        raise FormulaError("unit-mismatch.strange-offset", number=offset.text)


def _rewritten(text: str, unit: Unit, wanted: Unit) -> str:
    if unit.same_as(CELSIUS) and wanted.same_as(ABSOLUTE):
        return f"kelvin({text})"
    return f"convert({text}, '{unit}', '{wanted}')"
