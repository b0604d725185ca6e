"""The short way to refuse with one notice."""

from typing import Any

from fitrules.base.errors import InputError, Notice


def refusal(key: str, where: str = "", source: str = "", /, **arguments: Any) -> InputError:
    return InputError(Notice(key, where=where, source=source, **arguments))
