"""One entry of a ruleset, described in full."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.authoring.reference.catalogue import Catalogue, Entry
from fitrules.authoring.reference.remarks import remark
from fitrules.base.language import Message, Translated
from fitrules.base.naming import row_label
from fitrules.core.formula.types import Spec
from fitrules.core.rules.tables import is_number
from fitrules.present.document import Block, Code, Paragraph, Row, Section, Table, apart, run
from fitrules.present.phrases import clause, of, phrase_of, unit_name

MOST_INLINE = 12
_LOWER_ENDS = {"min": "≤", "from": "≤", "above": "<"}
_UPPER_ENDS = {"max": "≤", "up_to": "≤", "below": "<"}
_OUTSIDE = {"refuse": "audit.refused", "hold": "audit.held", "extrapolate": "audit.extrapolated"}
Fact = tuple[str, str]


def exact(value: Any) -> str:
    """A value as the ruleset has it; a reference never rounds."""
    if isinstance(value, list):
        return "; ".join(map(exact, value)) or Message("view.none")
    if value is None or isinstance(value, str):
        return value or ""
    if is_number(value) and abs(value) >= 1e9:
        return np.format_float_scientific(value, trim="-")
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def link(path: str) -> Code:
    """Entries that formulas cannot name keep their section, since they may share an item's name."""
    section, _, name = path.partition("/")
    return Code(
        name if section in ("entities", "parameters", "inputs", "functions", "rules", "tables") else path,
        path,
    )


def signature(entry: Entry) -> str:
    names = [argument["name"] for argument in entry.spec.get("arguments", ())]
    return f"{entry.name}({', '.join(names)})" if names else entry.name


def range_text(ends: Spec) -> str:
    """The limits of a value, or the edges of a band."""
    lower = [(ends[end], sign) for end, sign in _LOWER_ENDS.items() if is_number(ends.get(end))]
    upper = [(ends[end], sign) for end, sign in _UPPER_ENDS.items() if is_number(ends.get(end))]
    if lower and lower == upper:
        return f"x = {exact(lower[0][0])}"
    if lower and not upper:
        return ", ".join(f"x {'≥' if sign == '≤' else '>'} {exact(at)}" for at, sign in lower)
    before = "".join(f"{exact(at)} {sign} " for at, sign in lower)
    return before + "x" + "".join(f" {sign} {exact(at)}" for at, sign in upper) if upper else ""


def _rival(rival: str | Spec) -> str:
    if isinstance(rival, str):
        return Code(rival)
    return "" if rival["when"] == "false" else Code(f"{rival['input']} if {rival['when']}")


def grid(headers: Row, rows: Iterable[Row], title: str = "", note: str = "") -> Table:
    return Table(headers, list(rows), "t" * (len(headers) - 1) + "p", title, note)


def facts(named: Iterable[Fact]) -> Table:
    return Table((), [(name, text) for name, text in named if text], "wp")


@dataclass(frozen=True)
class Describer:
    catalogue: Catalogue
    most_rows: int

    def item(self, key: str) -> Code:
        found = self.catalogue.plan.items.get(key)
        return link(found.path) if found else Code(key)

    def section(self, entry: Entry, row: int | None = None, *more: Block) -> Section:
        spec = entry.spec
        labels = phrase_of(
            lambda lang: " / ".join(dict.fromkeys([entry.label(lang), *spec.get("label", {}).values()]))
        )
        about = spec.get("help") or spec.get("note")
        blocks: list[Block] = [
            Paragraph(labels),
            Paragraph(about if isinstance(about, str) else Translated(about)),
        ]
        blocks.append(facts([*self._own_facts(entry), *self._links(entry)]))
        if entry.section == "breakdowns":
            rows = (
                [Code(term["name"]), Translated(term["label"]), self.item(term["value"])]
                for term in spec.get("terms", ())
            )
            blocks.append(grid((Message("view.name"), Message("view.meaning"), Message("view.value")), rows))
        elif entry.section == "tables" or isinstance(spec.get("choices"), list):
            blocks.append(self._table(entry.name, row if entry.section == "tables" else None))
        return Section(entry.path, Code(signature(entry)), [*blocks, *more])

    def allowed(self, entry: Entry) -> str:
        """What may be given for an input or a rule."""
        plan = self.catalogue.plan
        field = plan.items[entry.name].field
        if field is None:
            return ""
        match field.type.kind:
            case "number":
                kind = Message("view.whole-number") if field.whole else ""
                return apart([kind, range_text(field.limits)]) or Message("view.number")
            case "boolean":
                return Message("view.true-or-false")
            case "reference":
                return run(Message("view.name-row"), " ", link(f"entities/{field.type.domain}"))
        keys, table = plan.tables[field.type.domain].keys, f"tables/{field.type.domain}"
        choices = apart(map(Code, keys[:MOST_INLINE]))
        if len(keys) > MOST_INLINE:
            choices = run(Message("view.the-keys-of"), " ", link(table))
        return run(Message("view.list-of"), " ", choices) if field.type.kind == "list" else choices

    def _own_facts(self, entry: Entry) -> Iterator[Fact]:
        spec, plan = entry.spec, self.catalogue.plan
        yield Message("view.symbol"), spec.get("symbol", "")
        yield Message("view.unit"), self.unit(entry)
        yield Message("view.source"), clause(spec.get("source", ""))
        yield Message("view.also-written"), apart(spec.get("aliases", ()))
        match entry.section:
            case "entities":
                yield from self._entity_facts(spec)
            case "parameters":
                yield Message("view.value"), exact(spec["value"])
                yield Message("view.values"), range_text(spec)
            case "inputs" | "rules":
                yield from self.formulas(spec)
                yield Message("view.infinite-if"), Translated(spec.get("infinite"))
                yield from self._giving(entry)
            case "functions":
                yield from (
                    (Message("audit.argument"), self._column(one["name"], one)) for one in spec["arguments"]
                )
                yield from self.formulas(spec)
            case "checks":
                yield Message("view.requires"), Code(spec["require"])
                yield (
                    Message("view.severity"),
                    Message("view.warning") if spec["severity"] == "warning" else Message("view.error"),
                )
                yield Message("view.only-where-used"), Code(spec.get("about", ""))
            case "breakdowns":
                for name, field in (
                    (Message("view.splits"), "of"),
                    (Message("view.times"), "times"),
                    (Message("view.over"), "over"),
                    (Message("view.value"), "value"),
                ):
                    yield name, self.item(spec.get(field, ""))
            case "readings":
                yield Message("view.affects"), apart(map(link, spec["items"]))
            case "tables":
                yield Message("view.rows"), str(len(plan.tables[entry.name].rows))
                yield from _grid_facts(entry)
                yield from (
                    (Message("view.column"), self._column(*column))
                    for column in spec.get("columns", {}).items()
                )
            case "examples":
                for address, value in spec.get("expect", {}).items():
                    yield Message("view.expects"), run(Code(address), f" = {exact(value)}")
                yield Message("view.tolerance"), exact(spec.get("tolerance"))
                yield Message("view.refused-with"), remark(spec.get("refused", ""))
        if entry.section in ("inputs", "rules", "parameters", "validity"):
            yield Message("view.valid-for"), self.validity(entry.name)

    def unit(self, entry: Entry) -> str:
        spec = self.catalogue.plan.items[entry.name].spec if entry.section == "validity" else entry.spec
        return unit_name(spec.get("unit", ""))

    def validity(self, key: str) -> str:
        return range_text(self.catalogue.plan.document["validity"].get(key, {}))

    def _entity_facts(self, spec: Spec) -> Iterator[Fact]:
        if "parent" in spec:
            yield Message("view.inside"), link(f"entities/{spec['parent']}")
            yield Message("view.column"), Code(spec["parent_field"])
        notes = {
            "required": Message("view.required"),
            "axis": Message("view.values-other-rows-may"),
            "single": Message("view.single-row-may-be"),
        }
        yield Message("view.note"), apart((note for flag, note in notes.items() if spec.get(flag)), "; ")

    def _giving(self, entry: Entry) -> Iterator[Fact]:
        spec = entry.spec
        if field := self.catalogue.plan.items[entry.name].field:
            yield Message("view.values"), self.allowed(entry)
            yield Message("view.given-in"), apart(Code(level.name) for level in field.levels)
            yield Message("view.yields-to"), apart(map(_rival, spec.get("given", {}).get("yields_to", ())))
        if entry.section == "inputs":
            if depends := spec.get("depends_on"):
                yield (
                    Message("audit.depends-on"),
                    run(Code(depends["input"]), " (", link(f"tables/{depends['table']}"), ")"),
                )
            yield Message("view.fallback"), Code(spec.get("fallback", ""))
            yield Message("view.default"), exact(spec.get("default"))

    def formulas(self, spec: Spec) -> Iterator[Fact]:
        if spec.get("abstract"):
            yield Message("view.formula"), Message("view.left-ruleset-extends-one")
        if "formula" in spec:
            yield Message("view.formula"), self._step({**spec, "source": ""})
        for case in spec.get("cases", ()):
            name = run(Code(case["name"]), ": ") if "name" in case else ""
            if "when" in case:
                yield Message("view.when"), run(name, Code(case["when"]), " → ", self._step(case))
            else:
                yield Message("view.otherwise"), run(name, self._step(case))
        for number, method in enumerate(spec.get("first_of", ()), 1):
            yield (
                Message("view.numbered-method", number=number),
                run(method["method"], " → ", self._step(method)),
            )

    def _step(self, step: Spec) -> str:
        def told(word: str, field: str) -> str:
            return of(word, Translated(step[field])) if field in step else ""

        notes = [
            clause(step.get("source", "")),
            Message("view.a-default") if step.get("default") else "",
            run(Message("view.started-when"), " ", Code(step["started_when"]))
            if "started_when" in step
            else "",
            told(Message("view.warning"), "warning"),
        ]
        body = Code(step["formula"]) if "formula" in step else told(Message("view.refused"), "refuse")
        return run(body, " [", noted, "]") if (noted := apart(notes, "; ")) else body

    def _links(self, entry: Entry) -> Iterator[Fact]:
        yield Message("view.uses"), apart(map(link, entry.uses))
        yield Message("view.used-by"), apart(map(link, entry.used_by))
        for path in entry.readings:
            yield Message("view.reading"), self.catalogue.entries[path].title
        for (layer, reason), paths in grouped_changes(self.catalogue.changes(entry.path)).items():
            inner = (Code(path.removeprefix(entry.path).lstrip("/")) for path in paths[:MOST_INLINE])
            more = Message("view.more", count=len(paths) - MOST_INLINE) if len(paths) > MOST_INLINE else ""
            yield Message("view.changed"), apart([layer, apart([*inner, more]), remark(reason)], ": ")

    def _column(self, name: str, about: Spec) -> str:
        label, more = (Translated(about.get(field)) for field in ("label", "help"))
        notes = about.get("symbol", ""), unit_name(about.get("unit", "")), clause(about.get("source", ""))
        choices = link(f"tables/{about['choices']}") if "choices" in about else ""
        scale = Message("audit.by-logarithm") if about.get("scale") == "log" else ""
        return apart([Code(name), apart([label, *notes, choices, scale, more])], ": ")

    def _table(self, name: str, only: int | None) -> Table:
        table = self.catalogue.plan.tables[name]
        columns: dict[str, Spec] = table.spec.get("columns", {})
        codes = range(len(table.rows)) if only is None else range(only, only + 1)

        def cells(code: int) -> list[str]:
            row = table.rows[code]
            return [
                "" if table.key_columns else Code(row["key"]),
                range_text(row) if table.is_bands else "",
                *(exact(row.get(column)) for column in columns),
                row_label(row),
                apart(row.get("aliases") or ()),
                clause(row.get("source") or ""),
                Translated({"en": row.get("note") or "", "zh": row.get("note_zh") or row.get("note") or ""}),
            ]

        headers = [
            Message("view.key"),
            Message("view.band"),
            *map(Code, columns),
            Message("view.meaning"),
            Message("view.also-written"),
            Message("view.source"),
            Message("view.note"),
        ]
        hidden = len(codes[self.most_rows :])
        note = Message("view.hidden-rows", count=hidden) if hidden else ""
        return grid(headers, map(cells, codes[: self.most_rows]), note=note)


def _grid_facts(entry: Entry) -> Iterator[Fact]:
    """How a curve, or a table with two keys, is looked up."""
    spec = entry.spec
    if keys := spec.get("keys"):
        yield Message("audit.look-up"), Code(f"{entry.name}[{', '.join(keys)}]")
    for axis in spec["keys"] if "outside" in spec else ():
        outside = spec["columns"][axis].get("outside", spec["outside"])
        yield Message("audit.outside"), of(Code(axis), Message(_OUTSIDE[outside]))
    if spec.get("abstract"):
        yield Message("view.note"), Message("view.left-ruleset-extends-one")


def grouped_changes(changes: Iterable[dict[str, str]]) -> dict[tuple[str, str], list[str]]:
    """The paths that each layer changed for each reason."""
    paths: dict[tuple[str, str], list[str]] = {}
    for change in changes:
        paths.setdefault((change["layer"], change["reason"]), []).append(change["path"])
    return paths
