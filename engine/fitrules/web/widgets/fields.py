"""An input as a form or a grid shows it, and what the user typed as a case holds it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fitrules.api.description import ItemDescription
from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message
from fitrules.base.text import fold, plain_number
from fitrules.io.fields import WantedColumn
from fitrules.io.units import conversion
from fitrules.present.phrases import clause, headed, unit_name

_LIMITS = {"min": "≥", "above": ">", "max": "≤", "below": "<"}
_TRUTHS = {"true": True, "yes": True, "是": True, "false": False, "no": False, "否": False}
_WHOLE = re.compile(r"[-+]?[0-9]{1,15}")
_WITH_UNIT = re.compile(r"(?P<number>[-+]?[0-9]+(\.[0-9]+)?)\s*(?P<unit>[^-+\d\s.,].*)")


@dataclass(frozen=True)
class FormField:
    """`type` is text, number, integer, texts or numbers (one or several), boolean, choice or list."""

    key: str
    label: str
    type: str = "text"
    unit: str = ""
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    """The text of each, by the key that is stored."""
    blank: str = ""
    """What stands in for a blank, such as the default."""
    spellings: Mapping[str, str] = field(default_factory=dict)
    """The key that each folded word means."""

    @property
    def title(self) -> str:
        return headed(self.label, self.unit)

    @property
    def options(self) -> Mapping[Any, str]:
        return (
            {True: Message("view.yes"), False: Message("view.no")} if self.type == "boolean" else self.choices
        )

    def parsed(self, typed: Any) -> Any:
        """What cannot be understood stays as it was typed, for the engine to read or to refuse."""
        if not isinstance(typed, str):
            return typed
        if not (text := typed.strip()):
            return None
        if self.type in ("number", "integer"):
            return self._converted(text) if self.unit else _number(text)
        if self.type == "numbers":
            numbers = [_number(part) for part in re.split(r"[,，;；]\s+|[，;；\s]+", text) if part]
            return numbers if len(numbers) > 1 else _number(text)
        if self.type == "texts":
            texts = [part.strip() for part in re.split("[;；]", text) if part.strip()]
            return texts if len(texts) > 1 else text
        if self.type == "boolean":
            return _TRUTHS.get(text.lower(), text)
        return text if text in self.choices or self.type != "choice" else self.spellings.get(fold(text), text)

    def _converted(self, text: str) -> Any:
        """A number may state its own unit, as it may in a workbook."""
        stated = _WITH_UNIT.fullmatch(text)
        if not isinstance(number := _number(text), str) or not stated:
            return number
        change = conversion(stated["unit"], WantedColumn(self.key, "number", self.unit))
        return text if change is None else _number(f"{change(float(stated['number'])):.15g}")

    def shown(self, value: Any) -> str:
        if isinstance(value, list | tuple):
            return Joined(map(self.shown, value), "clauses") if value else Message("view.none")
        if self.type == "boolean" or self.choices:
            value = self.parsed(value)
            if isinstance(value, str | bool) and value in self.options:
                return self.options[value]
        return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _number(text: str) -> Any:
    number = plain_number(text)
    return (
        int(text)
        if _WHOLE.fullmatch(text)
        else number
        if number is not None and number - number == 0
        else text
    )


def field_of(item: ItemDescription, key: str = "") -> FormField:
    """`key` may name one row of the axis, as `power@on` does."""
    _, at, axis_row = key.partition("@")
    # A code such as TO247 says more than its label does; a key such as `no_trap_gold` says less.
    choices = {
        choice.key: choice.label if choice.label and choice.key.islower() else choice.text
        for choice in item.choices
    }
    meanings: dict[str, set[str]] = {}
    for choice in item.choices:
        texts = (choice.text, choices[choice.key])
        words = [choice.key, *choice.aliases, *(w for t in texts for w in getattr(t, "texts", {}).values())]
        for word in words:
            meanings.setdefault(fold(word), set()).add(choice.key)
    made = FormField(
        key or item.name,
        Joined((item.label, at + axis_row), "words"),
        "text" if item.type == "reference" else item.type,
        item.unit if item.unit != "1" else "",
        _help(item),
        choices,
        spellings={word: min(keys) for word, keys in meanings.items() if len(keys) == 1},
    )
    if item.default is not None:
        blank: str = Message("web.default-is", value=made.shown(item.default))
    else:
        blank = Message("web.computed") if item.computed else ""
    return replace(made, blank=blank)


def _help(item: ItemDescription) -> str:
    limits = ", ".join(f"{_LIMITS[end]} {figure(float(value))}" for end, value in item.range.items())
    facts = (limits and Joined((limits, unit_name(item.unit)), "words"), clause(item.source))
    return Joined((item.help, Joined(facts, "clauses")), "sentences")
