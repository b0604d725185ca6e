"""Outputs that vary along the axis, such as a junction temperature by device and phase."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fitrules.base.language import Message
from fitrules.core.arrays import Point
from fitrules.core.formula.types import NUMBER
from fitrules.core.results import columns
from fitrules.core.results.evaluation import Evaluation
from fitrules.present.document import Table
from fitrules.present.phrases import headed, number

_ROWS, _COLUMNS = 15, 6


def axis_tables(evaluation: Evaluation, entity: str) -> Iterator[Table]:
    """A table for each such output, of the rows and axis rows that have a value."""
    case, axis = evaluation.case, evaluation.plan.entities.axis
    for item in columns.output_items(evaluation, entity):
        if axis in (None, entity) or not item.space.by_axis or item.type != NUMBER:
            continue
        data, blank = evaluation.arrays(item)
        values = np.where(blank, np.nan, data)[0][:, case.tables[entity].position_array()]
        across, more_across = _highest(values, _COLUMNS)
        down, more_down = _highest(values.T, _ROWS)
        rows = [
            [
                case.address(Point(0, None, entity, row)),
                *("" if np.isnan(value) else number(value) for value in values[across, row].tolist()),
            ]
            for row in down
        ]
        if rows:
            headers = [Message("view.name-lower"), *(case.row_name(str(axis), row) for row in across)]
            note = Message("view.highest-only") if more_across or more_down else ""
            yield Table(headers, rows, "t" + "n" * len(across), headed(item.label(), item.unit), note)


def _highest(values: Any, limit: int) -> tuple[list[int], bool]:
    """The lines with the highest values, in their own order, and whether any was left out."""
    peaks = np.fmax.reduce(values, axis=1, initial=np.nan)
    filled = np.flatnonzero(~np.isnan(peaks))
    return sorted(filled[np.argsort(-peaks[filled], kind="stable")[:limit]].tolist()), len(filled) > limit
