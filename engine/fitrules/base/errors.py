"""Errors and warnings, each of which says where it applies."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fitrules.base.language import Joined, Message, Translated, in_every_language, worded
from fitrules.base.serial import Record


@dataclass(frozen=True, init=False)
class Notice(Record):
    """One fault or warning.

    `code` is stable and meant for programs, as are its `arguments`. `where` is an address such as
    `devices[Q1].power`, and `source` is the same place in the user's file, such as `parts.xlsx, sheet
    Devices, row 4, column C`. `message` is in English; `text` words the notice in any language.
    """

    code: str
    message: str
    where: str = ""
    source: str = ""

    def __init__(
        self,
        code: str,
        message: str | None = None,
        where: str = "",
        source: str = "",
        translations: Mapping[str, str] | None = None,
        **arguments: Any,
    ) -> None:
        """With no `message`, `code` is a key of the catalogue: the code itself, or `code.variant`."""
        if message is None:
            code, message = code.partition(".")[0], Message(code, **arguments)
        elif translations:
            message = Translated({**translations, "en": message})
        vars(self).update(code=code, message=message, where=where, source=source)

    @property
    def arguments(self) -> Mapping[str, Any]:
        return self.message.arguments if isinstance(self.message, Message) else {}

    @property
    def translations(self) -> Mapping[str, str]:
        return in_every_language(self.message)

    def text(self, lang: str = "en") -> str:
        """The place and the message."""
        return worded(in_full(self), lang)

    def __str__(self) -> str:
        return self.text()


def in_full(notice: Notice) -> str:
    """A notice with its place, as a phrase that can stand in another."""
    return Joined((notice.source, notice.where, notice.message), "places")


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
