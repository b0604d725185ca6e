"""What an explanation says of one value: its cell or curve, who supplied it, and its formula in numbers."""

import ast
from dataclasses import dataclass, field
from typing import Any

from fitrules.base.language import Joined, Message, Translated
from fitrules.base.naming import row_label
from fitrules.core.arrays import Point, Value
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.cautious import CautiousEvaluator
from fitrules.core.evaluation.display import as_text, decode, element
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.layers import absence
from fitrules.core.evaluation.lookups import outside_text
from fitrules.core.evaluation.trace import Trace
from fitrules.core.formula import nodes
from fitrules.core.formula.nodes import Formula
from fitrules.core.formula.types import NUMBER, Space, Type
from fitrules.core.results.explanation import Explanation
from fitrules.core.rules.plan import Item, Plan


@dataclass
class Sheet:
    """What the walk through one item's tree gathers."""

    depth: int
    fields: dict[str, Any] = field(default_factory=dict)
    children: dict[str, Explanation] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    reached: dict[ast.expr, Point] = field(default_factory=dict)
    caller: "Sheet | None" = None
    """For a function, the sheet to which its arguments belong."""

    def add(self, child: Explanation) -> None:
        if self.depth:
            self.children.setdefault(child.address, child)


class Leaves:
    def __init__(self, plan: Plan, case: BoundCase) -> None:
        self.plan, self.case = plan, case
        self.evaluator = CautiousEvaluator(Evaluator(plan, case))
        self._values: dict[ast.expr, Value] = {}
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

    def _curve(self, node: nodes.Interpolate, point: Point, sheet: Sheet) -> None:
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

    def _cells(self, node: nodes.Lookup | nodes.Total | nodes.Marked, point: Point, sheet: Sheet) -> None:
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

    def _step(self, node: nodes.Step, sheet: Sheet) -> None:
        spec = node.spec
        sheet.fields |= self._worked(node.formula, sheet) | self._supplier(f"{node.path}/formula")
        sheet.fields |= {"method": spec.get("method", ""), "case": spec.get("name", "")} | (
            {"origin": "default"} if spec.get("default") else {}
        )
        sheet.fields |= {"source": spec["source"]} if "source" in spec else {}
        sheet.fields |= {"when": spec["when"]} if "when" in spec else {}
        sheet.notes += [Translated(spec[field]) for field in ("warning", "refuse") if field in spec]

    def _worked(self, formula: Formula, sheet: Sheet) -> dict[str, str]:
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
