"""From what was typed after a flag to the argument that the Python API takes."""

import re
from collections.abc import Callable, Sequence

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import plain_number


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
