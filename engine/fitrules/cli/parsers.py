"""From what was typed after a flag to the argument that the Python API takes."""

import re
from collections.abc import Callable, Sequence

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import plain_number


def pairs(flag: str, given: Sequence[str]) -> dict[str, str]:
    """Repeated NAME=VALUE options. An = inside brackets belongs to a row's name."""
    found: dict[str, str] = {}
    for text in given:
        after_rows = text.rfind("].") + 1 if 0 <= text.find("[") < text.find("=") else 0
        at = text.find("=", after_rows)
        name, value = text[:at].strip(), text[at + 1 :].strip()
        if at < 1 or not value:
            raise InputError(Notice("bad-option.not-a-pair", flag=flag, text=text))
        if found.setdefault(name, value) != value:
            raise InputError(Notice("bad-option.pair-twice", flag=flag, name=name))
    return found


def names(flag: str, given: Sequence[str]) -> list[str]:
    """The words of a repeated option, each of which may be a list. A comma in brackets is part of a key."""
    parts = (part.strip() for text in given for part in re.split(r"[,，](?![^\[]*\])", text))
    return [part for part in parts if part]


def numbers(flag: str, text: str) -> list[float]:
    found = [plain_number(part) for part in re.split("[,，]", text)]
    if None in found:
        raise InputError(Notice("bad-option.not-numbers", flag=flag, text=text))
    return [number for number in found if number is not None]


def at_least(lowest: int) -> Callable[[str, int], int]:
    def checked(flag: str, number: int) -> int:
        if number < lowest:
            raise InputError(Notice("bad-option.flag-too-low", flag=flag, lowest=lowest))
        return number

    return checked
