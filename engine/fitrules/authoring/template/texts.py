"""The headers, cell values and help of a template, in English or in the source's Chinese terms."""

from collections.abc import Iterable
from typing import Any

from fitrules.authoring.template.form import Form
from fitrules.authoring.template.narrowing import held
from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message, worded
from fitrules.base.naming import choice_names
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.rules.plan import Item
from fitrules.io.entities import name_header, request_for, unit_text

_LIMITS = {"min": "template.min", "above": "template.above", "max": "template.max", "below": "template.below"}
_FEW_CHOICES = 6


class FormTexts:
    """Names and choices are in `lang`, since they must read back; the help is phrases."""

    def __init__(self, form: Form, lang: str, prefix: str = "") -> None:
        self.form, self.plan, self.lang, self.prefix = form, form.plan, lang, prefix
        self._choices: dict[str, list[str]] = {}
        self._readers = {
            table.level: request_for(form.plan, table.level, {}).header_names for table in form.tables
        }

    def sheet(self, entity: str) -> str:
        label = worded(self.plan.entities.specs[entity]["label"], self.lang)
        fits = len(label) <= 31 and not set(label) & set("\\/*?:[]'")
        return self.prefix + (label if self.lang != "en" and fits else entity)

    def name(self, item: Item) -> str:
        return (
            item.name if self.lang == "en" or self.lang not in item.spec["label"] else item.label(self.lang)
        )

    def header(self, level: str | None, key: str, item: Item | None, *, with_unit: bool = True) -> str:
        """A header that the reader takes for `key`: in the source's term if that is unambiguous."""
        name, at, phase = key.partition("@")
        term = self.name(item) if item else name_header(self.plan, level or "", key, self.lang)
        unit = unit_text(item, self.lang) if item and with_unit else ""
        unit = unit and f" ({unit})"
        for header in (f"{term}{unit}{at}{phase}", f"{name}{unit}{at}{phase}"):
            heading = self._readers[level].read(header)
            if heading and len(heading.fields) == 1 and heading.key == key:
                return header
        return key

    def choices(self, item: Item) -> list[str]:
        """What to type for each choice. Codes and levels stay as they are; words are translated."""
        if item.key not in self._choices:
            names = choice_names(self.plan.tables[item.type.domain], in_list=item.type.kind == "list")
            self._choices[item.key] = [worded(name, self.lang) for name in names]
        return self._choices[item.key]

    def cell(self, item: Item | None, value: Any) -> Any:
        """A value of a case as it is typed in a sheet."""
        if item is None or item.type.kind in ("number", "reference") or value is None:
            return value
        if (code := held(self.plan, item, value)) is None:
            return value
        if item.type.kind == "boolean":
            return worded(Message("workbook.yes" if code else "workbook.no"), self.lang)
        table = self.plan.tables[item.type.domain]
        words = self.choices(item)
        if item.type.kind == "choice":
            # An alias the user wrote should not turn into the first name of its row.
            return value if self.lang == "en" or not all(map(str.islower, table.keys)) else words[code]
        chosen = "; ".join(word for place, word in enumerate(words) if code >> place & 1)
        return chosen or worded(Message("workbook.none"), self.lang)

    def allowed(self, item: Item) -> str:
        assert item.field is not None
        if item.type.kind == "number":
            limits = item.field.limits
            ends = [Message(key, limit=figure(limits[end])) for end, key in _LIMITS.items() if end in limits]
            return Joined([Message("template.whole")] * item.field.whole + ends)
        if item.type.kind == "boolean":
            return Joined([Message("workbook.yes"), Message("workbook.no")])
        if item.type.kind == "reference":
            return Message("template.reference", sheet=self.sheet(item.type.domain))
        table = self.plan.tables[item.type.domain]
        if item.type.kind == "list":
            return Message("template.any-of", count=len(table.keys))
        if len(table.keys) > _FEW_CHOICES:
            return Message("template.one-of", count=len(table.keys))
        if all(key.isdigit() for key in table.keys):
            return "; ".join(f"{row['key']} {self.choice_label(row)}".strip() for row in table.rows)
        return Joined(self.choices(item))

    def choice_label(self, row: Any) -> str:
        return str(row.get(f"label_{self.lang}") or row.get("label_en") or "")

    def if_blank(self, item: Item) -> str:
        if item.key in self.form.required:
            return Message("template.required")
        if "default" in item.spec and item.section == "inputs":
            return str(self.cell(item, item.spec["default"]))
        if inputs := self.form.alternatives.computed_from.get(item.key):
            return Message("template.worked-out-from", names=self._names(inputs))
        return Message("template.worked-out") if item.section == "rules" or "fallback" in item.spec else ""

    def advice(self, level: str | None, key: str, item: Item | None) -> str:
        """The ruleset's help on an input, and how the input relates to others."""
        if item is None:
            parent = self.plan.entities.parent(level or "")
            if key == NAME or parent is None:
                return Message("template.row-name")
            return Message("template.parent", sheet=self.sheet(parent))
        found = self.form.alternatives
        relations = {
            "template.serves": found.replaced_by,
            "template.together": found.together,
            "template.instead": found.instead,
        }
        sentences = [worded(item.spec.get("help"), self.lang)]
        sentences += [
            Message(text, names=self._names(keys[item.key]))
            for text, keys in relations.items()
            if keys.get(item.key)
        ]
        if self.plan.entities.axis and key in Vocabulary.of(self.plan, level).axis_items:
            axis = self.sheet(self.plan.entities.axis)
            sentences.append(Message("template.per-phase", sheet=axis, name=self.name(item)))
        return Joined(sentences, "sentences")

    def meaning(self, item: Item) -> str:
        """What the header does not say already: the label under a name, or the name under a label."""
        text = item.label(self.lang) if self.name(item) == item.name else item.name
        return f"{text} ({item.spec['symbol']})" if "symbol" in item.spec else text

    def help(self, level: str | None, key: str, item: Item | None) -> str:
        if item is None:
            return worded(self.advice(level, key, item), self.lang)
        blank = Message("template.if-blank", value=text) if (text := self.if_blank(item)) else ""
        if item.key in self.form.required:
            blank = Message("template.is-required")
        lines = (self.meaning(item), self.allowed(item), blank, self.advice(level, key, item))
        return "\n".join(worded(line, self.lang) for line in lines if line)

    def _names(self, keys: Iterable[str]) -> str:
        return Joined(dict.fromkeys(self.name(self.plan.items[key]) for key in keys))
