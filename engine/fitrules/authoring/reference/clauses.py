"""The clauses that a ruleset cites, read from its `source` fields."""

import re
from collections.abc import Iterator
from typing import Any

_CLAUSE = re.compile(
    r"(?:§ ?|\b(?:Eq\.|Equation|Table|Fig\.|Figure|Appendix|Annex|Section|Clause) )"
    r"(?:\(\w+(?:[.-]\w+)*\)|[A-Z0-9]\w*(?:[.-]\w+)*)"
)


def clauses_in(source: str) -> Iterator[str]:
    """`Table 2, note 4, Eq. 7` cites two clauses. Words before the first name the publication of all."""
    for citation in filter(None, map(str.strip, source.split(";") if _CLAUSE.search(source) else [source])):
        if found := list(_CLAUSE.finditer(citation)):
            yield from (citation[: found[0].start()] + clause[0] for clause in found)
        else:
            yield citation


def sources_in(spec: Any) -> Iterator[str]:
    """The sources of an item and of its methods, cases, columns and rows."""
    if isinstance(spec, list):
        for part in spec:
            yield from sources_in(part)
    elif isinstance(spec, dict):
        if isinstance(spec.get("source"), str):
            yield spec["source"]
        for field in ("cases", "first_of", "choices", "rows"):
            yield from sources_in(spec.get(field))
        for column in spec.get("columns", {}).values():
            yield from sources_in(column)


def in_order(clause: str) -> tuple[bool, list[str]]:
    """A sort key: numbered clauses first, and Table 9 before Table 10."""
    parts = re.split("([0-9]+)", clause)
    return not _CLAUSE.search(clause), [part.zfill(12) if part.isdigit() else part for part in parts]
