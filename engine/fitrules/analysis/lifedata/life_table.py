"""The columns of a table of lives, and the sample that they give."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from fitrules.analysis.lifedata.preview import preview, with_columns
from fitrules.analysis.lifedata.sample import Flags, Floats, Sample
from fitrules.analysis.lifedata.status import (
    FAILED,
    RUNNING,
    failed_in,
    reversed_flags,
    says_running,
    status_fields,
    survivors_unmarked,
)
from fitrules.analysis.lifedata.tallies import (
    RUNNING_COUNT,
    RUNNING_COUNTS,
    counts_failures,
    cumulative,
    one_state_a_row,
)
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import fold, plain_number
from fitrules.io.cells import CellFault, Faults
from fitrules.io.fields import Evidence, ReadOptions, UnreadColumn, WantedColumn
from fitrules.io.names import HeaderNames, without_brackets
from fitrules.io.reader import ReadRows, read_table
from fitrules.io.units import ANY_UNIT

CRITERION = "criterion"
"""The column in which `end_of_life` says how each unit failed."""
LAST_GOOD = "last_good"
EXCLUDED = WantedColumn("excluded", "boolean", aliases=("exclude", "排除"))

_OPEN_ENDS = ("*", "inf", "∞")
_MOST_UNITS = 1e12
_TALLY = re.compile(r"freq|频数|频次|个数|失效数")


def _chained(starts: Floats, ends: Floats) -> bool:
    """Whether these are intervals between readouts, each of which starts where another ends."""
    inner = np.unique(starts[starts > 0])
    if (starts > ends).any() or not (starts < ends).any() or len(inner) < 2:
        return False
    return bool(np.isin(inner, ends[~(starts == ends)]).mean() > 0.5)


def _is_last_good(column: UnreadColumn) -> Evidence:
    life = column.beside.get("life")
    return "strong" if life and _chained(column.numbers, life.numbers) else None


def _is_count(column: UnreadColumn) -> Evidence:
    """A frequency is a count where the lives are classes, and may else be that of the load."""
    counts, life = column.numbers, column.beside.get("life")
    if RUNNING_COUNT in column.beside:
        return "clear" if counts_failures(column) else None
    if not life or column.unit or not ((counts % 1 == 0) & (counts >= 0)).all():
        return None
    steps = np.diff(life.numbers)
    classes = LAST_GOOD in column.beside or (len(steps) > 1 and steps[0] and np.allclose(steps, steps[0]))
    if not _TALLY.search(fold(column.header)):
        is_numbering = len(set(np.diff(counts))) < 2
        return "weak" if classes and len(steps) > 2 and not is_numbering else None
    return "clear" if classes and np.ptp(counts) else "strong"


def result_fields(unit: str = ANY_UNIT, running: Sequence[str] = ()) -> list[WantedColumn]:
    lives = ("lifetime", "cycles_to_failure", "time_to_failure", "Nf", "寿命", "失效时间", "失效循环次数")
    return [
        WantedColumn(
            "life", unit=unit, aliases=lives, required=True, blanks=_OPEN_ENDS, at_least=says_running
        ),
        WantedColumn(
            LAST_GOOD,
            unit=unit,
            aliases=("last_inspected", "上次检测"),
            assumed=True,
            judge=_is_last_good,
            blanks=_OPEN_ENDS,
        ),
        *status_fields(running),
        WantedColumn(
            "count",
            "integer",
            aliases=("quantity", "qty", "数量"),
            assumed=True,
            is_weight=True,
            judge=_is_count,
        ),
        RUNNING_COUNTS,
        WantedColumn(CRITERION, "text"),
        WantedColumn("device", "text"),
    ]


def _readout_columns(cells: Mapping[str, list[str]]) -> tuple[dict[str, str], bool]:
    """The headers that give intervals between readouts, by input, and whether that is beyond doubt."""
    numbers = {header: np.array([plain_number(cell) for cell in own], float) for header, own in cells.items()}
    pairs = [pair for pair in permutations(numbers, 2) if _chained(numbers[pair[0]], numbers[pair[1]])]
    if len(pairs) != 1:
        return {}, False
    ((start, end),) = pairs
    tallies = [header for header in cells if _TALLY.search(fold(header)) and not without_brackets(header)[1]]
    columns = {LAST_GOOD: start, "life": end} | ({"count": tallies[0]} if len(tallies) == 1 else {})
    # Units that follow one another on one rig look alike, but no interval repeats or is open.
    spans = list(zip(cells[start], cells[end], strict=True))
    is_open = any((a in _OPEN_ENDS or not a) != (b in _OPEN_ENDS or not b) for a, b in spans)
    return columns, is_open or len(set(spans)) < len(spans) or "count" in columns


def read_lives(source: Any, fields: Sequence[WantedColumn], options: ReadOptions, **more: Any) -> ReadRows:
    """Where no column is the life, two may be the ends of intervals between readouts."""
    try:
        return one_state_a_row(read_table(source, fields, is_sample=True, **more, **options))
    except InputError as error:
        faults = list(error.problems)
        if not {"missing-column", "near-miss"} & {fault.code for fault in faults}:
            raise
    cells = dict(preview(source, fields, options))
    has_life = any(map(HeaderNames(fields[:1]).read, [*cells, *(options.get("columns") or ())]))
    columns, is_clear = ({}, False) if has_life else _readout_columns(cells)
    if is_clear:
        return read_lives(source, fields, with_columns(options, columns), **more)
    if columns:
        choices = [Message("option.column-as", input=name, header=header) for name, header in columns.items()]
        faults.append(
            Notice("possible-intervals", start=columns[LAST_GOOD], end=columns["life"], options=choices)
        )
    if any(
        fault.code == "near-miss" and fault.arguments.get("input") in (FAILED, RUNNING) for fault in faults
    ):
        faults.append(Notice("near-miss.running-word"))
    raise InputError(faults)


def require(faults: Faults, key: str, values: Any, good: Flags, rule: str) -> None:
    """Record a fault for each cell that is not `good`. `rule` is a key of the catalogue."""
    for row in np.flatnonzero(~good):
        fault = "life.cell-blank" if np.isnan(values[row]) else "life.cell-wrong"
        faults.add(int(row), key, CellFault(Message(fault, rule=Message(rule), value=values[row])))


def _intervals(rows: ReadRows, failed: Flags | None, faults: Faults) -> tuple[Floats, Flags, Floats]:
    """A blank start is a failure before the first readout, and a blank end a unit that outlasted the last."""
    start, end = np.nan_to_num(rows.columns[LAST_GOOD], posinf=np.inf), rows.columns["life"]
    if len({rows.units[key] for key in ("life", LAST_GOOD) if key in rows.units}) > 1:
        raise InputError(
            Notice("bad-unit.of-interval", where=LAST_GOOD, source=rows.origin.locate(None, LAST_GOOD))
        )
    is_open = ~np.isfinite(end) & (start > 0) & (True if failed is None else ~failed)
    failed, life = ~is_open if failed is None else failed, np.where(is_open, start, end)
    require(faults, LAST_GOOD, start, (start >= 0) & ~(start > life), "life.rule-last-good")
    return life, failed, np.where(failed, start, life)


def sample_of(rows: ReadRows, running: Sequence[str]) -> tuple[Sample, list[Notice], list[str]]:
    """The sample, any doubts about it, and what it takes for granted."""
    if not rows.count:
        raise InputError(Notice("empty-table.lives", source=rows.origin.locate()))
    faults = Faults(rows.origin)
    assumed: list[str] = []
    life, count, last_good = rows.columns["life"], rows.columns.get("count", np.ones(rows.count)), None
    failed, notices = failed_in(rows, running, faults)
    if (outlasted := rows.at_least.get("life")) is not None:
        for row in np.flatnonzero(outlasted & failed) if failed is not None else ():
            faults.add(int(row), "life", CellFault(Message("life.flags-contradict")))
        if failed is None:
            failed = ~outlasted & np.isfinite(life)
            assumed.append(Message("life.assumed-at-least"))
    if LAST_GOOD in rows.columns:
        life, failed, last_good = _intervals(rows, failed, faults)
    require(faults, "life", life, (life > 0) & np.isfinite(life), "life.rule-life")
    whole = (count >= (last_good is None)) & (count <= _MOST_UNITS) & (count == np.floor(count))
    require(faults, "count", count, whole, "life.rule-count")
    faults.raise_any()
    sample = Sample(life, np.full(rows.count, True) if failed is None else failed, count, last_good)
    if failed is None:
        assumed.append(Message("life.assumed-failed"))
        notices += cumulative(rows, sample) or survivors_unmarked(rows, sample)
    elif not running and RUNNING_COUNT not in rows.columns:
        notices += reversed_flags(rows, sample)
    if "count" not in rows.columns:
        assumed.append(Message("life.assumed-one"))
    return sample, notices, assumed
