"""Designs to start from. All their data are invented."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitrules.base.language import LANGUAGES, Translated, worded

_NAMES = ("pv-inverter", "traction-drive", "boost-stage")


def list_starters() -> dict[str, str]:
    """What each starter is, by the name that `design_template` takes."""
    return {name: Translated(_stored(name)["about"]["product"]) for name in _NAMES}


def starter(name: str, lang: str = "en") -> dict[str, Any]:
    design: dict[str, Any] = _filled(_stored(name), lang)
    return design


def _stored(name: str) -> Any:
    return json.loads(Path(__file__).with_name(f"{name}.json").read_bytes())


def _filled(value: Any, lang: str, key: str = "") -> Any:
    """A stored starter has its words in every language, and names its tables and its case."""
    from fitrules.analysis.converter.starters.loads import TABLES

    if key == "table" and isinstance(value, str):
        return {name: column.tolist() for name, column in TABLES[value]().items()}
    if key == "case" and isinstance(value, str):
        return _filled(_stored(value), lang)
    if isinstance(value, Mapping):
        is_text = value.keys() == set(LANGUAGES)
        return worded(value, lang) if is_text else {at: _filled(one, lang, at) for at, one in value.items()}
    return [_filled(one, lang) for one in value] if isinstance(value, list) else value
