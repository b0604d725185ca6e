"""Words what a look-up did not find: a band, a cell, a combination of choices, or a point on a curve."""

import ast

import numpy as np

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.base.naming import choice_names, named
from fitrules.core.arrays import Mask, Point, both, cube, settle
from fitrules.core.evaluation.display import as_text
from fitrules.core.evaluation.findings import Tally
from fitrules.core.evaluation.reporter import Reporter
from fitrules.core.formula import nodes
from fitrules.core.rules.grids import Axis, Curve
from fitrules.core.rules.plan import Item

_LISTED_CHOICES = 25
_BEYOND_CURVE = {
    "refuse": "outside-curve.refuse",
    "hold": "outside-curve.hold",
    "extrapolate": "outside-curve.extrapolate",
}


def _behind(reporter: Reporter, node: ast.expr, item: Item) -> Item:
    """The item that a key is, so that the message points to it; or else the one that looks it up."""
    while isinstance(node, nodes.Argument):
        node = node.operand
    return reporter.plan.items[node.key] if isinstance(node, nodes.Ref) else item


def outside_bands(reporter: Reporter, item: Item, node: nodes.Band, mask: Mask) -> None:
    number = reporter.evaluator.evaluate(node.operand)
    mask = both(mask, settle(~np.isnan(number.data)))
    table, banded = reporter.plan.tables[node.table], _behind(reporter, node.operand, item)

    def describe(point: Point) -> Notice:
        value = as_text(float(point.pick(number.data)), banded.unit if banded is not item else "")
        cited = table.spec.get("source") or Message("finding.table", table=named(node.table, table.spec))
        reach = table.band_text(0, len(table.keys) - 1)
        message = Message("outside-table.bands", value=value, table=cited, reach=reach)
        return reporter.case.notice("outside-table", message, point, banded.name)

    reporter.add(Tally("error", None), ("outside-table", item.key, node.table), item, mask, describe)


def blank_cell(reporter: Reporter, item: Item, node: nodes.Lookup, mask: Mask) -> None:
    codes = cube(reporter.evaluator.evaluate(node.row).data)
    there, wanted = np.broadcast_arrays(codes, mask)
    for code in np.unique(there[wanted]).tolist():
        cell = f"{node.table}[{reporter.plan.tables[node.table].keys[code]}].{node.column}"
        text = Message("blank-cell.needed", cell=cell)
        reporter.report("error", "blank-cell", item, both(mask, settle(codes == code)), text)


def outside_text(curve: Curve, axis: Axis, number: float) -> str:
    about = curve.spec["columns"][axis.name]
    unit = about.get("unit", "")
    return Message(
        _BEYOND_CURVE[axis.outside],
        axis=named(axis.name, about),
        value=as_text(float(number), unit),
        curve=named(curve.name, curve.spec),
        reach=axis.reach_text(unit),
    )


def outside_curve(reporter: Reporter, item: Item, node: nodes.Interpolate, place: int, mask: Mask) -> None:
    curve, operand = reporter.plan.curve(node.table), node.operands[place]
    axis, number = curve.axes[place], reporter.evaluator.evaluate(operand)

    def describe(point: Point) -> Notice:
        message = outside_text(curve, axis, point.pick(number.data))
        return reporter.case.notice("outside-curve", message, point, _behind(reporter, operand, item).name)

    is_refused = axis.outside == "refuse"
    tally = Tally("error" if is_refused else "warning", None, node.table, one_message=not is_refused)
    reporter.add(tally, ("outside-curve", node.table, axis.name), item, mask, describe)


def wrong_combination(reporter: Reporter, item: Item, node: nodes.Pair, mask: Mask, blamed: int = 1) -> None:
    """`blamed` is the key for which other choices are offered."""
    plan, table = reporter.plan, reporter.plan.pairs(node.table)
    keys = [named(name, table.spec["columns"][name]) for name in table.key_columns]
    words = [choice_names(plan.tables[kind.domain]) for kind in table.key_columns.values()]

    def describe(point: Point) -> Notice:
        codes = [int(point.pick(reporter.evaluator.evaluate(operand).data)) for operand in node.operands]
        own, other = blamed, 1 - blamed
        valid, key = (
            np.sort(table.choices[own][table.choices[other] == codes[other]]),
            "wrong-combination.with",
        )
        if not len(valid):
            own, valid, key = other, np.unique(table.choices[other]), "wrong-combination.no-rows"
        message = Message(
            key,
            name=keys[own],
            choice=words[own][codes[own]],
            other=keys[1 - own],
            given=words[1 - own][codes[1 - own]],
            table=named(node.table, table.spec),
            valid=[
                *(words[own][code] for code in valid[:_LISTED_CHOICES]),
                *"…" * (len(valid) > _LISTED_CHOICES),
            ],
        )
        field = _behind(reporter, node.operands[own], item).name
        return reporter.case.notice("wrong-combination", message, point, field)

    reporter.add(Tally("error", None), ("wrong-combination", node.table), item, mask, describe)
