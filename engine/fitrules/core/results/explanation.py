"""The tree behind a value, as data and as text."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from fitrules.base.serial import plain
from fitrules.core.evaluation.display import as_text


@dataclass(frozen=True)
class Explanation:
    """One value and what it rests on.

    `origin` is given, computed, default, parameter, table, fallback or missing. `numbers` is `formula`
    with the values put in. `row` is the table row that was hit. `layer` is the ruleset that supplied the
    value or formula, with the `reason` that an overlay gave. A value that occurs again is `repeated`, and
    has its children only the first time.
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

    def to_dict(self) -> dict[str, Any]:
        """Fields that are empty are left out."""
        found = {field.name: getattr(self, field.name) for field in fields(self)}
        found |= {"children": [child.to_dict() for child in self.children]}
        return {name: plain(part) for name, part in found.items() if part or name == "value"}

    def walk(self) -> Iterator["Explanation"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def __str__(self) -> str:
        layered = len({node.layer for node in self.walk() if node.layer}) > 1
        return "\n".join(self._lines("", "", layered))

    def _lines(self, first: str, rest: str, layered: bool) -> Iterator[str]:
        head = (
            self.address if self.origin == "group" else f"{self.address} = {as_text(self.value, self.unit)}"
        )
        if self.repeated:
            yield f"{first}{head}  (see above)"
            return
        how = self.origin + (
            f" by the {self.method} method" if self.method and self.origin == "computed" else ""
        )
        facts = [how, self.source, self.layer if layered or self.reason else ""]
        about = f"[{'; '.join(filter(None, facts))}]" if self.origin != "group" else ""
        yield f"{first}{'  '.join(filter(None, [head, self.label, about]))}"
        details = [
            self.when and f"when {self.when}",
            self.formula and f"= {self.formula}",
            self.numbers not in ("", self.formula, as_text(self.value)) and f"= {self.numbers}",
            self.row and f"row: {self.row}",
            self.reason and f"reason: {self.reason}",
            *self.notes,
            *(f"reading: {reading}" for reading in self.readings),
        ]
        for detail in filter(None, details):
            yield f"{rest}{'│' if self.children else ' '} {detail}"
        for child in self.children:
            last = child is self.children[-1]
            yield from child._lines(
                rest + ("└─ " if last else "├─ "), rest + ("   " if last else "│  "), layered
            )
