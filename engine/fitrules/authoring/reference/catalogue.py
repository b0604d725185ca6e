"""Everything that a ruleset defines, with what links one entry to another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from fitrules.authoring.reference.clauses import clauses_in, in_order, sources_in
from fitrules.authoring.reference.remarks import remark
from fitrules.base.language import Message, Translated, worded
from fitrules.base.text import fold, suggestion
from fitrules.core.cases.address import address_error
from fitrules.core.formula import nodes
from fitrules.core.formula.types import Spec
from fitrules.core.rules.folder import SECTIONS
from fitrules.core.rules.plan import Plan, split_key

INDEX = "clauses"
_ROW = re.compile(r"(\w+)\[(.+)\](?:\.\w+)?")


@dataclass
class Entry:
    section: str
    name: str
    spec: Spec
    clauses: list[str]
    uses: list[str] = field(default_factory=list)
    used_by: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    """`uses`, `used_by` and `readings` hold the paths of other entries."""

    @property
    def path(self) -> str:
        return f"{self.section}/{self.name}"

    def label(self, lang: str) -> str:
        return worded(self.title, lang)

    @property
    def title(self) -> str:
        text = self.spec.get("label") or self.spec.get("text") or self.spec.get("message")
        return Translated(text) or remark(str(self.spec.get("title", "")))


@dataclass(frozen=True)
class Selection:
    """What a name stands for: entries, and the section, clause or table row that it named, if any."""

    entries: list[Entry]
    section: str = ""
    clause: str = ""
    row: int | None = None


class Catalogue:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.entries: dict[str, Entry] = {}
        index: dict[str, list[str]] = {}
        for section in SECTIONS:
            for name, spec in plan.document[section].items():
                cited = (
                    clause for source in dict.fromkeys(sources_in(spec)) for clause in clauses_in(source)
                )
                entry = Entry(section, name, spec, list(dict.fromkeys(cited)))
                self.entries[entry.path] = entry
                for clause in entry.clauses:
                    index.setdefault(clause, []).append(entry.path)
        self.index = {clause: index[clause] for clause in sorted(index, key=in_order)}
        """The paths of the entries that cite each clause."""
        for user, used in dict.fromkeys(self._links()):
            if used in self.entries and used != user:
                self.entries[user].uses.append(used)
                self.entries[used].used_by.append(user)
        for reading in self.section("readings"):
            for path in reading.spec["items"]:
                self.entries[path].readings.append(reading.path)

    def _links(self) -> Iterator[tuple[str, str]]:
        plan = self.plan
        trees = {item.path: item.body for item in plan.items.values()}
        trees |= {f"checks/{check.key}": check.condition for check in plan.checks}
        trees |= {f"functions/{name}": call.body for name, call in plan.functions.items()}
        for path, tree in trees.items():
            yield from ((path, plan.items[key].path) for key in nodes.references(tree))
            for node in nodes.walk(tree):
                if isinstance(
                    node,
                    nodes.Lookup | nodes.Band | nodes.Total | nodes.Marked | nodes.Interpolate | nodes.Beyond,
                ):
                    yield path, f"tables/{node.table}"
                elif isinstance(node, nodes.Call):
                    yield path, f"functions/{node.name}"
        for entry in self.entries.values():
            if "depends_on" in entry.spec:
                yield entry.path, f"tables/{entry.spec['depends_on']['table']}"
            for spec in (
                entry.spec,
                *entry.spec.get("columns", {}).values(),
                *entry.spec.get("arguments", ()),
            ):
                if isinstance(spec.get("choices"), str):
                    yield entry.path, f"tables/{spec['choices']}"

    def section(self, section: str) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.section == section]

    def givable(self, entity: str | None) -> list[Entry]:
        """The inputs of an entity, then its rules that may be given."""
        entries = (*self.section("inputs"), *(rule for rule in self.section("rules") if "given" in rule.spec))
        return [entry for entry in entries if split_key(entry.name)[0] == entity]

    def changes(self, path: str = "") -> list[dict[str, str]]:
        """What overlays changed at `path`, or anywhere, and why."""
        history = self.plan.definition.history(path).items()
        return [{"path": at, "layer": by.layer, "reason": by.reason} for at, by in history if by.reason]

    def rows(self, table: str, only: int | None = None) -> list[Spec]:
        rows = self.plan.tables[table].rows
        return rows if only is None else [rows[only]]

    def select(self, name: str) -> Selection:
        """Find a path, a section, a name, `table[row]`, a clause, or else a label, alias or symbol."""
        if name in self.entries:
            return Selection([self.entries[name]])
        if name in (*SECTIONS, INDEX):
            return Selection(self.section(name), section=name)
        if (row := _ROW.fullmatch(name)) and (table := self.entries.get(f"tables/{row[1]}")):
            if (code := self.plan.tables[table.name].match(row[2])) is None:
                raise address_error(name, self.plan.tables[table.name].unknown(row[2]))
            return Selection([table], row=code)
        entries, word = self.entries.values(), fold(name)
        if found := [entry for entry in entries if name in (entry.name, split_key(entry.name)[1])]:
            return Selection(found)
        for clause, paths in self.index.items():
            if _plain_clause(clause) == _plain_clause(name):
                return Selection([self.entries[path] for path in paths], clause=clause)
        if found := [entry for entry in entries if word and word in map(fold, _spellings(entry))]:
            return Selection(found)
        names = dict.fromkeys([*(split_key(entry.name)[1] for entry in entries), *SECTIONS, *self.index])
        hint = suggestion(split_key(name)[1] if " " not in name else name, [*names, INDEX])
        raise address_error(name, Message("address.not-in-reference", hint=hint))

    def record(self, entry: Entry, *, row: int | None = None, limit: int | None = None) -> dict[str, Any]:
        """An entry as JSON: its definition as the ruleset has it, and its links."""
        record: dict[str, Any] = {"section": entry.section, "name": entry.name, "definition": entry.spec}
        if entry.section == "tables":
            record["definition"] = {**entry.spec, "rows": self.rows(entry.name, row)[:limit]}
            record["row_count"] = len(self.rows(entry.name))
        return record | {
            "clauses": entry.clauses,
            "uses": entry.uses,
            "used_by": entry.used_by,
            "readings": {self.entries[path].name: self.entries[path].spec["text"] for path in entry.readings},
            "changes": self.changes(entry.path),
        }


def _spellings(entry: Entry) -> list[str]:
    spec = entry.spec
    words = [*spec.get("aliases", ()), *spec.get("label", {}).values(), spec.get("symbol", "")]
    return [entry.name, split_key(entry.name)[1], *words]


def _plain_clause(text: str) -> str:
    """`eq 2-1` finds `Eq. 2-1`, and `2.1` finds `§2.1`."""
    return re.sub(r"(?<=[a-z])\.|[\s§()]", "", text.casefold())
