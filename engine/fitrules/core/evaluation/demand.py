"""The demand pass: walks down from the outputs, along the branches taken, and reports what it meets there."""

import ast
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from fitrules.base.language import Translated
from fitrules.core.arrays import Mask, Value, both, confine, cube, cut, either, holds, negate, settle
from fitrules.core.evaluation import lookups
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.findings import Findings
from fitrules.core.evaluation.layers import absence
from fitrules.core.evaluation.missing import MissingReporter
from fitrules.core.evaluation.reporter import Reporter
from fitrules.core.evaluation.split import Split
from fitrules.core.formula import nodes
from fitrules.core.formula.types import NUMBER, Space
from fitrules.core.rules.plan import Item, Output, split_key


class Demand:
    """`need` comes to hold, for each item, the elements on which an output depends.

    With a `split`, the evaluator holds either one chunk of a long table, or none of it and the totals. In a
    chunk, what depends on the totals is meaningless; it is walked only to learn which totals are wanted.
    """

    handlers: ClassVar[dict[type, Callable[[Any, Any, Mask], None]]]

    def __init__(
        self, evaluator: Evaluator, findings: Findings, split: Split | None, *, in_chunk: bool
    ) -> None:
        self.evaluator, self.plan, self.case = evaluator, evaluator.plan, evaluator.case
        self.reporter = Reporter(evaluator, findings, in_chunk)
        self.split, self.trace = split, evaluator.trace
        self.need: dict[str, Mask] = {}
        self.wanted: dict[nodes.Reduce, Mask] = {}
        self.tables_used: set[str] = set()
        self.used_settings: set[str] = set()
        self._provisional = split.late if split and in_chunk else frozenset()
        self._muted = False
        self._missing: dict[str, Mask] = {}
        self._undefined: dict[str, tuple[Item, Mask]] = {}
        self._item: Item
        self._space: Space

    def request(self, output: Output) -> Mask:
        """Ask for an output, and return where it applies."""
        item, shown = self.plan.items[output.key], True
        if self.case.is_empty(item.space):
            return False
        self._enter(item)
        if output.when is not None:
            shown = holds(self.evaluator.evaluate(output.when))
            self.visit(output.when, True)
        if shown is not False:
            self.evaluator.value(item.key)
            self.need[item.key] = either(self.need.get(item.key, False), shown)
        return shown

    def run(self) -> None:
        for key in reversed(self.plan.items):
            if key in self.need:
                self._enter(self.plan.items[key])
                self.visit(self._item.body, self.need[key])
        if self._missing:
            MissingReporter(self.reporter).missing_inputs(self._missing, self.need)
        if self.evaluator.troubled:
            self._find_undefined()

    def _enter(self, item: Item) -> None:
        self._item, self._space, self._muted = item, item.space, item.key in self._provisional

    def visit(self, node: ast.expr, mask: Mask) -> None:
        if mask is not False:
            self.handlers.get(type(node), Demand._operands)(self, node, mask)

    def _reportable(self, found: Mask, needed: Mask) -> Mask:
        return False if self._muted else both(needed, found)

    def _descend(self, node: ast.expr, mask: Mask, space: Space) -> None:
        """Visit a part of a formula that runs over other rows; what is found there is reported on those."""
        outer, self._space = self._space, space
        self.visit(node, mask)
        self._space = outer

    @property
    def _here(self) -> Item:
        """The current item, on the rows over which the visited part of its formula runs."""
        return self._item if self._space == self._item.space else replace(self._item, space=self._space)

    def _operands(self, node: ast.expr, mask: Mask) -> None:
        for child in nodes.children(node):
            self.visit(child, mask)

    def _arithmetic(self, node: ast.BinOp, mask: Mask) -> None:
        if self.evaluator.troubled and isinstance(node.op, ast.Pow):
            exponent = self.evaluator.evaluate(node.right)
            if settle(np.abs(exponent.data) > 0) is not True:
                self._note_hidden_nan(node, mask)
        self.visit(node.left, mask)
        self.visit(node.right, mask)

    def _nothing(self, node: ast.expr, mask: Mask) -> None:
        pass

    def _ref(self, node: nodes.Ref, mask: Mask) -> None:
        if not self._muted or node.key in self._provisional:
            mask = confine(mask, self.plan.items[node.key].space)
            self.need[node.key] = either(self.need.get(node.key, False), mask)

    def _is_known(self, node: nodes.IsKnown, mask: Mask) -> None:
        """What was started and not finished counts as known, so that it is refused and not passed over."""
        self.visit(node.operand, both(mask, negate(self.evaluator.evaluate(node.operand).missing)))

    def _parameter(self, node: nodes.Parameter, mask: Mask) -> None:
        if override := self.case.parameters.get(node.key):
            self.used_settings.add(override.address)

    def _note_settings(self, mask: Mask) -> None:
        """The narrower of two settings hides the wider."""
        for layer in reversed(self.case.layers.get(self._item.key, ())):
            if layer.setting:
                absent = absence(self.case, layer, self._item.space.rows)
                if both(mask, negate(absent)) is not False:
                    self.used_settings.add(layer.setting)
                mask = both(mask, absent)

    def _input(self, node: nodes.Input, mask: Mask) -> None:
        item, supply = self._item, self.trace.supply[node]
        self._note_settings(mask)
        if node.fallback:
            self.visit(node.fallback.value.node, both(mask, supply.fallback))
        if (defaulted := self._reportable(supply.default, mask)) is not False:
            self.reporter.assumed(
                "default", item, item.spec.get("source", ""), Value(node.default), defaulted
            )
        if (missing := self._reportable(supply.missing, mask)) is not False:
            self._missing[node.key] = missing

    def _givable(self, node: nodes.Givable, mask: Mask) -> None:
        self._note_settings(mask)
        contest = self.trace.contest[node]
        if (tied := self._reportable(contest.tied, mask)) is not False:
            self.reporter.tie(self._item, node, tied)
        self.visit(node.computed, both(mask, negate(contest.given)))

    def _first_of(self, node: nodes.FirstOf, mask: Mask) -> None:
        if len(node.methods) == 1:  # its missing inputs say more than "no method is complete" would
            self.visit(node.methods[0].body, mask)
            return
        self._branches(node, mask)
        if (stuck := self._reportable(self.trace.no_method[node], mask)) is not False:
            MissingReporter(self.reporter).no_method(self._item, node, stuck)

    def _branches(self, node: nodes.Select | nodes.FirstOf, mask: Mask) -> None:
        for part, where in self.trace.followed[node]:
            self.visit(part, both(mask, where))

    def _step(self, node: nodes.Step, mask: Mask) -> None:
        item, spec = self._item, node.spec
        if not self._muted and spec.get("default"):
            source = spec.get("source", item.spec.get("source", ""))
            self.reporter.assumed("default", item, source, self.evaluator.evaluate(node), mask)
        if not self._muted and "warning" in spec:
            code = split_key(node.path.split("/")[1])[1].replace("_", "-")
            self.reporter.report("warning", code, self._here, mask, Translated(spec["warning"]), node.path)
        self.visit(node.formula.value.node, mask)

    def _refuse(self, node: nodes.Refuse, mask: Mask) -> None:
        if not self._muted:
            self.reporter.report("error", "refused", self._here, mask, Translated(node.message))

    def _lift(self, node: nodes.Lift, mask: Mask) -> None:
        outer = settle(self.evaluator.fold_rows(node.entity, np.logical_or, False, mask))
        self._descend(node.operand, outer, Space(self.plan.entities.parent(node.entity), self._space.by_axis))

    def _hop(self, node: nodes.Hop, mask: Mask) -> None:
        self.visit(node.reference, mask)
        reference = self.evaluator.evaluate(node.reference)
        if (named := both(mask, negate(reference.missing))) is not False:
            rows, there = np.broadcast_arrays(cube(reference.data), cube(named))
            reached = np.zeros((*rows.shape[:2], self.case.tables[node.entity].count), bool)
            variants, axis_rows, _ = np.nonzero(there)
            reached[variants, axis_rows, rows[there]] = True
            self.visit(node.target, settle(reached))

    def _reduce(self, node: nodes.Reduce, mask: Mask) -> None:
        mask, muted = confine(mask, node.space), self._muted
        if self.split and node.entity == self.split.entity:
            self.wanted[node] = either(self.wanted.get(node, False), mask)
            self._muted = False
        table = self.case.tables[node.entity]
        if node.entity == self.plan.entities.axis and table.count:
            self._descend(node.operand, mask, Space(node.space.rows, True))
        elif table.count:
            inner = mask if table.parents is None else settle(cut(mask, 2, table.parents))
            self._descend(node.operand, inner, Space(node.entity, node.space.by_axis))
        self._muted = muted

    def _band(self, node: nodes.Band, mask: Mask) -> None:
        if (outside := self._reportable(self.trace.outside[node], mask)) is not False:
            lookups.outside_bands(self.reporter, self._here, node, outside)
        self._comparison(node, mask)

    def _pair(self, node: nodes.Pair, mask: Mask) -> None:
        if (unlisted := self._reportable(self.trace.outside[node], mask)) is not False:
            lookups.wrong_combination(self.reporter, self._here, node, unlisted)
        self._operands(node, mask)

    def _interpolate(self, node: nodes.Interpolate, mask: Mask) -> None:
        self.tables_used.add(node.table)
        for place, beyond in enumerate(self.trace.beyond[node]):
            if (outside := self._reportable(beyond, mask)) is not False:
                lookups.outside_curve(self.reporter, self._here, node, place, outside)
        for override in self.case.cells.get((node.table, node.column), ()):
            point, curve = self.evaluator.point(node), self.plan.curve(node.table)
            if point.missing is not True and np.any(mask & curve.rests_on(override.code, point.data)):
                self.used_settings.add(override.address)
        self._comparison(node, mask)

    def _lookup(self, node: nodes.Lookup, mask: Mask) -> None:
        if (blank := self._reportable(self.trace.blank_cell[node], mask)) is not False:
            lookups.blank_cell(self.reporter, self._here, node, blank)
        self._note_cells(node, node.row, mask, np.equal)
        self.visit(node.row, mask)

    def _total(self, node: nodes.Total, mask: Mask) -> None:
        self._note_cells(node, node.rows, mask, lambda bits, code: bits >> code & 1 == 1)
        self.visit(node.rows, mask)

    def _note_cells(self, node: nodes.Lookup | nodes.Total, rows: ast.expr, mask: Mask, hits: Any) -> None:
        self.tables_used.add(node.table)
        for override in self.case.cells.get((node.table, node.column), ()):
            value = self.evaluator.evaluate(rows)
            if value.missing is not True and both(mask, settle(hits(value.data, override.code))) is not False:
                self.used_settings.add(override.address)

    def _comparison(self, node: ast.expr, mask: Mask) -> None:
        self._note_hidden_nan(node, mask)
        self._operands(node, mask)

    def _note_hidden_nan(self, node: ast.expr, mask: Mask) -> None:
        """A NaN that is compared, or raised to the power 0, leaves no trace in the result."""
        if self.evaluator.troubled and not self._muted:
            for side in map(self.evaluator.evaluate, nodes.children(node)):
                hidden = both(both(mask, negate(side.missing)), settle(np.isnan(side.data)))
                if hidden is not False:
                    self._undefined[self._item.key] = self._here, hidden

    def _cap(self, node: nodes.Cap, mask: Mask) -> None:
        if (acted := self._reportable(self.trace.capped[node], mask)) is not False:
            source, limit = self._item.spec.get("source", ""), self.evaluator.evaluate(node.limit)
            self.reporter.assumed("cap", self._here, source, limit, acted, node.subject)
        self._operands(node, mask)

    def _find_undefined(self) -> None:
        """Report the first rule, from the inputs up, that is not finite where it is needed."""
        for key, item in self.plan.items.items():
            if key in self._undefined:
                self.reporter.not_finite(*self._undefined[key])
                return
            if key not in self.need or item.section == "parameters" or key in self._provisional:
                continue
            if key in self.evaluator.spent:
                continue
            value, bad = self.evaluator.value(key), False
            if item.type == NUMBER and value.missing is not True:
                known = both(self.need[key], negate(value.missing))
                wrong = settle(~np.isfinite(value.data))
                if wrong is not False and "infinite" in item.spec:
                    endless = settle(value.data == np.inf)
                    reason = Translated(item.spec["infinite"])
                    self.reporter.report("warning", "infinite", item, both(known, endless), reason)
                    wrong = both(wrong, negate(endless))
                bad = both(known, wrong)
            if bad is not False:
                self.reporter.not_finite(item, bad)
                return


Demand.handlers = {
    ast.BinOp: Demand._arithmetic,
    nodes.Band: Demand._band,
    nodes.Beyond: Demand._comparison,
    nodes.Cap: Demand._cap,
    nodes.Relation: Demand._comparison,
    nodes.FirstOf: Demand._first_of,
    nodes.Givable: Demand._givable,
    nodes.Hop: Demand._hop,
    nodes.Input: Demand._input,
    nodes.Interpolate: Demand._interpolate,
    nodes.IsKnown: Demand._is_known,
    nodes.Lift: Demand._lift,
    nodes.Literal: Demand._nothing,
    nodes.Lookup: Demand._lookup,
    nodes.Pair: Demand._pair,
    nodes.Parameter: Demand._parameter,
    nodes.Reduce: Demand._reduce,
    nodes.Ref: Demand._ref,
    nodes.Refuse: Demand._refuse,
    nodes.Select: Demand._branches,
    nodes.Step: Demand._step,
    nodes.Total: Demand._total,
}
