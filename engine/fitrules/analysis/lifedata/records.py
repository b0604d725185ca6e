"""What the JSON forms of all life-data results share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fitrules.api.ruleset import Ruleset, identity_of
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.version import __version__
from fitrules.core.cases.rows import Origin


def files_of(origin: Origin) -> dict[str, str]:
    return {origin.file: origin.sha256} if origin.file else {}


def header(ruleset: Ruleset, files: Mapping[str, str]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "engine": __version__,
        "ruleset": identity_of(ruleset).to_dict(),
        "files": dict(files),
    }


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows of plain values, with None for a blank."""
    return list(frame.astype(object).where(frame.notna(), None).to_dict("records"))
