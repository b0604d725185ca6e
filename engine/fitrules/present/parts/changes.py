"""The values that differ between two rulesets, and what that does to a case."""

from collections.abc import Iterator, Mapping
from typing import Any

from fitrules.authoring.audit.edits import CELLS
from fitrules.authoring.audit.findings import Difference, Impact, OutputChange
from fitrules.authoring.jsontext import one_line
from fitrules.authoring.reference.remarks import remark
from fitrules.base.errors import in_full
from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message, Translated
from fitrules.present.document import Named, Row, Table, apart, run
from fitrules.present.phrases import sentences, typed, unit_name

ABSENT = "–"
_PROSE = (
    "label",
    "help",
    "source",
    "reason",
    "symbol",
    "unit",
    "note",
    "aliases",
    "label_en",
    "label_zh",
    "note_zh",
    "message",
)
_ROWS_SPELT_OUT = 12


def value_text(value: Any) -> str:
    """A value with every digit. Of a whole item, what it does; its labels are in the JSON."""
    if value is None:
        return ABSENT
    if isinstance(value, list):
        is_nested = any(isinstance(part, dict) and part.keys() - {"key", *_PROSE} for part in value)
        return ("\n" if is_nested else "; ").join(map(value_text, value)) or "[]"
    if not isinstance(value, dict):
        return remark(value) if isinstance(value, str) else one_line(value)
    if isinstance(value.get("en"), str):
        return Translated(value)
    if isinstance(value.get("rows"), list):
        return _table_text(value)
    if value.keys() - _PROSE == {"key"}:
        return str(value["key"])
    if "arguments" in value:
        body = {name: part for name, part in value.items() if name != "arguments"}
        result = f" → {value['unit']}" if "unit" in value else ""
        return f"({', '.join(map(_argument_text, value['arguments']))}){result}\n{value_text(body)}"
    if "title" in value or "text" in value:
        return value_text(value.get("title", value.get("text")))
    fields = {name: part for name, part in value.items() if name not in _PROSE} or value
    if isinstance(fields.get(CELLS), dict) and len(fields[CELLS]) > 30:
        fields[CELLS] = len(fields[CELLS])
    parts = [_field_text(name, part) for name, part in fields.items()]
    return ("\n" if any("\n" in part for part in parts) else ", ").join(parts)


def _argument_text(argument: Mapping[str, Any]) -> str:
    kind = argument.get("unit") or argument.get("choices") or argument.get("type")
    return f"{argument['name']} [{kind}]" if kind else str(argument["name"])


def _table_text(table: Mapping[str, Any]) -> str:
    """A short table has its rows spelt out."""
    rows, columns = (
        table["rows"],
        [name for name in table.get("columns", ()) if name not in table.get("keys", ())],
    )
    about = table.get("columns", {})
    names = ", ".join(
        _argument_text({"name": name, "unit": about.get(name, {}).get("unit")})
        for name in (*table.get("keys", ["key"]), *columns)
    )
    heading = Message("view.table-rows", count=len(rows), columns=names)
    if len(rows) > _ROWS_SPELT_OUT:
        return heading
    if not columns:
        return "; ".join(row["key"] for row in rows)
    lines = (", ".join([row["key"], *(value_text(row.get(name)) for name in columns)]) for row in rows)
    return apart([heading, *lines], "\n")


def lines_of(text: str) -> list[str]:
    return (
        [part for part in text.parts if part != "\n"]
        if isinstance(text, Joined)
        else text.splitlines()
        if "\n" in text
        else [text]
    )


def _field_text(name: str, value: Any) -> str:
    text = value_text(value)
    if name in ("choices", "terms"):
        text = text.replace("key: ", "").replace("\n", "; ")
    if name in ("value", "formula", "cases", "first_of", "name"):
        return text
    return f"{name}: ({text})" if isinstance(value, dict) and "en" not in value else f"{name}: {text}"


def more_note(count: int, limit: int | None) -> str:
    return Message("view.more-changes", count=count - limit) if limit and count > limit else ""


def impact_tables(found: Difference, limit: int | None) -> Iterator[Table]:
    """`limit` is the most rows of each."""
    if not (impact := found.impact):
        return
    for title, refused in (
        (Message("view.old-ruleset-refuses-case"), impact.refused_before),
        (Message("view.new-ruleset-refuses-case"), impact.refused_after),
    ):
        yield Table((), [[in_full(notice)] for notice in refused], "t", title)
    totals = [output for output in impact.outputs if output.headline]
    rows = [output for output in impact.outputs if not output.headline and output.before != output.after]
    headers = [
        Message("view.output"),
        Message("view.old"),
        Message("view.new"),
        Message("view.difference"),
        Message("view.ratio"),
        Message("view.unit"),
    ]
    for title, outputs in ((Message("view.outputs"), totals), (Message("view.outputs-rows-differ"), rows)):
        yield Table(
            headers, [*map(_output_line, outputs[:limit])], "knnnnt", title, more_note(len(outputs), limit)
        )
    if impact.effects:
        yield from _effect_tables(
            impact, totals, {change.path: change._label for change in found.changes}, limit
        )


def _output_line(output: OutputChange) -> list[str]:
    values = (ABSENT if value is None else typed(value) for value in (output.before, output.after))
    ratio = "" if output.ratio is None else figure(output.ratio, 5)
    return [
        Named(output._label, output.address),
        *values,
        _signed(output.difference),
        ratio,
        unit_name(output.unit),
    ]


def _signed(number: float | None) -> str:
    return "" if number is None else "+" * (number > 0) + figure(number)


def _effect_tables(
    impact: Impact, totals: list[OutputChange], labels: Mapping[str, str], limit: int | None
) -> Iterator[Table]:
    shown = [output for output in totals if isinstance(output.before, float)][:6]
    names = [output.address for output in shown]
    moving = [effect for effect in impact.effects if any(name in effect.differences for name in names)]
    moving.sort(key=lambda effect: [-abs(effect.differences.get(name, 0)) for name in names])
    failing = [effect for effect in impact.effects if effect.problem]
    rows: list[Row] = [
        [
            Named(labels.get(effect.path, ""), effect.path),
            *(_signed(effect.differences.get(name, 0)) for name in names),
        ]
        for effect in moving[:limit]
    ]
    if impact.after is not None:
        rows.append(
            [Message("view.remainder-from-changes-together"), *map(_signed, map(impact.remainder.get, names))]
        )
        rows.append([Message("view.total"), *(_signed(output.difference) for output in shown)])
    idle = len(impact.effects) - len(moving) - len(failing)
    note = sentences(
        more_note(len(moving), limit), Message("view.changes-without-effect", count=idle) if idle else ""
    )
    headers = [
        Message("view.change"),
        *(run(o.address, " [", unit_name(o.unit), "]") if o.unit else o.address for o in shown),
    ]
    yield Table(headers, rows, "k" + "n" * len(shown), Message("view.effect-each-change-alone"), note)
    rows = [[Named(labels.get(effect.path, ""), effect.path), effect.problem] for effect in failing[:limit]]
    title = Message("view.changes-only-work-with")
    yield Table(
        [Message("view.change"), Message("view.alone")], rows, "kt", title, more_note(len(failing), limit)
    )
