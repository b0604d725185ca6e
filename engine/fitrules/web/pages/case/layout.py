"""Which fields a ruleset has at each level of a case, and on which cell a notice falls."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fitrules.api.description import Description, ItemDescription
from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.core.cases.vocabulary import NAME
from fitrules.web.pages.case.content import INPUTS, words_in
from fitrules.web.widgets.fields import FormField, field_of


@dataclass(frozen=True)
class Place:
    """`level` is an entity or `inputs`. With no `row` it is the table, and with no `key` the row."""

    level: str
    row: int | None = None
    key: str = ""


class CaseLayout:
    def __init__(self, description: Description) -> None:
        self.entities = {entity.name: entity for entity in description.entities}
        self.axis = next((entity.name for entity in description.entities if entity.axis), None)
        self.items: dict[str, dict[str, ItemDescription]] = {level: {} for level in (INPUTS, *self.entities)}
        for item in description.inputs:
            for level in item.at:
                self.items[level.partition("@")[0]].setdefault(item.name, item)
        self._fields: dict[tuple[str, str], FormField] = {}

    def names(self, level: str) -> list[str]:
        """The keys that say which row it is."""
        return [*filter(None, (NAME, self.entities[level].parent_field))] if level != INPUTS else []

    def knows(self, level: str, key: str) -> bool:
        return key in self.names(level) or key.partition("@")[0] in self.items[level]

    def field(self, level: str, key: str) -> FormField:
        if (level, key) not in self._fields:
            if item := self.items[level].get(key.partition("@")[0]):
                self._fields[level, key] = field_of(item, key)
            elif key != NAME and key in self.names(level):
                self._fields[level, key] = FormField(
                    key, self.entities[self.entities[level].parent or ""].label
                )
            else:
                self._fields[level, key] = FormField(key, Message("view.name") if key == NAME else key)
        return self._fields[level, key]

    def shown(self, level: str, content: Mapping[str, Any]) -> list[str]:
        """What is given at this level, and what every row needs and no other level gives."""
        rows = [content.get(INPUTS, {})] if level == INPUTS else content.get(level, [])
        given = dict.fromkeys(key for row in rows for key in row)
        needed = (
            name
            for name, item in self.items[level].items()
            if item.required and (item.entity or INPUTS) == level and name not in content.get(INPUTS, {})
        )
        return list(dict.fromkeys([*self.names(level), *given, *needed]))

    def possible(self, level: str, content: Mapping[str, Any]) -> list[str]:
        """All that may be given at a level, its own inputs first, and then for each row of the axis."""
        items = sorted(self.items[level].values(), key=lambda item: (item.entity or INPUTS) != level)
        axis_rows = [row[NAME] for row in content.get(self.axis or "", [])[:12] if NAME in row]
        by_axis = [item.name for item in items if f"{level}@{self.axis}" in item.at]
        return [*(item.name for item in items), *(f"{name}@{row}" for name in by_axis for row in axis_rows)]

    def asked_by(self, notice: Notice, place: Place) -> list[str]:
        """The inputs that a fault asks for, or offers in their place."""
        words = words_in(notice.message) if notice.code == "missing" else ()
        return [key for key in (place.key, *map(str, words)) if self.knows(place.level, key)]


def rows_meant(notice: Notice, row: int, count: int) -> Sequence[int]:
    """One notice stands for all `count` rows if it says that the others are alike."""
    aside = notice.arguments.get("aside")
    others = aside.arguments["count"] if isinstance(aside, Message) and aside.key == "finding.likewise" else 0
    return range(count) if others and others == count - 1 else [row]


class Places:
    """The rows of one state of a case, by the addresses that notices give them."""

    def __init__(self, layout: CaseLayout, content: Mapping[str, Any]) -> None:
        self._layout, self._content = layout, content
        self._rows: dict[str, tuple[str, int]] = {}
        self.addresses: dict[str, list[str]] = {}
        for entity in layout.entities.values():
            counts: Counter[str] = Counter()
            self.addresses[entity.name] = []
            for at, row in enumerate(content.get(entity.name, [])):
                parent = f"{entity.parent}[{row.get(entity.parent_field)}]." if entity.parent else ""
                counts[parent] += 1
                own = f"{entity.name}[{row.get(NAME) or f'#{counts[parent]}'}]"
                self.addresses[entity.name].append(parent + own)
                for address in (parent + own, own, f"{entity.name}[#{at + 1}]"):
                    self._rows.setdefault(address, (entity.name, at))

    def of(self, notice: Notice) -> Place | None:
        row, end, key = notice.where.rpartition("].")
        if notice.where in self._rows:
            return Place(*self._rows[notice.where])
        if row + end[:1] in self._rows:
            return self._where_given(*self._rows[row + end[:1]], key)
        entity, _, key = notice.where.rpartition(".")
        if key in self._layout.entities:
            return Place(key)
        if self._layout.knows(INPUTS, key) and not self._content.get(entity):
            return Place(INPUTS, 0, key)
        return Place(entity, None, key) if entity in self._layout.entities else None

    def _where_given(self, entity: str, row: int, key: str) -> Place:
        """A row's value may stand on the row itself, or among the common inputs."""
        name, own = key.partition("@")[0], self._content[entity][row]
        if key not in own and name not in own and name in self._content.get(INPUTS, {}):
            return Place(INPUTS, 0, name)
        return Place(entity, row, (key if key in own else name) if self._layout.knows(entity, name) else "")
