"""The one evaluator: simpleeval with its operators and nodes replaced by ones that work on arrays.

It never raises for a case's faults. Missing values spread as masks and impossible ones as NaN; the demand
pass then reports those that lie on a branch which some output really takes.
"""

import ast
import functools
import operator
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from simpleeval import SimpleEval

from fitrules.core.arrays import (
    MISSING,
    Mask,
    Value,
    both,
    choose,
    cut,
    either,
    gather,
    holds,
    negate,
    settle,
    spread,
    where,
)
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.layers import absence, merge
from fitrules.core.evaluation.operators import OPERATORS, apply_to_spare, keep
from fitrules.core.evaluation.table_nodes import TableNodes
from fitrules.core.evaluation.trace import Contest, Supply, Trace
from fitrules.core.formula import nodes, rounding
from fitrules.core.formula.types import Space
from fitrules.core.rules.plan import Item, Plan
from fitrules.core.slabs import Slabs


class Evaluator(TableNodes, SimpleEval):  # type: ignore[misc]
    """Evaluates items of one case on demand, each once. Use it inside `watching()`."""

    operators = OPERATORS
    handlers: ClassVar[dict[type, Callable[[Any, Any], Value]]]

    def __init__(self, plan: Plan, case: BoundCase, totals: dict[nodes.Reduce, Value] | None = None) -> None:
        # simpleeval's own constructor builds tables that are replaced here, and is not safe on threads.
        self.plan, self.case = plan, case
        self.totals = totals or {}
        """Sums over a long table, worked out in chunks beforehand."""
        self.values: dict[str, Value] = {}
        self.used_once: set[str] = set()
        """Rules whose value need not be kept, so that their one user may write over it."""
        self.spent: set[str] = set()
        """Those that were handed over before any trouble, and so need no search for undefined values."""
        self.trace = Trace()
        self.reduced: dict[nodes.Reduce, Value] = {}
        self.troubled = False
        """Whether any operation overflowed or had no defined result, on a branch taken or not."""
        self._given: dict[str, tuple[Value, Mask]] = {}
        self._arguments: dict[ast.expr, Value] = {}

    def watching(self) -> np.errstate:
        def note(kind: str, flag: int) -> None:
            self.troubled = True

        return np.errstate(divide="call", over="call", invalid="call", under="ignore", call=note)

    def _eval(self, node: ast.expr) -> Value:
        return self.handlers[type(node)](self, node)

    evaluate = _eval

    def value(self, key: str) -> Value:
        if (found := self.values.get(key)) is None:
            item = self.plan.items[key]
            empty = item.space.rows is not None and self.case.is_empty(item.space)
            found = self.values[key] = MISSING if empty else keep(self._eval(item.body))
        return found

    def given(self, key: str) -> tuple[Value, Mask]:
        """What the user gave for an item, and where nothing was given."""
        if key not in self.case.layers:
            return MISSING, True
        if key not in self._given:
            rows = self._given_rows(key)
            data, absent = merge(self.case, key, rows, operator.attrgetter("data"))
            missing = absent
            if absent is not True and any(layer.faulty is not False for layer in self.case.layers[key]):
                faulty, _ = merge(self.case, key, rows, lambda layer: np.asarray(layer.faulty)[()])
                missing = either(absent, settle(faulty))
            self._given[key] = MISSING if missing is True else Value(data, missing), absent
        return self._given[key]

    def _given_rows(self, key: str) -> str | None:
        field = self.plan.items[key].field
        return field.space.rows if field else None

    def given_for(self, item: Item) -> tuple[Value, Mask]:
        """As `given`, for each row of the item itself."""
        (value, absent), rows = self.given(item.key), self._given_rows(item.key)
        if rows in (None, item.space.rows):
            return value, absent
        data, missing, absent = (
            self.case.lift(x, rows, item.space.rows) for x in (value.data, value.missing, absent)
        )
        return Value(data, settle(missing)), settle(absent)

    def _onto(self, space: Space, array: Any, rows: str | None, function: Any, initial: Any) -> Any:
        """An array over `rows` as one over `space`: repeated for rows within it, or combined under them."""
        while rows is not None and not self.plan.entities.covers(rows, space.rows):
            has_rows = self.case.tables[rows].count > 0
            array = self.fold_rows(rows, function, initial, array) if has_rows else initial
            rows = self.plan.entities.parent(rows)
        array = self.case.lift(array, rows, space.rows)
        return (
            function.reduce(array, axis=1, keepdims=True) if np.ndim(array) and not space.by_axis else array
        )

    def _rank(self, key: str, space: Space) -> Any:
        rows = self._given_rows(key)
        rank, absent = merge(self.case, key, rows, lambda layer: np.int8(layer.rank))
        rank = -1 if absent is True else rank if absent is False else np.where(absent, -1, rank)
        return self._onto(space, rank, rows, np.maximum, -1)

    def started(self, keys: tuple[str, ...], space: Space) -> Mask:
        """Where the user gave one of `keys`, other than by repeating its default."""
        started = False
        for key in keys:
            value, absent = self.given(key)
            if absent is True:
                continue
            body, given = self.plan.items[key].body, negate(absent)
            if isinstance(body, nodes.Input) and body.default is not None and value.missing is not True:
                given = both(given, settle(value.data != body.default))
            started = either(
                started, settle(self._onto(space, given, self._given_rows(key), np.logical_or, False))
            )
        return started

    def _literal(self, node: nodes.Literal) -> Value:
        return Value(node.data)

    def _ref(self, node: nodes.Ref) -> Value:
        if node.key not in self.used_once or node.key in self.values:
            return self.values.get(node.key) or self.value(node.key)
        self.used_once.remove(node.key)
        item = self.plan.items[node.key]
        value = MISSING if self.case.is_empty(item.space) else self._eval(item.body)
        if self.troubled:
            self.values[node.key] = keep(value)
        else:
            self.spent.add(node.key)
        return value

    def _parameter(self, node: nodes.Parameter) -> Value:
        override = self.case.parameters.get(node.key)
        return Value(override.data if override else node.data)

    def _input(self, node: nodes.Input) -> Value:
        given, left = self.given_for(self.plan.items[node.key])
        options, looked_up, defaulted = [(negate(left), given)], False, False
        if left is not False and node.fallback:
            fallback = self._eval(node.fallback.value.node)
            looked_up, left = both(left, negate(fallback.missing)), both(left, fallback.missing)
            options.append((looked_up, fallback))
        if left is not False and node.default is not None:
            defaulted, left = left, False
            options.append((defaulted, Value(node.default)))
        self.trace.supply[node] = Supply(options[0][0], looked_up, defaulted, left)
        return given if len(options) == 1 else choose([o for o in options if o[0] is not False], left)

    def _givable(self, node: nodes.Givable) -> Value:
        item = self.plan.items[node.key]
        given, absent = self.given_for(item)
        used, tied = negate(absent), False
        if used is not False and (rivals := [key for key in node.rivals if key in self.case.layers]):
            own, best = self._rank(node.key, item.space), np.array(-1)
            for key in rivals:
                counts = holds(self._eval(node.conditions[key])) if key in node.conditions else True
                best = np.maximum(best, np.where(counts, self._rank(key, item.space), -1))
            used = both(used, settle(own >= best))
            tied = both(used, settle(own == best))
        self.trace.contest[node] = Contest(used, tied)
        if used is True:
            return given
        computed = self._eval(node.computed)
        if computed.missing is not False:
            computed = self._commit(item, computed, self.started(node.own_inputs, item.space))
        return computed if used is False else choose([(used, given), (negate(used), computed)])

    def _commit(self, item: Item, value: Value, started: Mask) -> Value:
        """A started method is never missing, so that nothing above it can quietly fall back."""
        if (unfinished := both(started, value.missing)) is False:
            return value
        blank = item.type.blank
        data = blank if value.missing is True else where(unfinished, blank, value.data)
        return Value(data, both(value.missing, negate(started)))

    def _first_of(self, node: nodes.FirstOf) -> Value:
        item, left = self.plan.items[node.key], True
        options: list[tuple[Mask, Value]] = []
        followed = self.trace.followed[node] = []
        for method in node.methods:
            value = self._eval(method.body)
            if value.missing is not False:
                when = method.started_when
                started = holds(self._eval(when)) if when else self.started(method.own_inputs, item.space)
                value = self._commit(item, value, started)
            if (taken := both(left, negate(value.missing))) is not False:
                followed.append((method.body, taken))
                options.append((taken, value))
            if (left := both(left, value.missing)) is False:
                break
        self.trace.no_method[node] = left
        return choose(options, left)

    def _select(self, node: nodes.Select) -> Value:
        left, undecided = True, False
        options: list[tuple[Mask, Value]] = []
        followed = self.trace.followed[node] = []
        for test, body in node.branches:
            taken = left
            if test is not None:
                followed.append((test, left))
                condition = self._eval(test)
                true = holds(condition)
                taken, undecided = both(left, true), either(undecided, both(left, condition.missing))
                left = both(left, negate(either(true, condition.missing)))
            if taken is not False:
                followed.append((body, taken))
                options.append((taken, self._eval(body)))
            if left is False:
                break
        return options[0][1] if len(options) == 1 and undecided is False else choose(options, undecided)

    def _step(self, node: nodes.Step) -> Value:
        return self._eval(node.formula.value.node)

    def _refuse(self, node: nodes.Refuse) -> Value:
        return Value(node.blank)

    def _is_given(self, node: nodes.IsGiven) -> Value:
        present = False if node.on else negate(self.given(node.key)[1])
        for layer in self.case.layers.get(node.key, ()) if node.on else ():
            if layer.rows == node.on or (node.on == self.plan.entities.axis and layer.by_axis):
                present = either(present, negate(absence(self.case, layer, self._given_rows(node.key))))
        return Value(present if isinstance(present, np.ndarray) else np.bool_(present))

    def _is_known(self, node: nodes.IsKnown) -> Value:
        return Value(np.logical_not(self._eval(node.operand).missing))

    def _is_listed(self, node: nodes.IsListed) -> Value:
        table, parent = self.case.tables[node.entity], self.plan.entities.parent(node.entity)
        if table.parents is None or parent is None or not table.count:
            return Value(np.bool_(parent is None and table.listed > 0))
        listed = table.parents[table.position_array() < table.listed]
        return Value(np.bincount(listed, minlength=self.case.tables[parent].count).reshape(1, 1, -1) > 0)

    def _lift(self, node: nodes.Lift) -> Value:
        value, parents = self._eval(node.operand), self.case.tables[node.entity].parents
        missing = settle(cut(value.missing, 2, parents))
        return MISSING if missing is True else Value(cut(value.data, 2, parents), missing)

    def _hop(self, node: nodes.Hop) -> Value:
        reference = self._eval(node.reference)
        if reference.missing is True:
            return MISSING
        # A row that is named but incomplete is an error, not a reason to try the next method.
        target = self._eval(node.target)
        data = node.blank if target.missing is True else target.data
        if target.missing is not False and np.ndim(target.missing):
            data = where(target.missing, node.blank, data)
        return Value(gather(data, reference.data), reference.missing)

    def _reduce(self, node: nodes.Reduce) -> Value:
        if (found := self.totals.get(node) or self.reduced.get(node)) is None:
            found = self.reduced[node] = keep(self._combine_rows(node))
        return found

    def _combine_rows(self, node: nodes.Reduce) -> Value:
        count = self.case.tables[node.entity].count
        self.troubled |= not np.isfinite(node.initial)
        if not count:
            return Value(np.float64(node.initial))
        value = self._eval(node.operand)
        data = self.fold_rows(node.entity, node.function, node.initial, value.data)
        if value.missing is False:
            return Value(data)
        missing = settle(self.fold_rows(node.entity, np.logical_or, False, value.missing))
        return MISSING if missing is True else Value(data, missing)

    def fold_rows(self, entity: str, function: Any, initial: Any, array: Any) -> Any:
        """Combine an array over the rows of `entity`, under each parent if it has one."""
        table, parent = self.case.tables[entity], self.plan.entities.parent(entity)
        axis = 1 if entity == self.plan.entities.axis else 2
        if axis == 1 and isinstance(array, Slabs):
            return functools.reduce(function, array.slabs)
        array = spread(array, axis, table.count)
        if table.parents is None or parent is None:
            return function.reduce(array, axis=axis, keepdims=True)
        starts, filled = table.groups
        folded = function.reduceat(array, starts, axis=2)
        if len(filled) == self.case.tables[parent].count:
            return folded
        whole = np.full((*array.shape[:2], self.case.tables[parent].count), initial)
        whole[:, :, filled] = folded
        return whole

    def _function(self, node: nodes.Call) -> Value:
        value = self._eval(node.body)
        for operand in node.arguments:
            self._arguments.pop(operand, None)
        return value

    def _argument(self, node: nodes.Argument) -> Value:
        if (found := self._arguments.get(node.operand)) is None:
            found = self._arguments[node.operand] = keep(self._eval(node.operand))
        return found

    def _apply(self, node: nodes.Apply) -> Value:
        operands = [self._eval(operand) for operand in node.operands]
        if len(operands) == 1 and isinstance(node.function, np.ufunc):
            return self._call(functools.partial(apply_to_spare, node.function), operands)
        return self._call(node.function, operands)

    def _comparison(self, node: nodes.Relation) -> Value:
        return self._compare(node, self._eval(node.left), self._eval(node.right))

    def _compare(self, node: nodes.Relation, left: Value, right: Value) -> Value:
        return self._call(node.function, [left, right])

    def _cap(self, node: nodes.Cap) -> Value:
        number = self._eval(node.operand)
        limit = self._eval(node.limit)
        beyond = rounding.exceeds if node.function is np.minimum else rounding.falls_short
        self.trace.capped[node] = holds(self._call(beyond, [number, limit]))
        return self._call(node.function, [number, limit])


Evaluator.handlers = {
    ast.BinOp: SimpleEval._eval_binop,
    ast.UnaryOp: SimpleEval._eval_unaryop,
    nodes.Apply: Evaluator._apply,
    nodes.Argument: Evaluator._argument,
    nodes.Band: Evaluator._band,
    nodes.Beyond: Evaluator._beyond,
    nodes.Call: Evaluator._function,
    nodes.Cap: Evaluator._cap,
    nodes.Relation: Evaluator._comparison,
    nodes.FirstOf: Evaluator._first_of,
    nodes.Givable: Evaluator._givable,
    nodes.Hop: Evaluator._hop,
    nodes.Input: Evaluator._input,
    nodes.Interpolate: Evaluator._interpolate,
    nodes.IsGiven: Evaluator._is_given,
    nodes.IsKnown: Evaluator._is_known,
    nodes.IsListed: Evaluator._is_listed,
    nodes.Lift: Evaluator._lift,
    nodes.Literal: Evaluator._literal,
    nodes.Lookup: Evaluator._lookup,
    nodes.Marked: Evaluator._literal,
    nodes.Pair: Evaluator._pair,
    nodes.Parameter: Evaluator._parameter,
    nodes.Reduce: Evaluator._reduce,
    nodes.Ref: Evaluator._ref,
    nodes.Refuse: Evaluator._refuse,
    nodes.Select: Evaluator._select,
    nodes.Step: Evaluator._step,
    nodes.Total: Evaluator._total,
}
