"""The one way in which a result becomes JSON."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, ClassVar

import numpy as np

from fitrules.base.language import worded
from fitrules.base.version import __version__

_RESULT_FORMAT = 1
"""Of results, which only gain keys. Cases and rulesets count their formats apart."""


class Record:
    """Data whose JSON form is some of its attributes; by default, the public fields of a dataclass."""

    _json: ClassVar[tuple[str, ...]] = ()
    """Each is a name, or `key=name`. A method is called; what `*name` holds is spread into the record."""
    _json_if_any: ClassVar[tuple[str, ...]] = ()
    """The keys that are left out when they are empty."""

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """What `--format json` prints, with labels and messages in `lang`."""
        content: dict[str, Any] = {}
        for entry in self._json or _public_fields(self):
            key, _, name = entry.lstrip("*").partition("=")
            value = getattr(self, name or key)
            value = plain(value() if callable(value) else value, lang)
            if entry.startswith("*"):
                content |= value
            elif value or key not in self._json_if_any:
                content[key] = value
        return content


class Stamped(Record):
    """A whole result, which says in what format and by which engine it was written."""

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """What `--format json` prints, with labels and messages in `lang`."""
        return versioned(engine=__version__) | super().to_dict(lang)


def versioned(**content: Any) -> dict[str, Any]:
    """The JSON of a reply that is no single result, such as a list of them."""
    return {"format_version": _RESULT_FORMAT, **content}


def plain(value: Any, lang: str = "en") -> Any:
    """A value as strict JSON holds it: a DataFrame as its rows, and NaN and infinity as None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return worded(value, lang)
    if isinstance(value, list | tuple):
        return [plain(part, lang) for part in value]
    if isinstance(value, Mapping):
        return {name: plain(part, lang) for name, part in value.items()}
    if isinstance(value, Record):
        return value.to_dict(lang)
    if hasattr(value, "iloc"):
        return plain(value.astype(object).where(value.notna(), None).to_dict("records"), lang)
    return str(value) if isinstance(value, PurePath) else value


def _public_fields(record: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(record) if not field.name.startswith("_")]
