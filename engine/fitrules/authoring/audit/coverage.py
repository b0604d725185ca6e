"""Which parts of a ruleset its examples put to the test.

A branch or a row is reached if a value that an example expects rests on it. A number must also matter: an
example has to fail if it is ten times too large, and if it is ten times too small.
"""

import ast
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitrules.base.serial import Record
from fitrules.core.arrays import Mask, both, cube, either, negate, settle
from fitrules.core.cases.address import Address, locate, parse_address
from fitrules.core.cases.bound import BoundCase, Override
from fitrules.core.evaluation.demand import Demand
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.findings import Findings
from fitrules.core.formula import nodes
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.rules.plan import Plan

SLIPS = (10.0, 0.1)
ELEMENTS_AT_ONCE = 2_000_000

Cell = tuple[str, str, int]
"""A table, a column and the number of a row."""


@dataclass(frozen=True)
class Unreached(Record):
    """The paths of what no example reaches. `cells` are those of rows that are otherwise reached."""

    branches: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()
    cells: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return any(vars(self).values())


class _Trace(Demand):
    """The demand pass, noting each node and cell that it comes to."""

    def __init__(self, plan: Plan, case: BoundCase) -> None:
        super().__init__(Evaluator(plan, case), Findings(), None, in_chunk=False)
        self.nodes: set[ast.expr] = set()
        self.cells: set[Cell] = set()

    def visit(self, node: ast.expr, mask: Mask) -> None:
        if mask is not False:
            self.nodes.add(node)
            if isinstance(node, nodes.Lookup | nodes.Total | nodes.Marked | nodes.Interpolate):
                self.cells.update((node.table, node.column, code) for code in self._rows(node, mask))
        super().visit(node, mask)

    def _rows(self, node: Any, mask: Mask) -> list[int]:
        table = self.plan.tables[node.table]
        if isinstance(node, nodes.Marked):
            return list(range(len(table.keys)))
        if isinstance(node, nodes.Interpolate):
            return _points_around(table, [self._values(operand, mask) for operand in node.operands])
        found = self._values(nodes.children(node)[0], mask).tolist()
        if isinstance(node, nodes.Total):
            return [code for code in range(len(table.keys)) if any(bits >> code & 1 for bits in found)]
        return list(found)

    def _values(self, node: ast.expr, mask: Mask) -> Any:
        value = self.evaluator.evaluate(node)
        if (known := both(mask, negate(value.missing))) is False:
            return np.empty(0, np.intp)
        data, there = np.broadcast_arrays(cube(value.data), cube(known))
        return np.unique(data[there])


def _points_around(table: Any, positions: list[Any]) -> list[int]:
    """The points of a curve that could bear on these positions: the two nearest along each axis."""
    near = np.ones(len(table.rows), bool)
    for axis, values in zip(table.spec["keys"], positions, strict=True):
        cells = np.array([row[axis] for row in table.rows], float)
        marks = np.unique(cells)
        upper = np.minimum(np.maximum(np.searchsorted(marks, values), 1), len(marks) - 1)
        near &= np.isin(cells, marks[np.r_[upper - 1, upper]])
    return np.flatnonzero(near).tolist()


class Reached:
    """Gathers what one example after another reaches."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._nodes: set[ast.expr] = set()
        self._cells: set[Cell] = set()
        self._noticed: set[tuple[str | Cell, float]] = set()

    def add_refusal(self, case: BoundCase) -> None:
        """A case that must be refused tests only the branches that refuse."""
        trace = _Trace(self.plan, case)
        with trace.evaluator.watching():
            for output in self.plan.outputs:
                trace.request(output)
            trace.run()
        self._nodes |= {
            node for node in trace.nodes if isinstance(node, nodes.Step) and "refuse" in node.spec
        }

    def add(self, case: BoundCase, expected: Mapping[str, Any], tolerance: float) -> None:
        trace, watched = _Trace(self.plan, case), dict[str, Mask]()
        for text in expected:
            address = parse_address(self.plan, text)
            if isinstance(address, Address):
                watched[address.item.key] = either(watched.get(address.item.key, False), _mask(case, address))
            else:
                cell = address.table, address.column, address.code
                self._cells.add(cell)
                self._noticed.update((cell, slip) for slip in SLIPS)
        with trace.evaluator.watching():
            for key, mask in watched.items():
                if not case.is_empty(self.plan.items[key].space):
                    trace.evaluator.value(key)
                    trace.need[key] = mask
            trace.run()
        self._nodes |= trace.nodes
        self._cells |= trace.cells
        numbers: list[str | Cell] = [node.key for node in trace.nodes if isinstance(node, nodes.Parameter)]
        numbers += [cell for cell in trace.cells if self._is_number(cell)]
        untried = [(one, slip) for one in numbers for slip in SLIPS if (one, slip) not in self._noticed]
        untried = [trial for trial in untried if not _is_set(case, trial[0])]
        rows = (len(self.plan.tables[table].keys) for table, _, _ in trace.cells)
        size = max([1, *rows, *(table.count * max(case.axis_count, 1) for table in case.tables.values())])
        step = max(1, ELEMENTS_AT_ONCE // size)
        for start in range(0, len(untried), step):
            self._try(case, untried[start : start + step], watched, tolerance)

    def _is_number(self, cell: Cell) -> bool:
        return self.plan.tables[cell[0]].column_types[cell[1]] == NUMBER

    def _try(
        self,
        case: BoundCase,
        trials: list[tuple[str | Cell, float]],
        watched: dict[str, Mask],
        tolerance: float,
    ) -> None:
        """Variant 0 is the example as it stands, and each further variant has one slip."""
        columns: dict[str | Cell, Any] = {}
        for variant, (number, slip) in enumerate(trials, 1):
            if isinstance(number, str):
                value = self.plan.items[number].spec["value"]
            else:
                value = self.plan.tables[number[0]].rows[number[2]].get(number[1]) or 0
            column = columns.setdefault(number, np.full((len(trials) + 1, 1, 1), float(value)))
            column[variant] = value * slip or slip
        parameters, cells = (
            dict(case.parameters),
            defaultdict(list, {at: [*o] for at, o in case.cells.items()}),
        )
        for number, column in columns.items():
            if isinstance(number, str):
                parameters[number] = Override(number, column)
            else:
                cells[number[:2]].append(Override("", column, number[2]))
        varied = replace(case, parameters=parameters, cells=dict(cells), variants=range(len(trials) + 1))
        evaluator = Evaluator(self.plan, varied)
        with evaluator.watching():
            for key, mask in watched.items():
                if (value := evaluator.value(key)).missing is True:
                    continue
                data = np.where(cube(value.missing), np.nan, cube(value.data).astype(float))
                moved = ~np.isclose(data, data[:1], tolerance, 0, equal_nan=True) & cube(mask)
                self._noticed.update(trials[at - 1] for at in np.flatnonzero(moved.any(axis=(1, 2))))

    def unreached(self) -> Unreached:
        plan = self.plan
        conditions = [*(check.condition for check in plan.checks), *(o.when for o in plan.outputs if o.when)]
        exempt = {key for condition in conditions for key in nodes.references(condition)}
        exempt -= {key for item in plan.items.values() for key in item.uses}
        parameters = [
            key for key in plan.document["parameters"] if key not in exempt and not self._matters(key)
        ]
        branches: dict[str, bool] = defaultdict(bool)
        for item in plan.items.values():
            for path, node in _branches(item.body, item.path):
                branches[path] |= node in self._nodes
        reached = {cell for cell in self._cells if not self._is_number(cell) or self._matters(cell)}
        reached_rows = {(table, code) for table, _, code in reached}
        rows, cells = [], []
        for name, table in plan.tables.items():
            for code, key in enumerate(table.keys if table.columns else ()):
                if (name, code) not in reached_rows:
                    rows.append(f"tables/{name}/rows/{key}")
                    continue
                filled = (
                    column for column in table.columns if table.rows[code].get(column) not in (None, "")
                )
                cells += [f"tables/{name}/rows/{key}/{c}" for c in filled if (name, c, code) not in reached]
        missed = (path for path, is_reached in branches.items() if not is_reached)
        return Unreached(
            tuple(missed), tuple(rows), tuple(cells), tuple(f"parameters/{key}" for key in parameters)
        )

    def _matters(self, number: str | Cell) -> bool:
        return all((number, slip) in self._noticed for slip in SLIPS)


def _is_set(case: BoundCase, number: str | Cell) -> bool:
    """An example that sets a number does not test the ruleset's own."""
    if isinstance(number, str):
        return number in case.parameters
    return any(override.code == number[2] for override in case.cells.get(number[:2], ()))


def _mask(case: BoundCase, address: Address) -> Mask:
    """The elements of its item that an address names."""
    point, space, mask = locate(case, address), address.item.space, True
    if space.by_axis and point.axis is not None:
        mask = settle(np.arange(case.axis_count).reshape(1, -1, 1) == point.axis)
    if not (space.rows and point.entity):
        return mask
    if case.entities.covers(space.rows, point.entity):
        point = case.narrow(point, Space(space.rows))
    entity = point.entity or space.rows
    named = np.arange(case.tables[entity].count).reshape(1, 1, -1) == point.row
    return both(mask, settle(case.lift(named, entity, space.rows)))


def _branches(node: ast.expr, path: str) -> Iterator[tuple[str, ast.expr]]:
    """Each formula, and each side of an `if` within one, with its path."""
    if isinstance(node, nodes.Step):
        path = node.path
        if "abstract" not in node.spec:
            yield path, node
    elif isinstance(node, nodes.Input) and node.fallback:
        path = f"{path}/fallback"
        yield path, node.fallback.value.node
    elif isinstance(node, nodes.Select) and _is_inline(node):
        for side, (test, body) in zip(("if", "else"), node.branches, strict=True):
            yield from _branches(test, path) if test else ()
            yield f"{path}/{side}", body
            yield from _branches(body, f"{path}/{side}")
        return
    for child in () if isinstance(node, nodes.Argument) else nodes.children(node):
        yield from _branches(child, path)


def _is_inline(node: nodes.Select) -> bool:
    """`and` and `or` are bound as branches too, whose first is a constant truth."""
    first = node.branches[0][1]
    is_truth = isinstance(first, nodes.Literal) and isinstance(first.data, np.bool_)
    return len(node.branches) == 2 and not is_truth and not isinstance(first, nodes.Step)
