"""The Chinese of the bundled rulesets' plain texts: clauses, reasons, notes and titles of examples.

It stands beside the rulesets and outside their hashes, so a sealed version can gain it.
"""

import json
from functools import cache

from fitrules.base.language import Phrase, Translated
from fitrules.core.rules.bundled import RULESETS


@cache
def _chinese() -> dict[str, str]:
    texts: dict[str, str] = json.loads((RULESETS / "remarks.json").read_bytes())["zh"]
    return texts


def remark(text: str) -> str:
    """Any other text is its author's own, and stays as it is."""
    if isinstance(text, Phrase) or text not in _chinese():
        return text
    return Translated({"en": text, "zh": _chinese()[text]})
