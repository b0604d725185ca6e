"""Units as people write them in headers and cells: in any letter case, and some with two meanings."""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache

from fitrules.base.unit_names import ALSO_MEANS, ICE_POINT, THINGS
from fitrules.base.units import (
    ABSOLUTE,
    PLAIN,
    Conversion,
    Unit,
    compose,
    conversion_between,
    named_unit,
    parse_unit,
    usual_units,
)

# What else a header may be taken to state unasked. Any other quotient is more likely a date, or N/A.
_COMMON_COMPOUNDS = "m2 m/s2 K/W J/K 1/K V/K g/m3 W/m2"
# As the end of a name these are subscripts, as in T_J and I_N.
_SUBSCRIPTS = frozenset({"J", "N", "rev", "bar", "ft", "欧", "牛"})
_RARE_PREFIXES = ("p", "n")
_NAME = re.compile(r"[^\d*/()^.-]+")
_MAX_READINGS = 64


@lru_cache(maxsize=4096)
def stated_conversion(stated: str, wanted: str) -> Conversion | None:
    """From the unit that a user states to that of a field, or None if there is no one way."""
    # In a format 1 ruleset, C may be degrees.
    for target in filter(None, (parse_unit(wanted), parse_unit("°C") if wanted == "C" else None)):
        for readings in _readings(stated):
            ways = {_way(unit, target) for unit in readings} - {None}
            if ways:
                return ways.pop() if len(ways) == 1 else None
    return None


@lru_cache(maxsize=4096)
def looks_like_unit(text: str) -> bool:
    """Whether `text` is a unit beyond doubt, where it could as well be a part of a name."""
    if text.upper() in _SUBSCRIPTS or text.lower() in _SUBSCRIPTS or text.count("/") > 1:
        return False
    if text == "1" or text in usual_units():
        return True
    if spellings := _by_folded_spelling().get(text.casefold()):
        # PF is a power factor, and NA is no current.
        return any(not _has_rare_prefix(spelling) for spelling in spellings)
    common = {unit.dimension for unit in map(parse_unit, _COMMON_COMPOUNDS.split()) if unit}
    is_compound = "/" in text or text[-1:].isdigit()
    return is_compound and any(
        unit.dimension in common or text.casefold() in ("1/h", "/h", "1/s")
        for readings in _readings(text)
        for unit in readings
    )


def _has_rare_prefix(spelling: str) -> bool:
    return spelling != "ns" and spelling.startswith(_RARE_PREFIXES) and spelling[1:] in usual_units()


def _readings(text: str) -> Iterator[list[Unit]]:
    """Letter case is overlooked unless it tells two units apart, as in mW and MW."""
    for meanings in (_exact_meanings, _meanings_in_any_case):
        yield list(_compounds(text, meanings))
    yield list(filter(None, [parse_unit(text)]))


def _compounds(text: str, meanings: Callable[[str], list[Unit]]) -> Iterator[Unit]:
    names = [name for name in dict.fromkeys([text, *_NAME.findall(text)]) if meanings(name)]
    for choice in itertools.islice(itertools.product(*map(meanings, names)), _MAX_READINGS):
        if unit := compose(text, dict(zip(names, choice, strict=True)).get):
            yield unit


def _way(unit: Unit, target: Unit) -> Conversion | None:
    if not unit.dimension and not _are_like_ratios(unit, target):
        return None
    if target.is_temperature and not unit.is_temperature:
        unit = replace(unit, freezing_point=ICE_POINT / unit.size)
    elif not target.is_temperature and not unit.same_as(ABSOLUTE):
        unit = replace(unit, freezing_point=None)
    return conversion_between(unit, target)


def _are_like_ratios(unit: Unit, target: Unit) -> bool:
    """Hours a year are no plain number, and a count is no percentage."""
    if target.size < 1 and str(unit).casefold() in THINGS.split():
        return False
    parts, target_parts = (
        {(named_unit(name) or PLAIN).dimension for name, _ in one.symbols} - {()} for one in (unit, target)
    )
    return parts == target_parts


def _exact_meanings(name: str) -> list[Unit]:
    spellings = [name, ALSO_MEANS[name]] if name in ALSO_MEANS else [name]
    return [unit for spelling in spellings if spelling in usual_units() and (unit := named_unit(spelling))]


def _meanings_in_any_case(name: str) -> list[Unit]:
    spellings = _by_folded_spelling().get(name.casefold(), ())
    return [unit for spelling in spellings for unit in _exact_meanings(spelling)]


@cache
def _by_folded_spelling() -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for spelling in usual_units():
        spellings.setdefault(spelling.casefold(), []).append(spelling)
    return spellings
