"""A value as a ruleset's files spell it."""

import json
from typing import Any

from fitrules.core.rules.row_keys import scalar_text

_quoted = json.JSONEncoder(ensure_ascii=False).encode


def one_line(value: Any) -> str:
    """JSON on one line, with each number in its shortest exact form."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_quoted(field)}: {one_line(part)}" for field, part in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(one_line, value)) + "]"
    return scalar_text(float(value)) if isinstance(value, float) else _quoted(value)
