"""The rows and elements of a case that an address asks to have explained."""

from fitrules.base.language import Message
from fitrules.core.arrays import Point
from fitrules.core.cases.address import Address, address_error, locate
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.split import split_along
from fitrules.core.formula.types import Space
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.rules.plan import Plan

MOST_ROWS = 10
"""An address that stands for more must name one."""


def rows_of_interest(evaluation: Evaluation, address: Address) -> BoundCase:
    """Only the addressed row, if it does not depend on the others."""
    plan, case = evaluation.plan, evaluation.case
    point = locate(case, address)
    if point.entity is None:
        return evaluation.good_rows()
    top = plan.entities.chain(point.entity)[-1]
    row = case.narrow(point, Space(top)).row
    if top == evaluation.outcome.skipped_entity and (faults := evaluation.outcome.skipped.get(row)):
        raise address_error(address.text, Message("address.row-skipped", fault=faults[0].message))
    return case.take_rows(top, slice(row, row + 1)) if split_along(plan, top) else evaluation.good_rows()


def points_of(plan: Plan, case: BoundCase, address: Address) -> list[Point]:
    point, space = locate(case, address), address.item.space
    axis_rows = (
        [None] if not space.by_axis else range(case.axis_count) if point.axis is None else [point.axis]
    )
    places = [case.narrow(point, space)]
    if space.rows and not plan.entities.covers(space.rows, point.entity):
        rows = range(case.tables[space.rows].count)
        if address.item.entity == plan.entities.axis and not plan.varies_by_row(
            [address.item.key], case.layers
        ):
            rows = rows[:1]
        candidates = (
            Point(0, None, space.rows, row) for row in (rows if point.entity else rows[: MOST_ROWS + 1])
        )
        places = [one for one in candidates if case.narrow(one, Space(point.entity)).row == point.row]
        if not 0 < len(places) <= MOST_ROWS:
            key = "address.name-a-row" if places else "address.no-rows"
            example = case.address(places[0], address.item.name) if places else ""
            table = case.tables[space.rows].title
            raise address_error(address.text, Message(key, table=table, example=example))
    return [place._replace(axis=axis_row) for place in places for axis_row in axis_rows]
