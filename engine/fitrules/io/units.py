"""The units that people state in headers and cells, and their conversion to a field's unit."""

import re
from functools import lru_cache

from fitrules.base.language import Message
from fitrules.base.unit_reading import looks_like_unit, stated_conversion
from fitrules.base.units import ANY_UNIT, Conversion, normalised
from fitrules.io.fields import WantedColumn

__all__ = ["ANY_UNIT", "Conversion", "conversion", "is_period", "is_unit", "unit_fault", "unit_of"]

# "h/year" suits a field in hours, and "(年)" a count, only if the field is itself a yearly amount.
_PERIODS = (
    (re.compile(r"year|annual|年", re.I), re.compile(r"(/|per|每|a)?(year|yr|annum|年)$|/[ay]$|^每年", re.I)),
    (re.compile(r"week|周", re.I), re.compile(r"(/|per|每|a)?(week|wk|周)$|^每周", re.I)),
)


@lru_cache(maxsize=1024)
def _spelling(text: str) -> str:
    text = re.sub(r"^(in\s+|单位:?)", "", normalised(text), flags=re.I)
    return re.sub(r"[\s_^]|\.$", "", text)


def is_unit(text: str) -> bool:
    spelling = _spelling(text)
    bare = (per.sub("", spelling) for _, per in _PERIODS)
    return bool(spelling) and any(not form or looks_like_unit(form) for form in (spelling, *bare))


def is_period(text: str) -> bool:
    """Whether `text` may say what an amount is for, as in "Profile (year)", and not what it is in."""
    return any(per.fullmatch(_spelling(text)) for _, per in _PERIODS)


def unit_of(field: WantedColumn) -> str:
    return "s" if field.type == "time" else field.unit


def conversion(stated: str, field: WantedColumn) -> Conversion | None:
    """How to bring numbers in the `stated` unit to that of `field`, or None if that cannot be done."""
    given, wanted = _spelling(stated), _spelling(unit_of(field))
    if given in ("", wanted) or field.unit == ANY_UNIT:
        return Conversion()
    if (direct := _between(given, wanted)) is not None:
        return direct
    description = " ".join((field.name, field.unit, *field.labels.values()))
    for mention, per in _PERIODS:
        if mention.search(description):
            amount = wanted if stated_conversion(wanted, "s") else per.sub("", wanted)
            return _between(per.sub("", given) or "1", amount)
    return None


def _between(given: str, wanted: str) -> Conversion | None:
    return Conversion() if given == wanted else stated_conversion(given, wanted)


def unit_fault(stated: str, field: WantedColumn) -> str:
    """Why `stated` cannot be the unit of `field`."""
    wanted = unit_of(field)
    if wanted in ("", "1", ANY_UNIT):
        return Message("reading.takes-no-unit", input=field.name, unit=stated)
    return Message("reading.takes-other-unit", input=field.name, wanted=wanted, unit=stated)
