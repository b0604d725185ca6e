"""The engine's own words on screens, charts and reports. `zh.json` has their Chinese, by the English text."""

import json
from functools import cache
from importlib.resources import files


@cache
def chinese() -> dict[str, str]:
    texts: dict[str, str] = json.loads((files(__package__) / "zh.json").read_bytes())
    return texts


def say(text: str, lang: str, *values: object) -> str:
    """An English text in `lang`, with any values put in for its `{}`."""
    text = chinese().get(text, text) if lang == "zh" else text
    return text.format(*values) if values else text
