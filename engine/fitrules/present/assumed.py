"""Defaults and caps, in words."""

from fitrules.base.wording import say
from fitrules.core.evaluation.display import as_text
from fitrules.core.results.records import Assumption


def assumed_value(entry: Assumption, lang: str) -> str:
    value = say("varies", lang) if entry.value is None else as_text(entry.value, entry.unit)
    subject = entry.capped if entry.capped.isidentifier() else ""
    return say("{} held at {}", lang, subject, value).strip() if entry.capped else value


def assumed_where(entry: Assumption, lang: str, most: int = 2) -> str:
    listed = ", ".join(entry.where[:most])
    rest = entry.count - len(entry.where[:most])
    return say("{} and {} more", lang, listed, rest) if listed and rest > 0 else listed
