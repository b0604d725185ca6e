"""A table of test results: read, checked and split into groups."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.sample import Flags, Indices, Sample
from fitrules.analysis.refusal import refusal
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import fold, suggestion
from fitrules.io.cells import CellFault, Faults, booleans, row_numbers, some, texts
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.names import HeaderNames, name_key
from fitrules.io.reader import ReadRows, read_table
from fitrules.io.units import ANY_UNIT

CRITERION = "criterion"
"""The column in which `end_of_life` says how each unit failed."""
EXCLUDED = WantedColumn("excluded", "boolean", aliases=("exclude", "排除"))

_FAILED_WORDS = ("failed", "failure", "fail", "f", "失效")
_RUNNING_WORDS = (
    "running",
    "suspended",
    "suspension",
    "censored",
    "survived",
    "s",
    "未失效",
    "pass",
    "passed",
    "ok",
    "通过",
)
_MOST_UNITS = 1e12


@dataclass(frozen=True)
class Group:
    name: str
    rows: Indices
    sample: Sample


@dataclass(frozen=True)
class Observations:
    rows: ReadRows
    sample: Sample
    groups: tuple[Group, ...]
    competing: bool
    unit: str
    data: pd.DataFrame
    warnings: tuple[Notice, ...]

    def placed(self, notices: Iterable[Notice], group: Group) -> list[Notice]:
        """Notices about a group's numbers, with the group and the file named."""
        where = Message("life.group", name=group.name) if group.name else ""
        return [
            replace(notice, where=notice.where or where, source=notice.source or self.rows.origin.locate())
            for notice in notices
        ]

    def refuse(self, faults: Sequence[Notice], sound: Sequence[str]) -> None:
        """Raise the faults of some groups, if any, and say how to have the `sound` ones without them."""
        if faults:
            hint = Notice("other-groups", groups=some(sound))
            raise InputError([*faults, hint] if sound else faults)


def percentage(name: str, value: float, least: float = 0.0) -> float:
    """An option in %, as a fraction."""
    if not least < value < 100:
        raise refusal("bad-option.percentage", name, least=least, value=value)
    return value / 100


def one_of(name: str, value: str, options: Sequence[str]) -> str:
    for option in options:
        if fold(option) == fold(value):
            return option
    raise refusal("bad-option.life-choice", name, value=value, options=options)


def require(faults: Faults, key: str, values: Any, good: Flags, rule: str) -> None:
    """Record a fault for each cell that is not `good`. `rule` is a key of the catalogue."""
    for row in np.flatnonzero(~good):
        fault = "life.cell-blank" if np.isnan(values[row]) else "life.cell-wrong"
        faults.add(int(row), key, CellFault(Message(fault, rule=Message(rule), value=values[row])))


def _is_status(word: str) -> bool | None:
    """Even a column that starts with failures alone may hold running units further down."""
    return fold(word) in (*_FAILED_WORDS, *_RUNNING_WORDS) or None


def result_fields(unit: str = ANY_UNIT) -> list[WantedColumn]:
    lives = ("lifetime", "cycles_to_failure", "time_to_failure", "Nf", "寿命", "失效时间")
    return [
        WantedColumn("life", unit=unit, aliases=lives, required=True),
        WantedColumn(
            "failed",
            "boolean",
            aliases=("failure", "status", "event", "失效", "是否失效", "状态"),
            assumed=True,
            departs=_is_status,
        ),
        WantedColumn(
            "running",
            "boolean",
            aliases=("censored", "suspended", "survived", "截尾", "删失"),
            assumed=True,
            departs=_is_status,
        ),
        WantedColumn("count", "integer", aliases=("quantity", "qty", "数量"), assumed=True, is_weight=True),
        WantedColumn(CRITERION, "text"),
        WantedColumn("device", "text"),
    ]


def _failed(rows: ReadRows, faults: Faults) -> Flags:
    answers = {}
    if "failed" in rows.columns:
        answers["failed"] = booleans(rows, "failed", true=_FAILED_WORDS, false=_RUNNING_WORDS)
    if "running" in rows.columns:
        answers["running"] = 1 - booleans(rows, "running", true=_RUNNING_WORDS, false=_FAILED_WORDS)
    for key, flags in answers.items():
        require(faults, key, flags, ~np.isnan(flags), "life.rule-flag")
    if len(answers) == 2:
        for row in np.flatnonzero(answers["failed"] + answers["running"] == 1):
            faults.add(int(row), "running", CellFault(Message("life.flags-contradict")))
    return np.asarray(next(iter(answers.values()), np.ones(rows.count)) == 1)


def _sample(rows: ReadRows) -> Sample:
    if not rows.count:
        raise refusal("empty-table.lives", "", rows.origin.locate())
    faults = Faults(rows.origin)
    life, count = rows.columns["life"], rows.columns.get("count", np.ones(rows.count))
    require(faults, "life", life, (life > 0) & np.isfinite(life), "life.rule-life")
    whole = (count >= 1) & (count <= _MOST_UNITS) & (count == np.floor(count))
    require(faults, "count", count, whole, "life.rule-count")
    failed = _failed(rows, faults)
    faults.raise_any()
    return Sample(life, failed, count)


def _groups(rows: ReadRows, sample: Sample, key: str, competing: bool) -> list[Group]:
    names, faults = texts(rows, key), Faults(rows.origin)
    members: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    for row, name in enumerate(names):
        if competing and not sample.failed[row]:
            continue
        if name is None:
            fault = "life.no-group" if sample.failed[row] else "life.no-group-running"
            faults.add(row, key, CellFault(Message(fault)))
        else:
            members.setdefault(spellings.setdefault(name.casefold(), name), []).append(row)
    faults.raise_any()
    if not competing:
        return [Group(name, np.array(own), sample.take(np.array(own))) for name, own in members.items()]
    every = np.arange(rows.count)
    groups = [
        Group(name, every, replace(sample, failed=np.isin(every, own))) for name, own in members.items()
    ]
    return groups or [Group("", every, sample)]


def _mixed_criteria(rows: ReadRows, group: Group) -> list[Notice]:
    if CRITERION not in rows.columns:
        return []
    criteria = texts(rows, CRITERION)
    met = sorted({criteria[row] or "" for row in group.rows[group.sample.failed]} - {""})
    return [Notice("mixed-mechanisms", criteria=met, column=CRITERION)] if len(met) > 1 else []


def _chosen(groups: list[Group], only: Sequence[str]) -> list[Group]:
    names = [group.name for group in groups]
    for name in only:
        if name.casefold() not in map(str.casefold, names):
            raise refusal("bad-option.no-group", "only", name=name, hint=suggestion(name, names))
    return [group for group in groups if not only or group.name.casefold() in map(str.casefold, only)]


def read_observations(
    source: Any,
    options: ReadOptions,
    *,
    by: str | None,
    only: Sequence[str],
    competing: bool,
    more_fields: Sequence[WantedColumn],
    unit: str = ANY_UNIT,
) -> Observations:
    """Lives in `unit`, with whichever of `more_fields` the table has."""
    if by is None and (only or competing):
        raise refusal("bad-option.needs-groups")
    fields = result_fields(unit)
    fields += [field for field in more_fields if field.name not in {own.name for own in fields}]
    key = by
    if by is not None:
        mapped = {name_key(str(header)): name for name, header in (options.get("columns") or {}).items()}
        heading = HeaderNames(fields).read(mapped.get(name_key(by), by))
        key = heading.field.name if heading else by
        fields = [replace(field, required=True) if field.name == key else field for field in fields]
        fields += [] if heading else [WantedColumn(by, "text", required=True)]
    rows = read_table(source, fields, is_sample=True, **options)
    sample = _sample(rows)

    competing = competing or key == CRITERION
    everything = [Group("", np.arange(rows.count), sample)]
    groups = _chosen(_groups(rows, sample, key, competing), only) if key else everything
    data: dict[str, Any] = {"row": row_numbers(rows)}
    data |= {
        name: column if isinstance(column, np.ndarray) else texts(rows, name)
        for name, column in rows.columns.items()
        if name != "running"
    }
    data |= {"failed": sample.failed, "count": sample.count.astype(np.int64)}
    stated = rows.units.get("life", "") if unit == ANY_UNIT else unit
    found = Observations(rows, sample, tuple(groups), competing, stated, pd.DataFrame(data), rows.notices)

    warnings = [notice for group in groups for notice in found.placed(_mixed_criteria(rows, group), group)]
    if competing:
        warnings.append(Notice("competing-mechanisms"))
    return replace(found, warnings=(*rows.notices, *warnings))
