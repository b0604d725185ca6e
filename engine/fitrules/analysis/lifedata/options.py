"""Checks on the options that the commands of life data share."""

from collections.abc import Sequence

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import fold

B10 = 10.0


def percentage(name: str, value: float, least: float = 0.0) -> float:
    """An option in %, as a fraction."""
    if not least < value < 100:
        raise InputError(Notice("bad-option.percentage", where=name, least=least, value=value))
    return value / 100


def one_of(name: str, value: str, options: Sequence[str]) -> str:
    for option in options:
        if fold(option) == fold(value):
            return option
    raise InputError(Notice("bad-option.life-choice", where=name, value=value, options=options))
