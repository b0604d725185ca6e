"""Two cases or two designs, side by side."""

import math
from collections.abc import Sequence
from functools import partial

from fitrules.analysis.studies.compare import Comparison, InputChange
from fitrules.base.language import Message
from fitrules.present import charts
from fitrules.present.document import Block, Chart, Document, Headline, Named, Paragraph, Row, Table
from fitrules.present.parts.assumptions import ruleset_line
from fitrules.present.parts.cells import metric
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.parts.studies import DIGITS, basis_sheet, relative, study_report
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import headed, of, rounded, shown, unit_name, with_unit

_DRAWN = 15


def summary(result: Comparison) -> Document:
    rulesets = dict.fromkeys(one for basis in result.bases.values() for one in basis.rulesets)
    return Document([*_tables(result), *read_in_brief(result.tables_read), *map(ruleset_line, rulesets)])


def _tables(result: Comparison) -> list[Block]:
    results = [
        (
            one._label,
            rounded(a, DIGITS),
            rounded(b, DIGITS),
            unit_name(one.unit),
            _change(a, b, one.unit),
        )
        for one in result.outputs
        for a, b in [(result.a[one.address], result.b[one.address])]
    ]
    main, start = result.outputs[0], result.a[result.outputs[0].address]
    rows = [_row(one, start, main.unit) for one in result.differences]
    is_dependent = any(one.effect is None for one in result.differences)
    if result.remainder and math.isfinite(result.remainder):
        is_untried = is_dependent and result.differences[-1].effect is None
        label = Message("study.remainder-and-marked" if is_untried else "study.remainder")
        rows.append((label, "", "", "", with_unit(f"{float(f'{result.remainder:.3g}'):+g}", main.unit)))
    alone = Message("study.with-it-alone", output=headed(main._label, main.unit))
    return [
        Table(["", *result.names, "", Message("study.change")], results, "tnntn", Message("study.results")),
        Table(
            ["", *result.names, alone, Message("study.change")],
            rows,
            "tnnnn",
            Message("study.differences"),
            Message("study.not-alone") if is_dependent else "",
        ),
        Paragraph("" if result.differences else Message("study.no-differences")),
    ]


def _change(before: float, after: float, unit: str) -> str:
    return f"{after - before:+.1f} K" if unit == "°C" else relative(after / before) if before else ""


def _row(one: InputChange, start: float, unit: str) -> Row:
    values = [
        Message("study.not-given") if value is None else with_unit(shown(value), one.input.unit)
        for value in (one.a, one.b)
    ]
    if one.count > 1:
        values = ["", Message("study.values-differ", count=one.count)]
    effect = ("*", "") if one.alone is None else (rounded(one.alone, DIGITS), _change(start, one.alone, unit))
    return Named(one.input._label, one.input.address), *values, *effect


def sheets(result: Comparison, lang: str) -> Sheets:
    rows = [(one.address, one.unit, result.a[one.address], result.b[one.address]) for one in result.outputs]
    tables = {"differences": result.table(), "results": frame(rows, ["output", "unit", "a", "b"])}
    return tables | basis_sheet(result, result.bases.values(), lang)


def report(result: Comparison, command: Sequence[str]) -> Document:
    main = result.outputs[0]
    label, a, b = main._label, result.a[main.address], result.b[main.address]
    effects = [(one.input._label, one.effect) for one in result.differences[:_DRAWN] if one.effect]
    effects.append((Message("study.all-differences"), b - a))
    blocks = _tables(result)
    if effects[1:] and all(math.isfinite(effect) for _, effect in effects):
        title = Message("study.effects")
        blocks.append(Chart(partial(charts.effects_chart, effects, headed(label, main.unit)), title, title))
    metrics = [
        metric(side, of(name, label), value, main.unit, 3)
        for side, name, value in zip("ab", result.names, (a, b), strict=True)
    ]
    return study_report(
        result, command, Message("study.comparison"), blocks, result.bases, [Headline(metrics)]
    )
