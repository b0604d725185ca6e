"""Which of a starter's invented data are still in a design that began as that starter."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.starters import list_starters, starter
from fitrules.analysis.converter.workbook.fields import DesignField, SheetLayout, Steps, value_in, walk
from fitrules.analysis.converter.workbook.records import records, wanted_columns
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.rows import Rows
from fitrules.io.cells import some, values_of
from fitrules.io.reader import read_table

_FEW = 4


def invented_warnings(design: Design) -> list[Notice]:
    groups: dict[str, dict[str, None]] = {}
    for group, label in invented_in(design).values():
        groups.setdefault(group, {})[label] = None
    parts = [
        _named(group, [label for label in labels if label and len(groups) <= _FEW])
        for group, labels in groups.items()
    ]
    return [Notice("invented-data", parts=parts)] if parts else []


def _named(group: str, labels: list[str]) -> str:
    return (
        Message("design-book.values-of", group=group, names=some(labels, 2)) if 0 < len(labels) < 3 else group
    )


def invented_in(design: Design) -> dict[str, tuple[str, str]]:
    """By address, the part of the design that a value belongs to, and its own label.

    A whole number, such as 800 V, may be anybody's; so a starter's invented values are never whole. A table
    or a case counts for as long as most of it is the starter's.
    """
    if design.content.get("starter") not in list_starters():
        return {}
    origin, found = starter(design.content["starter"]), {}
    for layout, record in records(design.ruleset, design.content):
        sources = origin.get(layout.sheet, ()) if layout.sheet else [origin]
        fields = {one.steps: one for one in layout.fields(record)}
        start = [f"{layout.sheet}[{record['name']}]"] if layout.sheet else []
        for one in fields.values():
            value = _set(design, record, one)
            if any(_is_same(value, value_in(source, one.steps)) for source in sources):
                found[".".join([*start, *one.steps])] = (one.section or record["name"], one.label)
        for steps, holder, _ in walk(schema_of(layout.sheet), record):
            stored = [value_in(source, steps) or {} for source in sources]
            if _has_case(holder, stored) or _has_table(design, layout, record, steps, stored):
                section = next(one.section for at, one in fields.items() if at[:-1] == steps)
                name = section or Joined([Message("view.profile"), record["name"]], "words")
                found[".".join([*start, *steps])] = (name, "")
    return found


def _set(design: Design, record: Mapping[str, Any], one: DesignField) -> Any:
    own = design.device_settings.get(record.get("name", ""), {}) if one.steps[0] == "inputs" else {}
    return own.get(one.steps[-1], value_in(record, one.steps))


def _is_same(value: Any, stored: Any) -> bool:
    return bool(_fractions(stored)) and np.ravel(value).tolist() == np.ravel(stored).tolist()


def _fractions(value: Any) -> set[float]:
    return {number for number in _numbers(value) if not number.is_integer()}


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, CaseFile):
        value = value.content
    if isinstance(value, Rows):
        value = [values_of(column) for column in value.columns.values()]
    if isinstance(value, Mapping | list):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers(part)
    elif isinstance(value, float):
        yield value


def _has_case(holder: Mapping[str, Any], stored: list[Any]) -> bool:
    own = _fractions(holder.get("case"))
    return any(2 * len(own & marks) > len(marks) for marks in (_fractions(one.get("case")) for one in stored))


def _has_table(
    design: Design, layout: SheetLayout, record: Mapping[str, Any], steps: Steps, stored: list[Any]
) -> bool:
    spec, tables = value_in(record, steps) or {}, [one["table"] for one in stored if "table" in one]
    # A starter's table is only ever written into a design's own file.
    if not tables or not ("table" in spec or spec.get("file") == design.path.name):
        return False
    try:
        source, wanted = spec.get("table", design.path), wanted_columns(layout, record, steps)
        own = design.once(
            ("invented", id(spec.get("table")), spec.get("sheet")),
            lambda: (read_table(source, wanted, sheet=spec.get("sheet")).columns, source),
        )[0]
    except InputError:
        return False
    return any(
        len(own[name]) == len(column) and np.isclose(own[name], column).mean() > 0.9
        for table in tables
        for name, column in table.items()
        if name in own and name not in ("time", "voltage")
    )
