"""The tree behind a value, as data and as text."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

from fitrules.base.language import Joined, Message, worded
from fitrules.base.serial import Record
from fitrules.core.evaluation.display import as_text

_ORIGINS = {
    "given": "explanation.given",
    "computed": "explanation.computed",
    "default": "explanation.default",
    "parameter": "explanation.parameter",
    "table": "explanation.table",
    "curve": "explanation.curve",
    "fallback": "explanation.fallback",
    "missing": "explanation.missing",
}


@dataclass(frozen=True)
class Explanation(Record):
    """One value and what it rests on.

    `origin` is given, computed, default, parameter, table, curve, fallback or missing. `numbers` is
    `formula` with the values put in. `row` is the table row that was hit, and `case` the named case that
    was taken. `layer` is the ruleset that supplied the value or formula, with the `reason` that an overlay
    gave. A value that occurs again is `repeated`, and has its children only the first time.
    """

    address: str
    label: str
    value: Any
    origin: str
    unit: str = ""
    symbol: str = ""
    method: str = ""
    when: str = ""
    formula: str = ""
    numbers: str = ""
    row: str = ""
    source: str = ""
    layer: str = ""
    reason: str = ""
    notes: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()
    repeated: bool = False
    children: tuple["Explanation", ...] = ()
    case: str = ""
    _choice: str = field(default="", repr=False, compare=False)
    _lang: str = field(default="en", repr=False, compare=False)

    _json_if_any = (
        *("label", "unit", "symbol", "method", "when", "formula", "numbers", "row", "source", "layer"),
        *("reason", "notes", "readings", "repeated", "children", "case"),
    )

    @property
    def _value_text(self) -> str:
        """The value with its unit, or the choice as a workbook shows it."""
        return self._choice or as_text(self.value, self.unit)

    @property
    def _origin_text(self) -> str:
        if self.method and self.origin == "computed":
            return Message("explanation.by-method", method=self.method)
        if self.case and self.origin == "computed":
            return Message("explanation.by-case", case=self.case)
        return Message(_ORIGINS[self.origin]) if self.origin in _ORIGINS else ""

    def walk(self) -> Iterator["Explanation"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def text(self, lang: str = "en") -> str:
        """The tree, drawn in characters."""
        layered = len({node.layer for node in self.walk() if node.layer}) > 1
        return "\n".join(self._lines("", "", layered, lang))

    def __str__(self) -> str:
        return self.text(self._lang)

    def _lines(self, first: str, rest: str, layered: bool, lang: str) -> Iterator[str]:
        head = Joined((self.address, "=", self._value_text), "words") if self._origin_text else self.address
        if self.repeated:
            yield first + worded(Message("explanation.repeated", head=head), lang)
            return
        facts = (self._origin_text, self.source, self.layer if layered or self.reason else "")
        about = self._origin_text and f"[{worded(Joined(facts, 'clauses'), lang)}]"
        yield first + "  ".join(worded(part, lang) for part in (head, self.label, about) if part)
        details = [
            self.when and Message("explanation.when", condition=self.when),
            self.formula and f"= {self.formula}",
            f"= {self.numbers}" if self.numbers not in ("", self.formula, as_text(self.value)) else "",
            self.row and Message("explanation.row", row=self.row),
            self.reason and Message("explanation.reason", reason=self.reason),
            *self.notes,
            *(Message("explanation.reading", reading=reading) for reading in self.readings),
        ]
        for detail in filter(None, details):
            yield f"{rest}{'│' if self.children else ' '} {worded(detail, lang)}"
        for child in self.children:
            branch, stem = ("└─ ", "   ") if child is self.children[-1] else ("├─ ", "│  ")
            yield from child._lines(rest + branch, rest + stem, layered, lang)


def in_language(tree: Explanation, lang: str) -> Explanation:
    """The same tree, with its texts in `lang` and no longer in English."""

    def reworded(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(reworded, part))
        if isinstance(part, Explanation):
            return in_language(part, lang)
        return worded(part, lang) if isinstance(part, str) else part

    texts = {each.name: reworded(getattr(tree, each.name)) for each in fields(tree)}
    texts["_lang"] = lang
    return replace(tree, **texts)
