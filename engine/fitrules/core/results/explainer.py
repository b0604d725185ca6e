"""Builds the explanation of a value by following the branches that the evaluator took at one element."""

import ast
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fitrules.base.language import Joined, Message, Translated
from fitrules.base.naming import row_label
from fitrules.core.arrays import Point, Value, spread
from fitrules.core.cases.address import Address, CellAddress, address_error, locate, parse_address
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.cautious import CautiousEvaluator
from fitrules.core.evaluation.display import as_text, choice_text, decode, element
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.layers import absence
from fitrules.core.evaluation.lookups import outside_text
from fitrules.core.evaluation.split import split_along
from fitrules.core.evaluation.trace import Trace
from fitrules.core.formula import nodes
from fitrules.core.formula.nodes import Formula
from fitrules.core.formula.types import NUMBER, Space, Type, declared_type
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.explanation import Explanation
from fitrules.core.rules.plan import Item, Plan

LISTED_TERMS = 10
"""A sum lists this many of its terms, the largest, and adds up the rest."""


def explain(evaluation: Evaluation, text: str, depth: int | None) -> Explanation:
    plan = evaluation.plan
    if evaluation.case.varied:
        raise address_error(text, Message("address.explain-variants"))
    address = parse_address(plan, text)
    case = evaluation.case if isinstance(address, CellAddress) else _rows_of_interest(evaluation, address)
    explainer = _Explainer(plan, case)
    depth = -1 if depth is None else depth
    with explainer.evaluator.watching():
        if isinstance(address, CellAddress):
            return explainer.cell(address.table, address.code, address.column)
        trees = [explainer.item(address.item, point, depth) for point in _points(plan, case, address)]
    return (
        trees[0]
        if len(trees) == 1
        else Explanation(text, address.item.label(), None, "group", children=(*trees,))
    )


def _rows_of_interest(evaluation: Evaluation, address: Address) -> BoundCase:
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


def _points(plan: Plan, case: BoundCase, address: Address) -> list[Point]:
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
            Point(0, None, space.rows, row) for row in (rows if point.entity else rows[: LISTED_TERMS + 1])
        )
        places = [one for one in candidates if case.narrow(one, Space(point.entity)).row == point.row]
        if not 0 < len(places) <= LISTED_TERMS:
            key = "address.name-a-row" if places else "address.no-rows"
            example = case.address(places[0], address.item.name) if places else ""
            table = case.tables[space.rows].title
            raise address_error(address.text, Message(key, table=table, example=example))
    return [place._replace(axis=axis_row) for place in places for axis_row in axis_rows]


@dataclass
class _Sheet:
    """What the walk through one item's tree gathers."""

    depth: int
    fields: dict[str, Any] = field(default_factory=dict)
    children: dict[str, Explanation] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    reached: dict[ast.expr, Point] = field(default_factory=dict)
    caller: "_Sheet | None" = None
    """For a function, the sheet to which its arguments belong."""

    def add(self, child: Explanation) -> None:
        if self.depth:
            self.children.setdefault(child.address, child)


class _Explainer:
    def __init__(self, plan: Plan, case: BoundCase) -> None:
        self.plan, self.case = plan, case
        self.evaluator = CautiousEvaluator(Evaluator(plan, case))
        self._values: dict[ast.expr, Value] = {}
        self._shown: set[str] = set()
        self._sums_shown: set[tuple[nodes.Reduce, Point]] = set()
        self._readings_shown: set[str] = set()
        self._by_row: dict[str, bool] = {}

    def _value(self, node: ast.expr) -> Value:
        if node not in self._values:
            self._values[node] = self.evaluator.evaluate(node)
        return self._values[node]

    def _traced(self, node: ast.expr) -> Trace:
        self._value(node)
        return self.evaluator.trace

    def _readings(self, path: str) -> tuple[str, ...]:
        """Each reading stands once in a tree, at the first item that it affects."""
        readings = self.plan.document["readings"]
        names = [
            name for name in readings if path in readings[name]["items"] and name not in self._readings_shown
        ]
        self._readings_shown.update(names)
        return tuple(Translated(readings[name]["text"]) for name in names)

    def _supplier(self, path: str) -> dict[str, Any]:
        origin = self.plan.definition.origin(path)
        return {"layer": origin.layer, "reason": origin.reason}

    def _address(self, item: Item, point: Point) -> str:
        if item.entity is not None and item.entity == self.plan.entities.axis:
            if item.key not in self._by_row:
                self._by_row[item.key] = self.plan.varies_by_row([item.key], self.case.layers)
            point = point if self._by_row[item.key] else Point(0, point.axis)
        # An implied row has no step in an address, so its item may need one to differ from the level above.
        table = self.case.tables[point.entity] if point.entity and point.entity == item.entity else None
        is_implied = table is not None and table.positions[point.row] >= table.listed
        parent = self.plan.entities.parent(point.entity) if point.entity else None
        clashes = is_implied and (f"{parent}.{item.name}" if parent else item.name) in self.plan.items
        return self.case.address(point, item.key if clashes else item.name)

    def item(self, item: Item, point: Point, depth: int) -> Explanation:
        point = self.case.narrow(point, item.space)
        value = element(self.plan, self.case, item.type, self.evaluator.value(item.key), point)
        address = self._address(item, point)
        tree = Explanation(address, item.label(), value, "computed", item.unit, item.spec.get("symbol", ""))
        tree = replace(tree, _choice=choice_text(self.plan, item.type, value))
        readings = self._readings(item.path)
        sheet = _Sheet(0 if address in self._shown else depth, {"source": item.spec.get("source", "")})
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

    def cell(self, name: str, code: int, column: str) -> Explanation:
        table = self.plan.tables[name]
        about, row, key = table.spec["columns"][column], table.rows[code], table.keys[code]
        data, blank = self.evaluator.column(name, column)
        is_blank = blank is not None and blank[code]
        value = (
            None if is_blank else decode(self.plan, self.case, table.column_types[column], data[0, 0, code])
        )
        is_set = any(override.code == code for override in self.case.cells.get((name, column), ()))
        return Explanation(
            f"{name}[{key}].{column}",
            Translated(about["label"]),
            value,
            "given" if is_set else "table",
            about.get("unit", ""),
            about.get("symbol", ""),
            row=Joined(
                (key, row_label(row), table.band_text(code, code) if table.is_bands else ""), "within"
            ),
            source="" if is_set else row.get("source") or about.get("source") or table.spec.get("source", ""),
            readings=self._readings(f"tables/{name}"),
            **self._supplier(f"tables/{name}/rows/{key}/{column}"),
        )

    def _visit(self, node: ast.expr, point: Point, sheet: _Sheet, item: Item) -> None:
        sheet.reached[node] = point
        for child, where in self._next(node, point, sheet, item):
            self._visit(child, where, sheet, item)
        if isinstance(node, nodes.Step):
            self._step(node, sheet)
        elif isinstance(node, nodes.Input) and node.fallback and sheet.fields["origin"] == "fallback":
            sheet.fields |= self._worked(node.fallback, sheet)

    def _next(self, node: ast.expr, point: Point, sheet: _Sheet, item: Item) -> list[tuple[ast.expr, Point]]:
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

    def _call(self, node: nodes.Call, point: Point, caller: _Sheet, item: Item) -> Explanation:
        spec, path = self.plan.document["functions"][node.name], f"functions/{node.name}"
        types = (declared_type(about) for about in spec["arguments"])
        shown = (self._shown_at(kind, part, point) for kind, part in zip(types, node.arguments, strict=True))
        value = element(self.plan, self.case, declared_type(spec), self._value(node), point)
        address, label = f"{node.name}({', '.join(shown)})", Translated(spec["label"])
        readings = self._readings(path)
        sheet = _Sheet(caller.depth - 1, {"source": spec.get("source", "")}, caller=caller)
        self._visit(node.body, point, sheet, item)
        tree = Explanation(address, label, value, "computed", spec.get("unit", ""), spec.get("symbol", ""))
        children = (*sheet.children.values(),)
        return replace(tree, **sheet.fields, notes=(*sheet.notes,), readings=readings, children=children)

    def _curve(self, node: nodes.Interpolate, point: Point, sheet: _Sheet) -> None:
        curve, at = self.plan.curve(node.table), self.evaluator.point(node)
        if point.pick(at.missing):
            return
        numbers, about = [point.pick(data) for data in at.data], curve.spec["columns"][node.column]
        notes = [
            outside_text(curve, axis, x)
            for axis, x in zip(curve.axes, numbers, strict=True)
            if axis.beyond(x)
        ]
        if logs := [name for name in (*curve.key_columns, node.column) if curve.is_log(name)]:
            notes.append(Message("explanation.logarithmic", columns=logs))
        codes = curve.neighbours(numbers) if sheet.depth != 1 else ()
        sheet.add(
            Explanation(
                f"{node.table}[{', '.join(as_text(float(x)) for x in numbers)}].{node.column}",
                Translated(curve.spec["label"]),
                element(self.plan, self.case, NUMBER, self._value(node), point),
                "curve",
                about.get("unit", ""),
                about.get("symbol", ""),
                source=about.get("source") or curve.spec.get("source", ""),
                notes=(*notes,),
                readings=self._readings(f"tables/{node.table}"),
                children=tuple(self.cell(node.table, code, node.column) for code in codes),
                **self._supplier(f"tables/{node.table}/rows"),
            )
        )

    def _shown_at(self, of_type: Type, node: ast.expr, point: Point) -> str:
        value = element(self.plan, self.case, of_type, self._value(node), point)
        return repr(value) if isinstance(value, str | list) else as_text(value)

    def _cells(self, node: nodes.Lookup | nodes.Total | nodes.Marked, point: Point, sheet: _Sheet) -> None:
        rows = self._value(node if isinstance(node, nodes.Marked) else nodes.children(node)[0])
        if point.pick(rows.missing):
            return
        raw, count = int(point.pick(rows.data)), len(self.plan.tables[node.table].keys)
        if isinstance(node, nodes.Marked):
            members = as_text(self.plan.tables[node.table].members(raw))
            sheet.notes.append(Joined((f"{node.table}.{node.column}", members), "places"))
            return
        for code in (
            [raw] if isinstance(node, nodes.Lookup) else [code for code in range(count) if raw >> code & 1]
        ):
            sheet.add(self.cell(node.table, code, node.column))

    def _given(self, item: Item, point: Point) -> dict[str, str]:
        """Where in the case the winning value stands."""
        for layer in reversed(self.case.layers[item.key]):
            if not point.pick(absence(self.case, layer, item.space.rows)):
                level = self.case.address(self.case.narrow(point, Space(layer.rows, layer.by_axis)))
                setting = layer.setting and Message("explanation.set-as", address=layer.setting)
                return {"source": setting or level or Message("case.inputs")}
        return {}

    def _step(self, node: nodes.Step, sheet: _Sheet) -> None:
        spec = node.spec
        sheet.fields |= self._worked(node.formula, sheet) | self._supplier(f"{node.path}/formula")
        sheet.fields |= {"method": spec.get("method", ""), "case": spec.get("name", "")} | (
            {"origin": "default"} if spec.get("default") else {}
        )
        sheet.fields |= {"source": spec["source"]} if "source" in spec else {}
        sheet.fields |= {"when": spec["when"]} if "when" in spec else {}
        sheet.notes += [Translated(spec[field]) for field in ("warning", "refuse") if field in spec]

    def _worked(self, formula: Formula, sheet: _Sheet) -> dict[str, str]:
        """The formula, and the same with values in place of the terms that were reached."""
        text, pieces, done = formula.text.encode(), [], 0
        for node, (start, end, of_type) in sorted(
            formula.terms.items(), key=lambda term: (term[1][0], -term[1][1])
        ):
            if node in sheet.reached and start >= done:
                shown = self._shown_at(of_type, node, sheet.reached[node])
                pieces += [text[done:start].decode(), f"({shown})" if shown.startswith("-") else shown]
                done = end
        return {"formula": formula.text, "numbers": "".join([*pieces, text[done:].decode()])}

    def _terms(self, node: nodes.Reduce, point: Point, sheet: _Sheet, item: Item) -> None:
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
            term = _Sheet(sheet.depth - 1)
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
