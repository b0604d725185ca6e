"""Errors and warnings, each of which says where it applies."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Notice:
    """One fault or warning.

    `code` is stable and meant for programs. `where` is an address such as `devices[Q1].power`, and
    `source` is the same place in the user's file, such as `parts.xlsx, sheet Devices, row 4, column C`.
    """

    code: str
    message: str
    where: str = ""
    source: str = ""
    translations: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    def text(self, lang: str = "en") -> str:
        """The place and the message, in `lang` where there is a translation."""
        parts = (
            self.source,
            self.where,
            self.message if lang == "en" else self.translations.get(lang, self.message),
        )
        return ": ".join(part for part in parts if part)

    def __str__(self) -> str:
        return self.text()

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message, "where": self.where, "source": self.source}


class FitrulesError(Exception):
    """Base of every error that fitrules raises. `problems` holds one notice for each fault."""

    def __init__(self, problems: str | Notice | Iterable[Notice]) -> None:
        if isinstance(problems, str):
            problems = Notice("error", problems)
        self.problems: tuple[Notice, ...] = (problems,) if isinstance(problems, Notice) else tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


class RulesetError(FitrulesError):
    """A ruleset cannot be found, read or trusted."""


class InputError(FitrulesError):
    """A case, a data file or an argument is wrong or incomplete."""
