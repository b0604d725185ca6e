"""How the user had a table read, kept for the next file with the same headers."""

from collections.abc import Sequence
from typing import Any

from fitrules.web.drafts import read_own, write_own
from fitrules.web.workspace import Workspace

_FILE = ("mappings.json",)
_KEPT_OPTIONS = ("columns", "ignore", "where", "decimal")
"""Those that do not depend on the length of the table."""
_MOST_KEPT = 200


def keep_mapping(workspace: Workspace, use: str, headers: Sequence[str], options: dict[str, Any]) -> None:
    """`use` says what the table was read for."""
    key = {"use": use, "headers": _named(headers)}
    others = [one for one in read_own(workspace, _FILE).get("mappings", []) if one | key != one]
    kept = {name: options[name] for name in _KEPT_OPTIONS if options.get(name)}
    if key["headers"]:
        write_own(workspace, _FILE, {"mappings": [key | {"options": kept}, *others][:_MOST_KEPT]})


def kept_mapping(workspace: Workspace, use: str, rows: Sequence[Sequence[str]]) -> tuple[int, dict[str, Any]]:
    """The number of the row that has known headers, with the options that went with them; else 0 and none."""
    known = [one for one in read_own(workspace, _FILE).get("mappings", []) if one["use"] == use]
    for number, row in enumerate(rows, 1):
        for one in known:
            if one["headers"] == _named(row):
                return number, one["options"]
    return 0, {}


def _named(headers: Sequence[str]) -> list[str]:
    return sorted(filter(None, (" ".join(header.split()) for header in headers)))
