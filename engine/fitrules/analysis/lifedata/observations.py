"""A table of test results: read, checked and split into groups."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.life_table import CRITERION, LAST_GOOD, read_lives, result_fields, sample_of
from fitrules.analysis.lifedata.sample import Indices, Sample
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import suggestion
from fitrules.io.cells import CellFault, Faults, row_numbers, some, texts
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.names import HeaderNames, name_key
from fitrules.io.reader import ReadRows
from fitrules.io.units import ANY_UNIT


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
    assumed: tuple[str, ...]
    others: Mapping[str, list[str | None]]
    """The columns that were not read, by header."""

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
            causes = [notice for notice in self.warnings if notice.code == "reversed-flags"]
            raise InputError([*faults, *causes, *[hint] * bool(sound)])


def _groups(rows: ReadRows, sample: Sample, key: str, competing: bool) -> list[Group]:
    names, faults = texts(rows, key), Faults(rows.origin)
    members: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    for row, name in enumerate(names):
        if not sample.count[row] or (competing and not sample.failed[row]):
            continue
        if name is None:
            fault = "life.no-group" if sample.failed[row] else "life.no-group-running"
            faults.add(row, key, CellFault(Message(fault)))
        else:
            members.setdefault(spellings.setdefault(name.casefold(), name), []).append(row)
    faults.raise_any()
    if not competing:
        return [Group(name, np.array(own), sample.take(np.array(own))) for name, own in members.items()]
    every = np.flatnonzero(sample.count)
    groups = [
        Group(name, every, sample.failing_only(np.array(own)).take(every)) for name, own in members.items()
    ]
    return groups or [Group("", every, sample.take(every))]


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
            raise InputError(
                Notice("bad-option.no-group", where="only", name=name, hint=suggestion(name, names))
            )
    return [group for group in groups if not only or group.name.casefold() in map(str.casefold, only)]


def read_observations(
    source: Any,
    options: ReadOptions,
    *,
    by: str | None,
    only: Sequence[str],
    competing: bool,
    running: Sequence[str],
    more_fields: Sequence[WantedColumn],
    unit: str = ANY_UNIT,
) -> Observations:
    """Lives in `unit`, with whichever of `more_fields` the table has."""
    if by is None and (only or competing):
        raise InputError(Notice("bad-option.needs-groups"))
    running = [running] if isinstance(running, str) else [str(word) for word in running]
    fields = result_fields(unit, running)
    fields += [field for field in more_fields if field.name not in {own.name for own in fields}]
    key = by
    if by is not None:
        mapped = {name_key(str(header)): name for name, header in (options.get("columns") or {}).items()}
        heading = HeaderNames(fields).read(mapped.get(name_key(by), by))
        key = heading.field.name if heading else by
        fields = [replace(field, required=True) if field.name == key else field for field in fields]
        fields += [] if heading else [WantedColumn(by, "text", required=True)]
    rows = read_lives(source, fields, options)
    sample, doubts, assumed = sample_of(rows, running)
    others = {}
    if rows.origin.read and rows.origin.read.ignored_columns:
        whole = read_lives(source, fields, options, keep_others=True)
        others = {header: texts(whole, header) for header in whole.others if whole.count == rows.count}

    competing = competing or key == CRITERION
    occupied = np.flatnonzero(sample.count)  # A readout may have found no failure.
    everything = [Group("", occupied, sample.take(occupied))]
    groups = _chosen(_groups(rows, sample, key, competing), only) if key else everything
    data: dict[str, Any] = {"row": row_numbers(rows)}
    data |= {
        name: column if isinstance(column, np.ndarray) else texts(rows, name)
        for name, column in rows.columns.items()
        if name != "running"
    }
    data |= {} if sample.last_good is None else {LAST_GOOD: sample.last_good}
    data |= {"life": sample.life, "failed": sample.failed, "count": sample.count.astype(np.int64)}
    stated = rows.units.get("life", "") if unit == ANY_UNIT else unit
    found = Observations(
        rows, sample, tuple(groups), competing, stated, pd.DataFrame(data), (), tuple(assumed), others
    )

    warnings = [notice for group in groups for notice in found.placed(_mixed_criteria(rows, group), group)]
    if competing:
        warnings.append(Notice("competing-mechanisms"))
    return replace(found, warnings=(*rows.notices, *doubts, *warnings))
