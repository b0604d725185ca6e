"""Reading the file of a design. This imports no large library, so that any command may ask what a file is."""

from pathlib import Path
from typing import Any

from fitrules.base.errors import InputError
from fitrules.base.jsonfile import read_json

_MAX_BYTES = 64 * 2**20


def read_design(path: Path) -> tuple[dict[str, Any], str]:
    """Its content in the JSON form, not yet checked, and its SHA-256."""
    return read_json(path, InputError, _MAX_BYTES)


def is_design(path: Path) -> bool:
    """Whether a file is a design and not a case, which names its ruleset."""
    try:
        content, _ = read_design(path)
    except InputError:
        return False
    return "stages" in content and "ruleset" not in content
