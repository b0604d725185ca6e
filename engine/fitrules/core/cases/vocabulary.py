"""The names under which a case may give values, and the message for a name that it may not use."""

from fitrules.base.language import Message
from fitrules.base.naming import named
from fitrules.base.text import fold, nearest_for_hint
from fitrules.core.formula.types import Space
from fitrules.core.rules.plan import Item, Plan

NAME = "name"


class Vocabulary:
    """The fields of one level of a case: `inputs`, or the rows of an entity."""

    def __init__(self, plan: Plan, entity: str | None) -> None:
        self.plan, self.entity = plan, entity
        self.items = plan.fields.get(plan.entities.space(entity), {})
        self.axis_items = plan.fields.get(Space(entity, True), {}) if entity else {}
        self.parent_field: str | None = plan.entities.specs[entity].get("parent_field") if entity else None
        self._spellings = _spellings(self.axis_items | self.items)
        if entity:
            spec = plan.entities.specs[entity]
            self._spellings |= dict.fromkeys(map(fold, [NAME, *spec.get("name_aliases", ())]), NAME)
            if parent_field := self.parent_field:
                aliases = [parent_field, *spec.get("parent_aliases", ())]
                self._spellings |= {fold(alias): parent_field for alias in aliases}

    @staticmethod
    def of(plan: Plan, entity: str | None) -> "Vocabulary":
        found = plan.cache.get((Vocabulary, entity))
        if not isinstance(found, Vocabulary):
            found = plan.cache[Vocabulary, entity] = Vocabulary(plan, entity)
        return found

    def column(self, header: str) -> str | None:
        """The column that a header means: a field's name, with `@row` for one row of the axis entity."""
        if header in self.items:
            return header
        word, at, axis_row = header.partition("@")
        name = self._spellings.get(fold(word))
        if at:
            return f"{name}@{axis_row.strip()}" if name in self.axis_items else None
        return name if name in self.items or name not in self.axis_items else None

    def nearest(self, header: str) -> str | None:
        word = nearest_for_hint(header.partition("@")[0], self._spellings)
        return self._spellings[word] if word else None

    def misplaced(self, header: str) -> list[Item]:
        """The ruleset's items of this very name, which cannot be given here."""
        word = fold(header.partition("@")[0])
        return [item for item in self.plan.items.values() if fold(item.name) == word]

    def refusal(self, header: str) -> str:
        namesakes = self.misplaced(header)
        if places := dict.fromkeys(
            level.name for item in namesakes if item.field for level in item.field.levels
        ):
            here = f"{self.entity}@{self.plan.entities.axis}" if "@" in header else self.entity or "inputs"
            levels = map(self._level_name, places)
            return Message(
                "unknown-field.misplaced", header=header, here=self._level_name(here), places=levels
            )
        if any(item.section == "parameters" for item in namesakes):
            return Message("unknown-field.parameter", header=header)
        if namesakes:
            return Message("unknown-field.calculated", header=header)
        match = self.nearest(header)
        item = (self.axis_items | self.items).get(match or "")
        if item and not header.isascii():
            match = item.spec["label"].get("zh", match)
        hint = Message("hint.nearest", match=match) if match else ""
        return Message("unknown-field.unknown", header=header, hint=hint)

    def _level_name(self, level: str) -> str:
        if level == "inputs":
            return Message("case.inputs")
        return named(level, self.plan.entities.specs.get(level, {}))


def _spellings(items: dict[str, Item]) -> dict[str, str]:
    labels: dict[str, set[str]] = {}
    for name, item in items.items():
        for label in item.spec["label"].values():
            labels.setdefault(fold(label), set()).add(name)
    spellings = {word: min(names) for word, names in labels.items() if len(names) == 1}
    for name, item in items.items():
        spellings |= dict.fromkeys(map(fold, (name, *item.spec.get("aliases", ()))), name)
    return spellings
