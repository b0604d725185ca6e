"""A finished evaluation, and the further values that can be drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.address import Address, CellAddress, locate, parse_address
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.display import decode
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.outcome import Outcome
from fitrules.core.evaluation.runner import Job, run
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.rules.plan import Item, Output, Plan


@dataclass(frozen=True)
class Evaluation:
    job: Job
    case: BoundCase
    outcome: Outcome
    rows_kept: bool = True
    """False for the totals of a table that came in pieces."""

    @property
    def plan(self) -> Plan:
        return self.job.plan

    def good_rows(self) -> BoundCase:
        """The case without the rows that were skipped."""
        if not self.rows_kept:
            raise InputError(Notice("totals-only"))
        entity = self.outcome.skipped_entity
        if entity is None or not self.outcome.skipped:
            return self.case
        good = ~np.isin(self.case.tables[entity].position_array(), list(self.outcome.skipped))
        return replace(self.case, row_faults=[]).take_rows(entity, np.flatnonzero(good))

    def again(self, outputs: Sequence[Output]) -> Outcome:
        """Evaluate other items of the same case; a batch keeps only what was first asked for."""
        return run(replace(self.job, outputs=outputs, skip_bad_rows=False), self.good_rows())

    def arrays(self, item: Item) -> tuple[Any, Any]:
        """An item over variants, axis rows and the user's rows, and where it has no value."""
        if any(output.key == item.key for output in self.job.outputs):
            return self.outcome.assemble(item, self.case)
        return self.again([Output(item.key, required=False)]).assemble(item, self.case)

    def decoded(self, item: Item, data: Any, blank: Any) -> Any:
        """Numbers stay float64, with NaN for no value; anything else becomes Python objects, with None."""
        if item.type == NUMBER:
            return data
        distinct, inverse = np.unique(
            np.where(blank, data.flat[0] if data.size else 0, data), return_inverse=True
        )
        words = np.empty(len(distinct), object)
        for place, raw in enumerate(distinct if not np.all(blank) else ()):
            words[place] = decode(self.plan, self.case, item.type, raw)
        return np.where(blank, None, words[inverse.reshape(np.shape(data))])

    def value(self, text: str) -> Any:
        address = parse_address(self.plan, text)
        if isinstance(address, CellAddress):
            column, blank = Evaluator(self.plan, self.case).column(address.table, address.column)
            of_type = self.plan.tables[address.table].column_types[address.column]
            if of_type != NUMBER:
                is_blank = blank is not None and blank[address.code]
                return None if is_blank else decode(self.plan, self.case, of_type, column[0, 0, address.code])
            found = np.broadcast_to(column[:, 0, address.code], len(self.case.variants))
        else:
            found = self.decoded(address.item, *self.arrays(address.item))[
                (slice(None), *self._index(address))
            ]
        if self.case.varied:
            return found
        return found[0].item() if isinstance(found[0], np.generic) else found[0]

    def _index(self, address: Address) -> tuple[Any, Any]:
        """Which axis rows and which rows an address means; an axis that it leaves open stays an axis."""
        point, space = locate(self.case, address), address.item.space
        axis_rows: Any = 0 if not space.by_axis else slice(None) if point.axis is None else point.axis
        if space.rows is None:
            return axis_rows, 0
        table = self.case.tables[space.rows]
        if point.entity == space.rows or (
            point.entity and space.rows in self.plan.entities.chain(point.entity)
        ):
            return axis_rows, int(table.positions[self.case.narrow(point, Space(space.rows)).row])
        if point.entity:
            outer = np.arange(self.case.tables[point.entity].count).reshape(1, 1, -1) == point.row
            inside = np.broadcast_to(self.case.lift(outer, point.entity, space.rows), (1, 1, table.count))
            positions = np.sort(table.position_array()[inside[0, 0]])
            implied = len(positions) == 1 and positions[0] >= table.listed
            return axis_rows, int(positions[0]) if implied else positions
        is_axis_item = address.item.entity == self.plan.entities.axis
        if is_axis_item and table.size and not self.plan.varies_by_row([address.item.key], self.case.layers):
            return axis_rows, 0
        return axis_rows, 0 if table.size == 1 and not table.listed else slice(None)
