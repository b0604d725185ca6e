"""Evaluation of values that the demand pass has not vouched for."""

import numpy as np

from fitrules.core.arrays import MISSING, Mask, Value, both, choose, either, gather, settle
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.formula import nodes
from fitrules.core.rules.plan import Item


class CautiousEvaluator(Evaluator):
    """Gives as missing whatever would be refused if an output needed it.

    The plain evaluator puts a blank there instead, so that no method falls back because of it. This one
    takes each choice of method from the plain evaluator, and so does not fall back either.
    """

    def __init__(self, plain: Evaluator, *, nan_is_missing: bool = True) -> None:
        super().__init__(plain.plan, plain.case, plain.totals)
        self._plain, self._nan_is_missing = plain, nan_is_missing

    def _commit(self, item: Item, value: Value, started: Mask) -> Value:
        return value

    def _first_of(self, node: nodes.FirstOf) -> Value:
        self._plain.evaluate(node)
        followed = self.trace.followed[node] = self._plain.trace.followed[node]
        left = self.trace.no_method[node] = self._plain.trace.no_method[node]
        return choose([(mask, self._eval(body)) for body, mask in followed], left)

    def _input(self, node: nodes.Input) -> Value:
        self._plain.evaluate(node)
        value = self._plain.value(node.key)
        supply = self.trace.supply[node] = self._plain.trace.supply[node]
        if node.fallback is None or supply.fallback is False:
            return value
        return _without(value, both(supply.fallback, self._eval(node.fallback.value.node).missing))

    def _refuse(self, node: nodes.Refuse) -> Value:
        return MISSING

    def _hop(self, node: nodes.Hop) -> Value:
        value = super()._hop(node)
        if value.missing is True:
            return value
        return _without(
            value, settle(gather(self._eval(node.target).missing, self._eval(node.reference).data))
        )

    def _band(self, node: nodes.Band) -> Value:
        return _without(super()._band(node), self.trace.outside[node])

    def _pair(self, node: nodes.Pair) -> Value:
        return _without(super()._pair(node), self.trace.outside[node])

    def _interpolate(self, node: nodes.Interpolate) -> Value:
        return _without(super()._interpolate(node), self.refused(node))

    def _compare(self, node: nodes.Relation, left: Value, right: Value) -> Value:
        result = super()._compare(node, left, right)
        return _without(result, self._nan_is_missing and settle(np.isnan(left.data) | np.isnan(right.data)))


def _without(value: Value, doubtful: Mask) -> Value:
    missing = either(value.missing, doubtful)
    return MISSING if missing is True else Value(value.data, missing)


CautiousEvaluator.handlers = Evaluator.handlers | {
    nodes.Band: CautiousEvaluator._band,
    nodes.FirstOf: CautiousEvaluator._first_of,
    nodes.Hop: CautiousEvaluator._hop,
    nodes.Input: CautiousEvaluator._input,
    nodes.Interpolate: CautiousEvaluator._interpolate,
    nodes.Pair: CautiousEvaluator._pair,
    nodes.Refuse: CautiousEvaluator._refuse,
}
