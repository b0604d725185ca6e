"""What the JSON forms of all life-data results share."""

from typing import Any

import pandas as pd

from fitrules.jsonfile import FORMAT_VERSION
from fitrules.ruleset import Ruleset, identity_of
from fitrules.version import __version__


def header(ruleset: Ruleset, file: str = "", sha256: str = "") -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "engine": __version__,
        "ruleset": identity_of(ruleset).to_dict(),
        "files": {file: sha256} if file else {},
    }


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows of plain values, with None for a blank."""
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))
