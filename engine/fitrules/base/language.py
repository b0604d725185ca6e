"""Text that is worded last: in the reader's language, and for the front end that they use.

Every text is a `str` that holds its English, and keeps what it takes to word it again. Formatting or
adding it to another string leaves only the English, so combine texts with `Message` or `Joined`.

A text of the catalogue, in messages/, may hold:

    {name}              an argument; a float is shown as `figure` shows it, unless it has a format
    {name!r}            the same in quotes
    {names:and}         several, joined as `Joined` joins them
    {count:row|rows}    the first form if the count is 1, else the second
    {@option.sheet}     another text of the catalogue, with the same arguments

An entry with `cli` or `python` beside its languages is advice: it names the flag or the argument there, and
the control on a page. A design's keys are named as the arguments are, unless the entry has `design`.
"""

import json
import string
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from fitrules.base.figures import figure

LANGUAGES = ("en", "zh")
FrontEnd = Literal["python", "cli", "page", "design"]
Joint = Literal["and", "or", "commas", "clauses", "within", "places", "sentences", "words", "parts"]

_FRONT_END: ContextVar[FrontEnd] = ContextVar("front_end", default="python")
_JOINTS = {
    "and": {"en": (", ", " and "), "zh": ("、", " 和 ")},
    "or": {"en": (", ", " or "), "zh": ("、", " 或 ")},
    "commas": {"en": (", ", ", "), "zh": ("、", "、")},
    "clauses": {"en": ("; ", "; "), "zh": ("；", "；")},
    "within": {"en": (", ", ", "), "zh": ("，", "，")},
    "places": {"en": (": ", ": "), "zh": ("：", "：")},
    "sentences": {"en": (" ", " "), "zh": ("", "")},
    "words": {"en": (" ", " "), "zh": (" ", " ")},
    "parts": {"en": ("", ""), "zh": ("", "")},
}


@contextmanager
def front_end(name: FrontEnd) -> Iterator[None]:
    """Inside the block, advice names the flags, arguments or controls of this front end."""
    token = _FRONT_END.set(name)
    try:
        yield
    finally:
        _FRONT_END.reset(token)


@cache
def catalogue() -> dict[str, dict[str, str]]:
    files = sorted(Path(__file__).with_name("messages").glob("*.json"))
    return {key: entry for file in files for key, entry in json.loads(file.read_bytes()).items()}


class Phrase(str):
    """A text that exists in every language."""

    def in_language(self, lang: str) -> str:
        raise NotImplementedError


class Message(Phrase):
    """An entry of the catalogue, with its arguments."""

    key: str
    arguments: Mapping[str, Any]

    def __new__(cls, key: str, /, **arguments: Any) -> Self:
        for name, value in arguments.items():
            if hasattr(value, "__next__"):
                arguments[name] = list(value)
        message = super().__new__(cls, _fill(key, arguments, None))
        message.key, message.arguments = key, arguments
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.key,), dict(self.arguments)

    def in_language(self, lang: str) -> str:
        return _fill(self.key, self.arguments, lang)


class Translated(Phrase):
    """A text that comes with its languages, as a ruleset's do. English stands in for one that it lacks."""

    texts: Mapping[str, str]

    def __new__(cls, texts: Mapping[str, str] | None) -> Self:
        text = super().__new__(cls, texts["en"] if texts else "")
        text.texts = texts or {}
        return text

    def __getnewargs__(self) -> tuple[Any]:
        return (self.texts,)

    def in_language(self, lang: str) -> str:
        return worded(self.texts, lang)


class Joined(Phrase):
    """The texts that are not empty, joined as each language joins them."""

    parts: Sequence[str]
    joint: Joint

    def __new__(cls, parts: Iterable[str], joint: Joint = "commas") -> Self:
        parts = list(filter(None, parts))
        text = super().__new__(cls, _join(parts, joint, None))
        text.parts, text.joint = parts, joint
        return text

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts, self.joint

    def in_language(self, lang: str) -> str:
        return _join(self.parts, self.joint, lang)


def worded(text: str | Mapping[str, str] | None, lang: str = "en") -> str:
    """A phrase, or a ruleset's text, in `lang`. A plain string is the user's own, and stays as it is."""
    if isinstance(text, Phrase):
        return text.in_language(lang)
    if isinstance(text, str):
        return text
    return worded(text.get(lang, text["en"]), lang) if text else ""


def in_every_language(text: str) -> dict[str, str]:
    """A phrase in the form in which a ruleset holds its texts."""
    return {lang: worded(text, lang) for lang in LANGUAGES}


def _join(parts: Iterable[Any], joint: str, lang: str | None) -> str:
    between, before_last = _JOINTS[joint][lang or "en"]
    *rest, last = [part if not lang and isinstance(part, str) else _shown(part, lang) for part in parts] or [
        ""
    ]
    return between.join(rest) + before_last + last if rest else last


def _shown(value: object, lang: str | None) -> str:
    if isinstance(value, str):
        return worded(value, lang) if lang else value
    return figure(value) if isinstance(value, float) else str(value)


@cache
def _pieces(text: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(string.Formatter().parse(text))


def _fill(key: str, arguments: Mapping[str, Any], lang: str | None) -> str:
    """With no `lang`, in the English that the arguments hold: a long table may have a fault on every row."""
    texts, filled = catalogue()[key], ""
    reader = _FRONT_END.get()
    if reader == "design" and reader not in texts:
        reader = "python"
    for literal, name, form, quoted in _pieces(texts.get(reader, texts[lang or "en"])):
        filled += literal
        if name is not None:
            value = _fill(name[1:], arguments, lang) if name.startswith("@") else arguments[name]
            if lang and isinstance(value, Phrase):
                value = value.in_language(lang)
            filled += _formatted(repr(value) if quoted else value, form, lang)
    return filled


def _formatted(value: Any, form: str | None, lang: str | None) -> str:
    if not form:
        return _shown(value, lang)
    if form in _JOINTS:
        return _join(value, form, lang)
    if "|" in form:
        one, several = form.split("|")
        return one if value == 1 else several
    return format(value, form)
