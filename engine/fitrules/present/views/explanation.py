"""The calculation behind one value."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fitrules.core.evaluation.display import as_text
from fitrules.core.results.basis import Identity
from fitrules.core.results.explanation import Explanation
from fitrules.present.document import Document, Paragraph
from fitrules.present.parts.assumptions import ruleset_line
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import clause, phrase_of, unit_name

_FIELDS = ("label", "unit", "origin", "method", "formula", "numbers", "row", "source", "layer", "reason")


def summary(tree: Explanation, ruleset: Identity | None = None) -> Document:
    drawn = Paragraph(phrase_of(_cited(tree).text), is_code=True)
    return Document([drawn, ruleset_line(ruleset)] if ruleset else [drawn])


def _cited(step: Explanation) -> Explanation:
    """With its units and clauses as phrases."""
    return replace(
        step, unit=unit_name(step.unit), source=clause(step.source), children=(*map(_cited, step.children),)
    )


def sheets(tree: Explanation, lang: str) -> Sheets:
    def rows(step: Explanation, level: int) -> Iterator[list[Any]]:
        value = repr(step.value) if isinstance(step.value, float) else as_text(step.value)
        yield [level, step.address, value, *(getattr(step, name) for name in _FIELDS)]
        yield from (row for child in step.children for row in rows(child, level + 1))

    return {"explanation": frame(rows(tree, 0), ["level", "address", "value", *_FIELDS], lang)}
