"""A difference as tables of text, from which the screen, Markdown and reports are all made."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fitrules.authoring.audit.edits import CELLS
from fitrules.authoring.audit.kinds import KINDS
from fitrules.authoring.audit.records import Change, Difference, Impact, OutputChange
from fitrules.authoring.maintenance.layout import one_line
from fitrules.base.figures import figure
from fitrules.base.wording import say
from fitrules.core.evaluation.display import as_text
from fitrules.present.reference.blocks import Block as Piece
from fitrules.present.reference.blocks import Code, Facts, Grid, Heading, Paragraph, Text, joined
from fitrules.present.reference.blocks import markdown as markdown_of

if TYPE_CHECKING:
    import pandas as pd

TITLES = {
    "numbers": "Changes that can alter numbers",
    "checks": "Changes to what is accepted or warned of",
    "labels": "Changes to labels and notes",
    "examples": "Changes to examples",
}
_REFUSALS = {"old": "The old ruleset refuses the case", "new": "The new ruleset refuses the case"}
_ABSENT = "–"
_PROSE = ("label", "help", "source", "reason", "symbol", "unit", "note", "aliases", "label_en", "label_zh")


@dataclass(frozen=True)
class Block:
    """A table of text. A cell may have several lines; `align` has `<` or `>` for each column."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""
    note: str = ""


def summary(found: Difference, lang: str = "en") -> str:
    total, numbers = len(found.changes), sum(change.kind == "numbers" for change in found.changes)
    if not total:
        only_names = "No changes in content; only ids, versions or layers differ."
        return say("No changes." if found.old.hash == found.new.hash else only_names, lang)
    if lang == "zh":
        return f"共 {total} 项变更，其中 {numbers} 项可能改变数值。"
    return f"{total} change{'s' * (total > 1)}; {numbers or 'none'} can alter numbers."


def identities(found: Difference, lang: str) -> list[list[str]]:
    return [
        [say(side, lang), str(ruleset), say("draft" if ruleset.draft else "sealed", lang), ruleset.hash]
        for side, ruleset in (("Old", found.old), ("New", found.new))
    ]


def value_text(value: Any) -> str:
    """A value with every digit. Of a whole item, what it does; its labels are in the JSON."""
    if value is None:
        return _ABSENT
    if isinstance(value, list):
        is_nested = any(isinstance(part, dict) for part in value)
        return ("\n" if is_nested else "; ").join(map(value_text, value)) or "[]"
    if not isinstance(value, dict):
        return value if isinstance(value, str) else one_line(value)
    if isinstance(value.get("en"), str):
        return str(value["en"])
    if isinstance(value.get("rows"), list):
        return f"{len(value['rows'])} rows: {', '.join(['key', *value.get('columns', ())])}"
    if "title" in value or "text" in value:
        return value_text(value.get("title", value.get("text")))
    fields = {name: part for name, part in value.items() if name not in _PROSE} or value
    if isinstance(fields.get(CELLS), dict) and len(fields[CELLS]) > 30:
        fields[CELLS] = len(fields[CELLS])
    parts = [_field_text(name, part) for name, part in fields.items()]
    return ("\n" if any("\n" in part for part in parts) else ", ").join(parts)


def _field_text(name: str, value: Any) -> str:
    text = value_text(value)
    if name in ("choices", "terms"):
        text = text.replace("key: ", "").replace("\n", "; ")
    if name in ("value", "formula", "cases", "first_of", "name"):
        return text
    return f"{name}: ({text})" if isinstance(value, dict) and "en" not in value else f"{name}: {text}"


def reach_text(change: Change, lang: str) -> str:
    return ", ".join(change.reaches) or (say("no output", lang) if change.kind == "numbers" else "")


def more_note(count: int, limit: int | None, lang: str) -> str:
    return (
        say("{} more; --format json lists them all.", lang, count - limit) if limit and count > limit else ""
    )


def blocks(found: Difference, lang: str = "en", limit: int | None = None) -> list[Block]:
    """A table for each kind of change, then those of the impact. `limit` is the most rows of each."""
    headers = [say(word, lang) for word in ("Place", "Item", "Old", "New", "Unit", "Reaches", "Reason")]
    tables = []
    for kind in KINDS:
        if changes := [change for change in found.changes if change.kind == kind]:
            rows = [
                [
                    c.path,
                    c.label(lang),
                    value_text(c.old),
                    value_text(c.new),
                    c.unit,
                    reach_text(c, lang),
                    c.reason,
                ]
                for c in changes[:limit]
            ]
            tables.append(
                Block(say(TITLES[kind], lang), headers, rows, "", more_note(len(changes), limit, lang))
            )
    return [*tables, *(impact_blocks(found.impact, lang, limit) if found.impact else ())]


def impact_blocks(impact: Impact, lang: str, limit: int | None) -> Iterator[Block]:
    for side, refused in (("old", impact.refused_before), ("new", impact.refused_after)):
        if refused:
            title = say(_REFUSALS[side], lang)
            yield Block(title, [say("Reason", lang)], [[notice.text(lang)] for notice in refused])
    totals = [output for output in impact.outputs if output.headline]
    rows = [output for output in impact.outputs if not output.headline and output.before != output.after]
    headers = [say(word, lang) for word in ("Output", "Old", "New", "Difference", "Ratio", "Unit")]
    for title, outputs in (("Outputs", totals), ("Outputs of rows that differ", rows)):
        if outputs:
            lines = [_output_line(output) for output in outputs[:limit]]
            yield Block(say(title, lang), headers, lines, "<>>>><", more_note(len(outputs), limit, lang))
    if impact.effects:
        yield from _effect_blocks(impact, totals, lang, limit)


def _output_line(output: OutputChange) -> list[str]:
    values = (_ABSENT if value is None else as_text(value) for value in (output.before, output.after))
    ratio = "" if output.ratio is None else figure(output.ratio, 5)
    return [output.address, *values, _signed(output.difference), ratio, output.unit]


def _signed(number: float | None) -> str:
    return "" if number is None else "+" * (number > 0) + figure(number)


def _effect_blocks(
    impact: Impact, totals: list[OutputChange], lang: str, limit: int | None
) -> Iterator[Block]:
    shown = [output for output in totals if isinstance(output.before, float)][:6]
    names = [output.address for output in shown]
    moving = [effect for effect in impact.effects if any(name in effect.differences for name in names)]
    moving.sort(key=lambda effect: [-abs(effect.differences.get(name, 0)) for name in names])
    failing = [effect for effect in impact.effects if effect.problem]
    rows = [
        [effect.path, *(_signed(effect.differences.get(name, 0)) for name in names)]
        for effect in moving[:limit]
    ]
    if impact.after is not None:
        rows.append(
            [say("Remainder, from changes together", lang), *map(_signed, map(impact.remainder.get, names))]
        )
        rows.append([say("Total", lang), *(_signed(output.difference) for output in shown)])
    idle = len(impact.effects) - len(moving) - len(failing)
    notes = [
        more_note(len(moving), limit, lang),
        say("Changes without effect here: {}.", lang, idle) * bool(idle),
    ]
    headers = [say("Change", lang), *(f"{o.address} [{o.unit}]" if o.unit else o.address for o in shown)]
    yield Block(
        say("Effect of each change alone", lang),
        headers,
        rows,
        "<" + ">" * len(shown),
        " ".join(filter(None, notes)),
    )
    if failing:
        yield Block(
            say("Changes that only work with others", lang),
            [say("Change", lang), say("Alone", lang)],
            [[effect.path, say(effect.problem, lang)] for effect in failing[:limit]],
            note=more_note(len(failing), limit, lang),
        )


def markdown(found: Difference, lang: str = "en") -> str:
    pieces: list[Piece] = [
        Heading(1, f"{found.old} → {found.new}"),
        Facts(
            [
                (side, (Code(ref), f" ({state}) ", Code(digest)))
                for side, ref, state, digest in identities(found, lang)
            ]
        ),
        Paragraph(summary(found, lang)),
    ]
    literal = {say(word, lang) for word in ("Place", "Old", "New", "Output")}
    for block in blocks(found, lang):
        as_code = [
            header in literal and align != ">"
            for header, align in zip(block.headers, block.align.ljust(len(block.headers)), strict=True)
        ]
        rows = [[_cell(text, code) for text, code in zip(row, as_code, strict=True)] for row in block.rows]
        pieces += [Heading(2, block.title), *([Grid(block.headers, rows).filled()] if rows else [])]
        pieces += [Paragraph(block.note)] if block.note else []
    return markdown_of([*pieces, *(Paragraph(notice.text(lang)) for notice in found.warnings)])


def _cell(text: str, as_code: bool) -> Text:
    return joined(map(Code, text.splitlines()), "; ") if as_code and text != _ABSENT else text


def frames(found: Difference, lang: str = "en") -> dict[str, pd.DataFrame]:
    """The changes and, with a case, the outputs and the effects on each."""
    import pandas as pd

    columns = ["path", "action", "kind", "label", "old", "new", "unit", "reaches", "reason", "layer"]
    records = [
        vars(change)
        | {"label": change.label(lang), "reaches": "; ".join(change.reaches)}
        | {
            side: one_line(value)
            for side in ("old", "new")
            if isinstance(value := getattr(change, side), dict | list)
        }
        for change in found.changes
    ]
    tables = {"changes": pd.DataFrame(records, columns=columns, dtype=object)}
    if impact := found.impact:
        columns = ["address", "label", "before", "after", "difference", "ratio", "unit"]
        records = [output.to_dict() | {"label": output.label(lang)} for output in impact.outputs]
        parts = [(e.path, *moved, "") for e in impact.effects for moved in e.differences.items()]
        others = [(e.path, None, None, e.problem) for e in impact.effects if e.problem]
        left = [("remainder", *moved, "") for moved in impact.remainder.items() if moved[1]]
        tables["outputs"] = pd.DataFrame(records, columns=columns)
        tables["effects"] = pd.DataFrame(
            [*parts, *left, *others], columns=["path", "address", "difference", "problem"]
        )
    return tables
