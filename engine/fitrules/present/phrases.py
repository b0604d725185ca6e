"""Numbers, units, citations and labels as phrases."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fitrules.authoring.reference.remarks import remark
from fitrules.base.figures import figure
from fitrules.base.language import LANGUAGES, Joined, Message, Phrase, Translated
from fitrules.core.results.basis import Identity
from fitrules.present.document import Number, apart, run

if TYPE_CHECKING:
    from fitrules.analysis.studies.basis import Quantity

_UNITS = {
    "years": "view.unit-years",
    "year": "view.unit-year",
    "cycles": "view.unit-cycles",
    "days": "view.unit-days",
    "hours": "view.unit-hours",
}
_CLAUSE_WORDS = {
    "Eq.": "view.clause-equation",
    "Table": "view.clause-table",
    "Figure": "view.clause-figure",
    "Appendix": "view.clause-appendix",
    "note": "view.clause-note",
    "notes": "view.clause-notes",
    "Tables": "view.clause-tables",
    "Figures": "view.clause-figures",
    "Section": "view.clause-section",
}
_CLAUSE_WORD = re.compile(rf"\b({'|'.join(map(re.escape, _CLAUSE_WORDS))})(?= [A-Z0-9]|[,;]|$)")


def phrase_of(text_in: Callable[[str], str]) -> str:
    """The text of a method that takes the language."""
    return Translated({lang: text_in(lang) for lang in LANGUAGES})


def phrases_of(texts_in: Callable[[str], Mapping[str, str]]) -> dict[str, str]:
    texts = {lang: texts_in(lang) for lang in LANGUAGES}
    return {name: Translated({lang: texts[lang][name] for lang in LANGUAGES}) for name in texts["en"]}


def caveats(result: Any) -> list[str]:
    return list(phrases_of(result.caveats).values())


def number(value: float, digits: int = 7) -> str:
    if math.isinf(value):
        return run("-" * bool(value < 0), Message("view.infinite"))
    return Number(figure(value, digits))


def rounded(value: float, digits: int) -> str:
    """226223 to four digits is 226200, which is easier to read than 2.262e+05."""
    return number(float(f"{value:.{digits}g}") if digits < 7 else value, max(digits, 7))


def shown(value: Any, digits: int = 7) -> str:
    """Any plain value; nothing where there is none."""
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return Message("view.yes") if value else Message("view.no")
    if isinstance(value, list):
        return Joined(map(str, value), "clauses") or Message("view.none")
    return rounded(value, digits) if isinstance(value, int | float) else str(value)


def typed(value: Any, blank: str = "") -> str:
    """A value as a case would give it."""
    if isinstance(value, bool):
        return Message("view.true") if value else Message("view.false")
    return str(value) if isinstance(value, int) else shown(value) or blank


def unit_name(unit: str) -> str:
    return Message(_UNITS[unit]) if unit in _UNITS else unit


def with_unit(text: str, unit: str) -> str:
    return Joined((text, unit_name(unit)), "words") if text else ""


def headed(label: str, unit: str) -> str:
    return run(label, " (", unit_name(unit), ")") if unit else label


def amount(quantity: "Quantity", value: Any, digits: int = 7) -> str:
    if not isinstance(value, float) or math.isinf(value):
        return typed(value)
    return with_unit(
        number(value, digits), "year" if (value, quantity.unit) == (1, "years") else quantity.unit
    )


def span(low: float, high: float, unit: str = "") -> str:
    return with_unit(apart(dict.fromkeys([rounded(low, 5), rounded(high, 5)]), " … "), unit)


def clause(source: str) -> str:
    """A citation such as `Table 4-2`, as a publication in each language numbers it."""
    if isinstance(whole := remark(source), Phrase):
        return whole
    if "; " in source:
        return apart(map(clause, source.split("; ")), "; ")
    parts = enumerate(_CLAUSE_WORD.split(source))
    return run(*(Message(_CLAUSE_WORDS[part]) if place % 2 else part for place, part in parts))


def of(owner: str, text: str) -> str:
    """A text after the name of what it is about, if that has one."""
    return Joined((owner, text), "places")


def sentences(*texts: str) -> str:
    return Joined(texts, "sentences")


def status(ruleset: Identity) -> str:
    return Message("view.draft") if ruleset.draft else Message("view.sealed")


def some(names: Sequence[str], most: int, count: int | None = None) -> str:
    """The first names of a list, or of `count` of which these are known."""
    listed, rest = ", ".join(names[:most]), (count or len(names)) - len(names[:most])
    return Message("view.and-more", names=listed, count=rest) if listed and rest > 0 else listed
