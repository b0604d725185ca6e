"""The part of the evaluator that reads a ruleset's tables and curves."""

import ast
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from fitrules.core.arrays import MISSING, NAN, Mask, Value, both, cube, either, gather, negate, settle, where
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.trace import Trace
from fitrules.core.formula import nodes
from fitrules.core.rules.plan import Plan
from fitrules.core.slabs import dense


class TableNodes:
    plan: Plan
    case: BoundCase
    trace: Trace

    def _eval(self, node: ast.expr) -> Value:
        raise NotImplementedError

    def _call(self, function: Callable[..., Any], operands: list[Value]) -> Value:
        missing = False
        for operand in operands:
            missing = either(missing, operand.missing)
        return (
            MISSING if missing is True else Value(function(*(operand.data for operand in operands)), missing)
        )

    def _band(self, node: nodes.Band) -> Value:
        number, starts = self._eval(node.operand), self.plan.tables[node.table].starts
        if number.missing is True:
            self.trace.outside[node] = False
            return MISSING
        # A band that is open above takes in infinity too.
        codes = np.searchsorted(starts, np.minimum(number.data, np.finfo(float).max), side="right") - 1
        outside = settle((codes < 0) | (codes >= len(starts) - 1))
        self.trace.outside[node] = both(outside, negate(number.missing))
        return Value(np.minimum(np.maximum(codes, 0), len(starts) - 2), number.missing)

    def _pair(self, node: nodes.Pair) -> Value:
        first, second = map(self._eval, node.operands)
        self.trace.outside[node] = False
        if (missing := either(first.missing, second.missing)) is True:
            return MISSING
        codes, unlisted = self.plan.pairs(node.table).find(first.data, second.data)
        self.trace.outside[node] = both(settle(unlisted), negate(missing))
        return Value(codes, missing)

    def point(self, node: nodes.Interpolate | nodes.Beyond) -> Value:
        """The numbers at which a curve is read, as a list."""
        point = self._call(lambda *data: list(map(dense, data)), list(map(self._eval, node.operands)))
        axes = zip(self.plan.curve(node.table).axes, () if point is MISSING else point.data, strict=False)
        self.trace.beyond[node] = [both(settle(axis.beyond(x)), negate(point.missing)) for axis, x in axes]
        return point

    def refused(self, node: nodes.Interpolate) -> Mask:
        axes = zip(self.plan.curve(node.table).axes, self.trace.beyond[node], strict=False)
        return functools.reduce(either, (mask for axis, mask in axes if axis.outside == "refuse"), False)

    def _interpolate(self, node: nodes.Interpolate) -> Value:
        if (point := self.point(node)) is MISSING:
            return MISSING
        cells, _ = self.column(node.table, node.column)
        data = self.plan.curve(node.table).interpolate(node.column, cells, point.data)
        return Value(where(self.refused(node), NAN, data), point.missing)

    def _beyond(self, node: nodes.Beyond) -> Value:
        if (point := self.point(node)) is MISSING:
            return MISSING
        return Value(np.asarray(functools.reduce(either, self.trace.beyond[node]))[()], point.missing)

    def column(self, table: str, name: str) -> tuple[Any, Any]:
        """A column with the case's overrides, its rows along the last axis, and its blank cells if any."""
        column = self.plan.tables[table].columns[name]
        data, blank = column.data.reshape(1, 1, -1), column.blank
        if overrides := self.case.cells.get((table, name)):
            data = np.repeat(data, max(len(cube(override.data)) for override in overrides), axis=0)
            for override in overrides:
                data[:, 0, override.code] = np.ravel(override.data)
            blank = None if blank is None else np.isnan(data[0, 0])
        return data, blank

    def _lookup(self, node: nodes.Lookup) -> Value:
        row = self._eval(node.row)
        self.trace.blank_cell[node] = False
        if row.missing is True:
            return MISSING
        data, blank = self.column(node.table, node.column)
        outside = self.trace.outside.get(node.row, False)
        if blank is not None:
            self.trace.blank_cell[node] = both(settle(blank[row.data]), negate(either(row.missing, outside)))
        if (missing := either(row.missing, self.trace.blank_cell[node])) is True:
            return MISSING
        no_value = self.plan.tables[node.table].column_types[node.column].blank
        return Value(where(outside, no_value, gather(data, row.data)), missing)

    def _total(self, node: nodes.Total) -> Value:
        rows = self._eval(node.rows)
        if rows.missing is True:
            return MISSING
        data, _ = self.column(node.table, node.column)
        bits = cube(rows.data)[..., np.newaxis] >> np.arange(data.shape[2]) & 1
        return Value((bits * data[:, :, np.newaxis]).sum(axis=3), rows.missing)
