"""What a design's report shows of its load, its inputs and its failure rate."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from fitrules.analysis.converter.assessment import Assessment
from fitrules.analysis.converter.results import Stage, run_of
from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.workbook.fields import DesignField, SheetLayout, Steps, value_in, walk
from fitrules.analysis.converter.workbook.records import records, wanted_columns
from fitrules.api.ruleset import Ruleset
from fitrules.base.language import Joined, Message, Translated
from fitrules.core.results.result import evaluation_of
from fitrules.io.cells import values_of
from fitrules.present import charts
from fitrules.present.document import Block, Chart, Named, Row, Table
from fitrules.present.parts.assumptions import settings_table
from fitrules.present.parts.case import listings_of
from fitrules.present.parts.cells import TYPED_DIGITS
from fitrules.present.parts.inputs import input_tables
from fitrules.present.parts.report import Pinned, pinned
from fitrules.present.parts.shares import breakdown_blocks
from fitrules.present.phrases import headed, of, shown, with_unit

_MOST_CHARTS = 6
_MOST_POINTS = 20
_IN_TITLE_BLOCK = ("about", "format_version", "starter", "name")


def load_charts(result: Assessment, stage: Stage) -> Iterator[Chart]:
    """The hottest profiles against time, and the hottest period of an alternating output."""
    runs = {use.name: run_of(stage, use.name) for use in result.profiles}
    hottest = sorted(runs, key=lambda name: -max(runs[name].history.peak(chip.name) for chip in stage.chips))
    series = [name for name in hottest if runs[name].use.samples > 1]
    for name in (name for name in runs if name in series[:_MOST_CHARTS]):
        device = runs[name].device
        item = device.plan.items[next(key for role, key in device.roles.items() if role.startswith("load_"))]
        load = {item.name: headed(item.label(), item.unit)}
        title = of(stage.name, Message("report.over-profile", profile=name))
        note: str = Message("report.envelope")
        if series[_MOST_CHARTS:]:
            note = Joined([note, Message("report.hottest-only", count=_MOST_CHARTS)], "sentences")
        yield Chart(partial(_drawn, charts.profile_plot, (stage, name, load)), title, title, note)
    if len(runs[hottest[0]].device.angles) > 1:
        title = of(stage.name, Message("report.over-period"))
        yield Chart(partial(_drawn, charts.period_plot, (stage, hottest[0])), title, title)


def _drawn(plot: Any, arguments: tuple[Any, ...], lang: str) -> Any:
    return plot(*arguments, lang=lang)


def rate_shares(result: Assessment) -> Iterator[Block]:
    """The breakdowns of each stage's failure rate, but for that over its hundreds of phases."""
    for name, derived in result._cases.items():
        axis = evaluation_of(derived.result).plan.entities.axis
        for block in breakdown_blocks(derived.result, without=axis):
            if isinstance(block, Chart):
                yield replace(block, title=of(name, block.title))


def case_inputs(result: Assessment) -> Iterator[Table]:
    """What the user gave for the failure rate. The phases and temperatures are derived, and shown apart."""
    for name, derived in result._cases.items():
        evaluation = evaluation_of(derived.result)
        listings = listings_of(derived.result)
        listings.pop(evaluation.plan.entities.axis or "", None)
        for table in input_tables(evaluation, listings, by_axis=False):
            yield replace(table, title=table.title and of(name, table.title))


def design_inputs(result: Assessment) -> Iterator[Table]:
    """Every value of the design as it was read, in the units of the calculation."""
    design = result._design
    lists: dict[str | None, list[Row]] = {"profiles": [], "other_parts": []}
    yield settings_table((address, "", _text(value)) for address, value in result.set.items())
    for layout, record in records(design.ruleset, design.content):
        replaced = design.device_settings.get(record.get("name", ""), {}) if layout.sheet == "stages" else {}
        sections: dict[str, list[Row]] = {}
        for one in layout.fields(record):
            value = value_in(record, one.steps)
            value = replaced.get(one.steps[1], value) if one.steps[0] == "inputs" else value
            if (
                value is not None
                and one.steps[0] not in _IN_TITLE_BLOCK
                and (text := _value(one, value, design.path.name))
            ):
                sections.setdefault(one.section, []).append([Named(one.label, one.key), text])
        rows = [row for rows in sections.values() for row in rows]
        if layout.sheet in lists:
            values = (of(row[0].text, row[1]) for row in rows if isinstance(row[0], Named))
            lists[layout.sheet].append([record["name"], Joined(values, "clauses")])
        else:
            yield Table((), rows, "tt", record.get("name") or Message("report.whole-design"))
        for steps, holder, _ in walk(schema_of(layout.sheet), record) if layout.sheet == "stages" else ():
            yield from _small_table(result, layout, record, steps, holder)
    yield Table((), lists["profiles"], "wt", Message("report.profiles"))
    yield Table((), lists["other_parts"], "wt", Message("report.other-parts"))


def _value(one: DesignField, value: Any, own_file: str) -> str:
    if isinstance(value, Ruleset):
        return str(value)
    if (one.steps[-1] == "case" and not isinstance(value, str)) or (one.steps[-1], value) == (
        "file",
        own_file,
    ):
        return ""
    return (
        one.choices[value]
        if isinstance(value, str) and value in one.choices
        else with_unit(_text(value), one.unit)
    )


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return Joined((f"{name} = {place}" for name, place in value.items()), "clauses")
    if isinstance(value, list | tuple):
        return Joined(map(_text, value), "clauses")
    return shown(value, TYPED_DIGITS)


def _small_table(
    result: Assessment, layout: SheetLayout, record: Mapping[str, Any], steps: Steps, spec: Mapping[str, Any]
) -> Iterator[Table]:
    """A stage's own table, such as a maker's failure rates by voltage."""
    from fitrules.io.reader import read_table

    if not spec.keys() & {"file", "table"}:
        return
    wanted = {column.name: column for column in wanted_columns(layout, record, steps)}
    source = result._design.folder / spec["file"] if "file" in spec else spec["table"]
    columns = read_table(source, list(wanted.values()), sheet=spec.get("sheet")).columns
    rows = [
        [headed(Translated(wanted[name].labels), wanted[name].unit), *map(shown, values_of(values))]
        for name, values in columns.items()
    ]
    if rows and len(rows[0]) <= _MOST_POINTS:
        section = next(one.section for one in layout.fields(record) if one.steps[: len(steps)] == steps)
        title = of(record["name"], Joined([section, *steps[1:]], "within"))
        yield Table((), rows, "t" + "n" * (len(rows[0]) - 1), title)


def rulesets_used(result: Assessment) -> list[Pinned]:
    used = [stage.ruleset for stage in result.stages]
    used += [life.ruleset for stage in result.stages for chip in stage.chips for life in chip.lives]
    used += [cause.ruleset for cause in result.reliability.causes if cause.ruleset]
    return list(map(pinned, result._design.loaded(used)))
