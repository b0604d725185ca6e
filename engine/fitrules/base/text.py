"""Matching the words and numbers that people type."""

import bisect
import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message

_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015/]+")
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SHORT_DECIMAL = re.compile(r"[+-]?(0|[1-9][0-9]{0,11})(\.[0-9]*)?")


def plain_number(text: str) -> float | None:
    """The value of a number written with a decimal point and no grouping, else None."""
    text = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    return float(text) if _PLAIN_NUMBER.fullmatch(text) else None


def fold(text: str) -> str:
    """One spelling for words that differ only in case, width, spaces, hyphens or underscores."""
    text = unicodedata.normalize("NFKC", text).strip().casefold()
    if _SHORT_DECIMAL.fullmatch(text):  # 2.0 is 2, but -2 is not
        return repr(float(text)).removesuffix(".0")
    return _SEPARATORS.sub("", text)


def nearest(word: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The option that `word` most resembles, if any is close."""
    folded = {fold(option): option for option in options}
    found = difflib.get_close_matches(fold(word)[:100], folded, n=1, cutoff=cutoff)
    return folded[found[0]] if found else None


def nearest_for_hint(word: str, options: Iterable[str]) -> str | None:
    """One slip is half of a Chinese word of two characters."""
    return nearest(word, options, 0.6 if word.isascii() else 0.5)


def suggestion(word: str, options: Iterable[str]) -> str:
    """The end of a message about an unknown word: its nearest match, or the options if they are few."""
    options = list(options)
    if (match := nearest_for_hint(word, options)) is not None:
        return Message("hint.nearest", match=match)
    return Message("hint.choices", options=options) if 0 < len(options) <= 12 else ""


class Deferred:
    """A message that is worded only if it is shown, because finding its hint takes a search."""

    def __init__(self, word: Callable[..., str], *arguments: object) -> None:
        self._word, self._arguments = word, arguments

    def __str__(self) -> str:
        """`str` hands on a `Phrase` as it is."""
        return self._word(*self._arguments)


def neighbours(word: str, ordered: Sequence[str], reach: int = 100) -> Sequence[str]:
    """Those of many options, sorted by `fold`, that stand near `word`; all of a few."""
    place = bisect.bisect(ordered, fold(word), key=fold)
    return ordered if len(ordered) <= 5 * reach else ordered[max(0, place - reach) : place + reach]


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
