"""Builds the explanation of a value by following the branches that the evaluator took at one element."""

import ast
from dataclasses import replace
from typing import Any

import numpy as np

from fitrules.base.language import Joined, Message, Translated
from fitrules.core.arrays import Point, spread
from fitrules.core.cases.address import CellAddress, address_error, parse_address
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.display import as_text, choice_text, element
from fitrules.core.formula import nodes
from fitrules.core.formula.types import NUMBER, Space, declared_type
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.explained_leaves import Leaves, Sheet
from fitrules.core.results.explained_rows import points_of, rows_of_interest
from fitrules.core.results.explanation import Explanation
from fitrules.core.rules.plan import Item, Plan

LISTED_TERMS = 10
"""A sum lists this many of its terms, the largest, and adds up the rest."""


def explain(evaluation: Evaluation, text: str, depth: int | None) -> Explanation:
    plan = evaluation.plan
    if evaluation.case.varied:
        raise address_error(text, Message("address.explain-variants"))
    address = parse_address(plan, text)
    case = evaluation.case if isinstance(address, CellAddress) else rows_of_interest(evaluation, address)
    explainer = Explainer(plan, case)
    depth = -1 if depth is None else depth
    with explainer.evaluator.watching():
        if isinstance(address, CellAddress):
            return explainer.cell(address.table, address.code, address.column)
        trees = [explainer.item(address.item, point, depth) for point in points_of(plan, case, address)]
    return (
        trees[0]
        if len(trees) == 1
        else Explanation(text, address.item.label(), None, "group", children=(*trees,))
    )


class Explainer(Leaves):
    def __init__(self, plan: Plan, case: BoundCase) -> None:
        super().__init__(plan, case)
        self._shown: set[str] = set()
        self._sums_shown: set[tuple[nodes.Reduce, Point]] = set()

    def item(self, item: Item, point: Point, depth: int) -> Explanation:
        point = self.case.narrow(point, item.space)
        value = element(self.plan, self.case, item.type, self.evaluator.value(item.key), point)
        address = self._address(item, point)
        tree = Explanation(address, item.label(), value, "computed", item.unit, item.spec.get("symbol", ""))
        tree = replace(tree, _choice=choice_text(self.plan, item.type, value))
        readings = self._readings(item.path)
        sheet = Sheet(0 if address in self._shown else depth, {"source": item.spec.get("source", "")})
        self._visit(item.body, point, sheet, item)
        if address in self._shown:
            return replace(tree, origin=sheet.fields.get("origin", "computed"), repeated=True)
        if sheet.children:
            self._shown.add(address)
        return replace(
            tree,
            **sheet.fields,
            notes=(*sheet.notes,),
            readings=readings,
            children=(*sheet.children.values(),),
        )

    def _visit(self, node: ast.expr, point: Point, sheet: Sheet, item: Item) -> None:
        sheet.reached[node] = point
        for child, where in self._next(node, point, sheet, item):
            self._visit(child, where, sheet, item)
        if isinstance(node, nodes.Step):
            self._step(node, sheet)
        elif isinstance(node, nodes.Input) and node.fallback and sheet.fields["origin"] == "fallback":
            sheet.fields |= self._worked(node.fallback, sheet)

    def _next(self, node: ast.expr, point: Point, sheet: Sheet, item: Item) -> list[tuple[ast.expr, Point]]:
        """Note what `node` itself adds to the sheet, and return the parts of it that were taken."""
        parts = nodes.children(node)
        match node:
            case nodes.Ref() if sheet.depth:
                used = self.plan.items[node.key]
                if self._address(used, self.case.narrow(point, used.space)) not in sheet.children:
                    sheet.add(self.item(used, point, sheet.depth - 1))
            case nodes.Parameter():
                is_set = node.key in self.case.parameters
                given = {"origin": "given", "source": Message("explanation.set")}
                sheet.fields |= (
                    given if is_set else {"origin": "parameter", **self._supplier(f"{item.path}/value")}
                )
            case nodes.Input():
                origin = next(
                    name
                    for name, mask in self._traced(node).supply[node]._asdict().items()
                    if point.pick(mask)
                )
                stated = (
                    self._given(item, point) if origin == "given" else self._supplier(f"{item.path}/{origin}")
                )
                sheet.fields |= {"origin": origin, **stated}
                parts = parts if origin == "fallback" else ()
            case nodes.Givable() if point.pick(self._traced(node).contest[node].given):
                sheet.fields |= {"origin": "given", **self._given(item, point)}
                parts = ()
            case nodes.Givable():
                parts = (node.computed,)
            case nodes.FirstOf() if point.pick(self._traced(node).no_method[node]):
                sheet.fields["origin"], parts = "missing", ()
            case nodes.FirstOf() | nodes.Select():
                parts = tuple(part for part, mask in self._traced(node).followed[node] if point.pick(mask))
            case nodes.Lift():
                return [
                    (
                        node.operand,
                        self.case.narrow(point, Space(self.plan.entities.parent(node.entity), True)),
                    )
                ]
            case nodes.Hop():
                reference = self._value(node.reference)
                if point.pick(reference.missing):
                    return [(node.reference, point)]
                far = Point(0, point.axis, node.entity, int(point.pick(reference.data)))
                return [(node.reference, point), (node.target, far)]
            case nodes.Reduce():
                self._terms(node, self.case.narrow(point, node.space), sheet, item)
                parts = ()
            case nodes.Call():
                if sheet.depth:
                    sheet.add(self._call(node, point, sheet, item))
                parts = ()
            case nodes.Argument() if sheet.caller:
                if node.operand not in sheet.caller.reached:
                    self._visit(node.operand, point, sheet.caller, item)
                parts = ()
            case nodes.Interpolate() if sheet.depth:
                self._curve(node, point, sheet)
            case nodes.Lookup() | nodes.Total() | nodes.Marked() if sheet.depth:
                self._cells(node, point, sheet)
            case nodes.Cap() if point.pick(self._traced(node).capped[node]):
                limit = as_text(float(point.pick(self._value(node.limit).data)))
                sheet.notes.append(Message("explanation.capped", subject=node.subject, limit=limit))
        return [(part, point) for part in parts]

    def _call(self, node: nodes.Call, point: Point, caller: Sheet, item: Item) -> Explanation:
        spec, path = self.plan.document["functions"][node.name], f"functions/{node.name}"
        types = (declared_type(about) for about in spec["arguments"])
        shown = (self._shown_at(kind, part, point) for kind, part in zip(types, node.arguments, strict=True))
        value = element(self.plan, self.case, declared_type(spec), self._value(node), point)
        address, label = f"{node.name}({', '.join(shown)})", Translated(spec["label"])
        readings = self._readings(path)
        sheet = Sheet(caller.depth - 1, {"source": spec.get("source", "")}, caller=caller)
        self._visit(node.body, point, sheet, item)
        tree = Explanation(address, label, value, "computed", spec.get("unit", ""), spec.get("symbol", ""))
        children = (*sheet.children.values(),)
        return replace(tree, **sheet.fields, notes=(*sheet.notes,), readings=readings, children=children)

    def _terms(self, node: nodes.Reduce, point: Point, sheet: Sheet, item: Item) -> None:
        on_axis = node.entity == self.plan.entities.axis
        rows = self.case.rows_under(node.entity, point.row)
        if not sheet.depth or not rows or isinstance(node.operand, nodes.Literal):
            return
        if (node, point) in self._sums_shown:
            sheet.notes.append(Message("explanation.terms-above"))
            return
        self._sums_shown.add((node, point))
        data = spread(
            self._value(node.operand).data, 1 if on_axis else 2, self.case.tables[node.entity].count
        )
        across = (
            data[0, :, point.row if data.shape[2] > 1 else 0]
            if on_axis
            else data[0, (point.axis or 0) if data.shape[1] > 1 else 0]
        )
        values = across[rows.start : rows.stop]
        order = np.argsort(values if node.function is np.minimum else -values, kind="stable")
        for place in order[:LISTED_TERMS] if len(rows) > LISTED_TERMS else range(len(rows)):
            row = rows[int(place)]
            inner = point._replace(axis=row) if on_axis else Point(0, point.axis, node.entity, row)
            if isinstance(node.operand, nodes.Ref):
                self._visit(node.operand, inner, sheet, item)
                continue
            term = Sheet(sheet.depth - 1)
            self._visit(node.operand, inner, term, item)
            worked: dict[str, Any] = self._worked(node.formula, term) if node.formula else {}
            formula = worked.pop("formula", Message("explanation.subtotal"))
            address = Joined((self.case.address(inner), formula), "places")
            value = element(self.plan, self.case, NUMBER, self._value(node.operand), inner)
            sheet.add(
                Explanation(address, "", value, "computed", children=(*term.children.values(),), **worked)
            )
        if rest := len(rows[LISTED_TERMS:]):
            value = float(node.function.reduce(values[order[LISTED_TERMS:]]))
            sheet.add(
                Explanation(Message("explanation.more", table=node.entity, count=rest), "", value, "computed")
            )
