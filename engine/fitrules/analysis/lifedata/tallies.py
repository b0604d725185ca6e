"""Tables in which a row counts both the units that failed at a life and those that had not."""

import re
from dataclasses import replace

import numpy as np

from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.analysis.lifedata.status import FAILED, RUNNING
from fitrules.base.errors import InputError, Notice
from fitrules.io.cells import row_numbers, values_of
from fitrules.io.fields import Evidence, UnreadColumn, WantedColumn
from fitrules.io.reader import ReadRows

RUNNING_COUNT = "running_count"

_FAILURES = re.compile(r"fail|失效|故障", re.I)


def _is_tally(column: UnreadColumn) -> bool:
    counts = column.numbers[[bool(text) for text in column.texts]]
    return bool(not column.unit and ((counts >= 0) & (counts % 1 == 0)).all() and counts.any())


def counts_failures(column: UnreadColumn) -> bool:
    return _is_tally(column) and _FAILURES.search(column.header) is not None


def _is_running_count(column: UnreadColumn) -> Evidence:
    """Beside the failures, a second count that is often none."""
    return "weak" if "count" in column.beside and _is_tally(column) and (column.numbers == 0).any() else None


RUNNING_COUNTS = WantedColumn(
    RUNNING_COUNT,
    "integer",
    aliases=("suspensions", "survivors", "未失效数", "截尾数", "删失数"),
    assumed=True,
    judge=_is_running_count,
)


def _leaving(rows: ReadRows, failures: Floats, running: Floats) -> Floats:
    """The running units that leave the test in each row, where the table may count those that stay in it."""
    gone = running[:-1] - failures[1:] - running[1:]
    if (
        not len(gone)
        or (np.diff(rows.columns["life"]) <= 0).any()
        or (gone < 0).any()
        or not running[:-1].all()
    ):
        return running
    if gone.any():
        raise InputError(
            Notice("ambiguous-column.running-count", source=rows.origin.locate(None, RUNNING_COUNT))
        )
    return np.append(np.zeros(len(gone)), running[-1])


def one_state_a_row(rows: ReadRows) -> ReadRows:
    """With a row for the failures and another for the running units of each row that counts both."""
    if RUNNING_COUNT not in rows.columns:
        return rows
    if "count" not in rows.columns or rows.columns.keys() & {FAILED, RUNNING}:
        place = rows.origin.locate(None, RUNNING_COUNT)
        raise InputError(Notice("missing-column.failure-count", source=place, input="count", header="HEADER"))
    failures, running = (np.nan_to_num(rows.columns[key]) for key in ("count", RUNNING_COUNT))
    counts = np.column_stack([failures, _leaving(rows, failures, running)])
    source, state = np.nonzero(counts)
    columns = {
        key: cells[source] if isinstance(cells, np.ndarray) else [*map(values_of(cells).__getitem__, source)]
        for key, cells in rows.columns.items()
    }
    return replace(
        rows,
        count=len(source),
        columns=columns | {"count": counts[source, state], FAILED: ["no" if at else "yes" for at in state]},
        origin=replace(rows.origin, row_numbers=row_numbers(rows)[source].tolist()),
        at_least={key: marks[source] for key, marks in rows.at_least.items()},
    )


def cumulative(rows: ReadRows, sample: Sample) -> list[Notice]:
    """Counts that only ever rise with the life may each include the failures before them."""
    steps = np.diff(sample.count[np.argsort(sample.life, kind="stable")])
    if (steps < 0).any() or np.count_nonzero(steps) < 3:
        return []
    place = rows.origin.locate(None, "count")
    return [Notice("possible-running-total", source=place, total=sample.units, last=int(sample.count.max()))]
