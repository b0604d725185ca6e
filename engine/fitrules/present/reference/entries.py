"""One entry of a ruleset, described in full."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.authoring.reference.catalogue import Catalogue, Entry
from fitrules.base.language import worded
from fitrules.base.wording import say
from fitrules.core.formula.types import Spec
from fitrules.core.rules.tables import is_number
from fitrules.present.reference.blocks import (
    Block,
    Code,
    Facts,
    Grid,
    Heading,
    Paragraph,
    Text,
    joined,
    plain_text,
)

MOST_INLINE = 12
_LOWER_ENDS = {"min": "≤", "from": "≤", "above": "<"}
_UPPER_ENDS = {"max": "≤", "up_to": "≤", "below": "<"}
Fact = tuple[str, Text]


def exact(value: Any) -> str:
    """A value as the ruleset has it; a reference never rounds."""
    if isinstance(value, list):
        return "; ".join(map(exact, value)) or "none"
    if value is None or isinstance(value, str):
        return value or ""
    if is_number(value) and abs(value) >= 1e9:
        return np.format_float_scientific(value, trim="-")
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def link(path: str) -> Code:
    """Entries that formulas cannot name keep their section, since they may share an item's name."""
    section, _, name = path.partition("/")
    return Code(name if section in ("entities", "parameters", "inputs", "rules", "tables") else path, path)


def _range(ends: Spec) -> str:
    """The limits of a value, or the edges of a band."""
    lower = [(ends[end], sign) for end, sign in _LOWER_ENDS.items() if is_number(ends.get(end))]
    upper = [(ends[end], sign) for end, sign in _UPPER_ENDS.items() if is_number(ends.get(end))]
    if lower and lower == upper:
        return f"x = {exact(lower[0][0])}"
    if lower and not upper:
        return ", ".join(f"x {'≥' if sign == '≤' else '>'} {exact(at)}" for at, sign in lower)
    before = "".join(f"{exact(at)} {sign} " for at, sign in lower)
    return before + "x" + "".join(f" {sign} {exact(at)}" for at, sign in upper) if upper else ""


def _rival(rival: str | Spec) -> Text:
    if isinstance(rival, str):
        return Code(rival)
    return "" if rival["when"] == "false" else Code(f"{rival['input']} if {rival['when']}")


@dataclass(frozen=True)
class Describer:
    catalogue: Catalogue
    lang: str
    most_rows: int

    def say(self, text: str, *values: object) -> str:
        return say(text, self.lang, *values)

    def grid(self, headers: Iterable[str], rows: Iterable[list[Text]]) -> Grid:
        return Grid([self.say(header) for header in headers], list(rows))

    def facts(self, facts: Iterable[Fact]) -> Facts:
        return Facts([(self.say(name), text) for name, text in facts if plain_text(text)])

    def item(self, key: str) -> Code:
        found = self.catalogue.plan.items.get(key)
        return link(found.path) if found else Code(key)

    def blocks(self, entry: Entry, row: int | None = None) -> Iterator[Block]:
        spec = entry.spec
        yield Heading(3, Code(entry.name), entry.path)
        labels = (entry.label(self.lang), *spec.get("label", {}).values())
        yield Paragraph(joined(dict.fromkeys(labels), " / "))
        yield Paragraph(worded(spec.get("help") or spec.get("note"), self.lang))
        yield self.facts([*self._own_facts(entry), *self._links(entry)])
        if entry.section == "tables":
            yield from self._table(entry.name, row)
        elif entry.section == "breakdowns":
            terms = spec.get("terms", ())
            rows: list[list[Text]] = [
                [Code(term["name"]), worded(term["label"], self.lang), self.item(term["value"])]
                for term in terms
            ]
            yield self.grid(("Name", "Meaning", "Value"), rows)
        elif isinstance(spec.get("choices"), list):
            yield from self._table(entry.name, None)

    def allowed(self, entry: Entry) -> Text:
        """What may be given for an input or a rule."""
        plan = self.catalogue.plan
        field = plan.items[entry.name].field
        if field is None:
            return ""
        match field.type.kind:
            case "number":
                kind = self.say("whole number") if field.whole else ""
                return joined([kind, _range(field.limits)]) or self.say("number")
            case "boolean":
                return self.say("true or false")
            case "reference":
                return self.say("name of a row of"), " ", link(f"entities/{field.type.domain}")
        keys, table = plan.tables[field.type.domain].keys, f"tables/{field.type.domain}"
        choices = joined(map(Code, keys[:MOST_INLINE]))
        if len(keys) > MOST_INLINE:
            choices = self.say("the keys of"), " ", link(table)
        return (self.say("list of"), " ", choices) if field.type.kind == "list" else choices

    def _own_facts(self, entry: Entry) -> Iterator[Fact]:
        spec, plan = entry.spec, self.catalogue.plan
        yield "Symbol", spec.get("symbol", "")
        yield "Unit", self.unit(entry)
        yield "Source", spec.get("source", "")
        yield "Also written", joined(spec.get("aliases", ()))
        match entry.section:
            case "entities":
                yield from self._entity_facts(spec)
            case "parameters":
                yield "Value", exact(spec["value"])
                yield "Values", _range(spec)
            case "inputs" | "rules":
                yield from self.formulas(spec)
                yield "Infinite if", worded(spec.get("infinite"), self.lang)
                yield from self._giving(entry)
            case "checks":
                yield "Requires", Code(spec["require"])
                yield "Severity", self.say(spec["severity"])
                yield "Only where used", Code(spec.get("about", ""))
            case "breakdowns":
                for name, field in (
                    ("Splits", "of"),
                    ("Times", "times"),
                    ("Over", "over"),
                    ("Value", "value"),
                ):
                    yield name, self.item(spec.get(field, ""))
            case "readings":
                yield "Affects", joined(map(link, spec["items"]))
            case "tables":
                yield "Rows", str(len(plan.tables[entry.name].rows))
                yield from (("Column", self._column(*column)) for column in spec.get("columns", {}).items())
            case "examples":
                for address, value in spec.get("expect", {}).items():
                    yield "Expects", (Code(address), f" = {exact(value)}")
                yield "Tolerance", exact(spec.get("tolerance"))
                yield "Refused with", spec.get("refused", "")
        if entry.section in ("inputs", "rules", "parameters", "validity"):
            yield "Valid for", self.validity(entry.name)

    def unit(self, entry: Entry) -> str:
        spec = self.catalogue.plan.items[entry.name].spec if entry.section == "validity" else entry.spec
        return str(spec.get("unit", ""))

    def validity(self, key: str) -> str:
        return _range(self.catalogue.plan.document["validity"].get(key, {}))

    def _entity_facts(self, spec: Spec) -> Iterator[Fact]:
        if "parent" in spec:
            yield "Inside", link(f"entities/{spec['parent']}")
            yield "Column", Code(spec["parent_field"])
        notes = {
            "required": "required",
            "axis": "values of other rows may differ along it",
            "single": "a single row may be given one level up",
        }
        yield "Note", joined((self.say(note) for flag, note in notes.items() if spec.get(flag)), "; ")

    def _giving(self, entry: Entry) -> Iterator[Fact]:
        spec = entry.spec
        if field := self.catalogue.plan.items[entry.name].field:
            yield "Values", self.allowed(entry)
            yield "Given in", joined(Code(level.name) for level in field.levels)
            yield "Yields to", joined(map(_rival, spec.get("given", {}).get("yields_to", ())))
        if entry.section == "inputs":
            yield "Fallback", Code(spec.get("fallback", ""))
            yield "Default", exact(spec.get("default"))

    def formulas(self, spec: Spec) -> Iterator[Fact]:
        if spec.get("abstract"):
            yield "Formula", self.say("left to a ruleset that extends this one")
        if "formula" in spec:
            yield "Formula", self._step({**spec, "source": ""})
        for case in spec.get("cases", ()):
            if "when" in case:
                yield "When", (Code(case["when"]), " → ", self._step(case))
            else:
                yield "Otherwise", self._step(case)
        for number, method in enumerate(spec.get("first_of", ()), 1):
            yield self.say("Method {}", number), (method["method"], " → ", self._step(method))

    def _step(self, step: Spec) -> Text:
        def told(word: str, field: str) -> str:
            return f"{self.say(word)}: {worded(step[field], self.lang)}" if field in step else ""

        notes = [
            step.get("source", ""),
            self.say("a default") if step.get("default") else "",
            (self.say("started when"), " ", Code(step["started_when"])) if "started_when" in step else "",
            told("warning", "warning"),
        ]
        body = Code(step["formula"]) if "formula" in step else told("refused", "refuse")
        return (body, " [", noted, "]") if (noted := joined(notes, "; ")) else body

    def _links(self, entry: Entry) -> Iterator[Fact]:
        yield "Uses", joined(map(link, entry.uses))
        yield "Used by", joined(map(link, entry.used_by))
        for path in entry.readings:
            yield "Reading", self.catalogue.entries[path].label(self.lang)
        for (layer, reason), paths in grouped(self.catalogue.changes(entry.path)).items():
            inner = (Code(path.removeprefix(entry.path).lstrip("/")) for path in paths[:MOST_INLINE])
            more = self.say("{} more", len(paths) - MOST_INLINE) if len(paths) > MOST_INLINE else ""
            yield "Changed", joined([layer, joined([*inner, more]), reason], ": ")

    def _column(self, name: str, about: Spec) -> Text:
        label, more = (worded(about.get(field), self.lang) for field in ("label", "help"))
        notes = (about.get(field, "") for field in ("symbol", "unit", "source"))
        return Code(name), ": ", joined([label, *notes, more])

    def _table(self, name: str, only: int | None) -> Iterator[Block]:
        table = self.catalogue.plan.tables[name]
        columns: dict[str, Spec] = table.spec.get("columns", {})
        codes = range(len(table.rows)) if only is None else range(only, only + 1)

        def cells(code: int) -> list[Text]:
            row = table.rows[code]
            return [
                Code(row["key"]),
                _range(row) if table.is_bands else "",
                *(exact(row.get(column)) for column in columns),
                row.get(f"label_{self.lang}") or row.get("label_en") or "",
                joined(row.get("aliases") or ()),
                row.get("source") or "",
                row.get("note") or "",
            ]

        first, last = ("Key", "Band"), ("Meaning", "Also written", "Source", "Note")
        headers: list[Text] = [*map(self.say, first), *map(Code, columns), *map(self.say, last)]
        yield Grid(headers, [cells(code) for code in codes[: self.most_rows]])
        if hidden := len(codes[self.most_rows :]):
            yield Paragraph(self.say("{} more rows; --rows sets how many are shown.", hidden))


def grouped(changes: Iterable[dict[str, str]]) -> dict[tuple[str, str], list[str]]:
    """The paths that each layer changed for each reason."""
    paths: dict[tuple[str, str], list[str]] = {}
    for change in changes:
        paths.setdefault((change["layer"], change["reason"]), []).append(change["path"])
    return paths
