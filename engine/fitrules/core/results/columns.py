"""One entity's results as columns, in the user's row order."""

from typing import Any

import numpy as np

from fitrules.base.language import Joined
from fitrules.base.parallel import map_in_threads, threads_for
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.rules.plan import Item

ERROR = "error"


def output_items(evaluation: Evaluation, entity: str | None) -> list[Item]:
    items = (evaluation.plan.items[output.key] for output in evaluation.job.outputs)
    return [item for item in items if item.entity == entity]


def result_entities(evaluation: Evaluation) -> list[str]:
    """The entities that have rows and outputs, in the order of the outputs."""
    entities = dict.fromkeys(evaluation.plan.items[output.key].entity for output in evaluation.job.outputs)
    return [entity for entity in entities if entity and evaluation.case.tables[entity].size]


def names(evaluation: Evaluation, entity: str) -> Any:
    """An array of the rows' names, or None if the table has no such column."""
    table = evaluation.case.tables[entity]
    if table.names is None:
        return None
    column = np.full(table.size, None, object)
    column[: table.listed] = np.array(table.names.words, object)[table.names.codes]
    return column


def parent_positions(evaluation: Evaluation, entity: str, parent: str) -> Any:
    table = evaluation.case.tables[entity]
    positions = np.empty(table.size, np.intp)
    positions[table.position_array()] = evaluation.case.tables[parent].position_array()[table.parents]
    return positions


def label_columns(evaluation: Evaluation, entity: str) -> dict[str, Any]:
    """The columns that say which row is which."""
    entities, columns = evaluation.plan.entities, {}
    if parent := entities.parent(entity):
        positions, known = parent_positions(evaluation, entity, parent), names(evaluation, parent)
        column = np.full(len(positions), None, object) if known is None else known[positions]
        first = evaluation.case.tables[parent].first_number + 1
        for row in np.flatnonzero(np.equal(column, None)):  # type: ignore[call-overload]
            column[row] = f"#{positions[row] + first}"
        columns[entities.specs[entity]["parent_field"]] = column
    if (own := names(evaluation, entity)) is not None:
        columns[NAME] = own
    return columns


def value_columns(evaluation: Evaluation, entity: str) -> dict[str, Any]:
    """Each output as an array of variants by rows. One that varies by axis row has a column for each."""
    case, axis, columns = evaluation.case, evaluation.plan.entities.axis, {}
    items = output_items(evaluation, entity)
    threads = threads_for(case.tables[entity].size, evaluation.job.threads)
    arrays = map_in_threads(lambda item: evaluation.decoded(item, *evaluation.arrays(item)), items, threads)
    for item, data in zip(items, arrays, strict=True):
        if entity == axis:
            columns[item.name] = data[:, :, 0]
        elif axis and item.space.by_axis:
            columns |= {
                f"{item.name}@{case.row_name(axis, row)}": data[:, row] for row in range(case.axis_count)
            }
        else:
            columns[item.name] = data[:, 0]
    return columns


def error_column(evaluation: Evaluation, entity: str) -> dict[str, Any]:
    """Why each skipped row was skipped; there whenever rows of this entity may be."""
    if not evaluation.job.skip_bad_rows or entity != evaluation.outcome.skipped_entity:
        return {}
    column = np.full(evaluation.case.tables[entity].size, None, object)
    for position, faults in evaluation.outcome.skipped.items():
        texts = [Joined((fault.where, fault.message), "places") for fault in faults]
        column[position] = texts[0] if len(texts) == 1 else Joined(texts, "clauses")
    return {ERROR: column}
