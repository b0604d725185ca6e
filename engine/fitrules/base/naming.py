"""How a message names the things of a ruleset: as the user's workbook shows them, in each language."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from fitrules.base.language import Translated

_LIST_SEPARATORS = frozenset(";；|、,，")


class _Choices(Protocol):
    @property
    def rows(self) -> Sequence[Mapping[str, Any]]: ...

    def match(self, word: str) -> int | None: ...


def named(name: str, spec: Mapping[str, Any]) -> str:
    """An item, an entity or a table: `power` in English, and `功率（power）` in Chinese."""
    label = spec.get("label", {}).get("zh")
    return Translated({"en": name, "zh": f"{label}（{name}）"}) if label and label != name else name


def row_label(row: Mapping[str, Any]) -> str:
    """The label of a row of a ruleset's table, if it has one."""
    english = row.get("label_en") or ""
    return Translated({"en": english, "zh": row.get("label_zh") or english})


def choice_names(table: _Choices, *, in_list: bool = False) -> list[str]:
    """What to type for each row of a table. Codes and levels stay as they are; words are translated."""
    keys = [row["key"] for row in table.rows]
    if not all(key.islower() for key in keys):
        return keys
    names: list[str] = []
    for code, row in enumerate(table.rows):
        terms = [row.get("label_zh"), *(alias for alias in row.get("aliases") or () if not alias.isascii())]
        whole = (term for term in terms if term and (not in_list or _LIST_SEPARATORS.isdisjoint(term)))
        chinese = next((term for term in whole if table.match(term) == code), row["key"])
        names.append(Translated({"en": row["key"], "zh": chinese}))
    return names
