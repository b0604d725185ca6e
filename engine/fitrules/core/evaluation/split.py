"""Whether a ruleset lets one long table be evaluated in chunks, and what must wait for the totals."""

import ast
from dataclasses import dataclass

from fitrules.core.formula import nodes
from fitrules.core.rules.plan import Check, Plan


@dataclass(frozen=True)
class Split:
    entity: str
    family: frozenset[str]
    """The entity and all that nest in it."""
    late: frozenset[str]
    """Items that depend on a total over the entity."""
    late_checks: frozenset[Check]
    totals: dict[str | Check, tuple[nodes.Reduce, ...]]
    """The totals that stand in each late item or check."""


def split_along(plan: Plan, entity: str) -> Split | None:
    """None if a row depends on other rows: through a total, or by naming one."""
    if (Split, entity) not in plan.cache:
        plan.cache[Split, entity] = _split(plan, entity)
    found = plan.cache[Split, entity]
    return found if isinstance(found, Split) else None


def _split(plan: Plan, entity: str) -> Split | None:
    family = frozenset(plan.entities.family(entity))
    late: set[str] = set()
    totals: dict[str | Check, tuple[nodes.Reduce, ...]] = {}

    def totals_in(*trees: ast.expr) -> tuple[nodes.Reduce, ...]:
        parts = (part for tree in trees for part in nodes.walk(tree))
        return tuple(part for part in parts if isinstance(part, nodes.Reduce) and part.entity == entity)

    def waits(*trees: ast.expr) -> bool:
        return bool(totals_in(*trees)) or any(not late.isdisjoint(nodes.references(tree)) for tree in trees)

    for key, item in plan.items.items():
        if item.type.kind == "reference" and item.type.domain in family:
            return None
        if waits(item.body):
            late.add(key)
            totals[key] = totals_in(item.body)
            if item.space.rows in family or _is_started_by(plan, item.body, family):
                return None
    for check in plan.checks:
        if check.about and check.space.rows in family and plan.items[check.about].space.rows not in family:
            return None
        trees = [check.condition, *(formula.value.node for formula in check.placeholders.values())]
        if waits(*trees) or check.about in late:
            totals[check] = totals_in(*trees)
            if check.space.rows in family or (check.about and check.about not in late):
                return None
    for output in plan.outputs:
        if output.when and (
            totals_in(output.when) or (waits(output.when) and plan.items[output.key].entity in family)
        ):
            return None
    if waits(*(dependence.pair for dependence in plan.dependences)):
        return None
    if any(waits(total.operand) for found in totals.values() for total in found):
        return None
    late_checks = frozenset(check for check in plan.checks if check in totals)
    return Split(entity, family, frozenset(late), late_checks, totals)


def _is_started_by(plan: Plan, tree: ast.expr, family: frozenset[str]) -> bool:
    """Whether what is given on the rows decides which method a rule above them takes."""
    keys: list[str] = []
    for node in nodes.walk(tree):
        if isinstance(node, nodes.Givable):
            keys += node.rivals
        elif isinstance(node, nodes.FirstOf):
            keys += [key for method in node.methods for key in method.own_inputs]
    return any(plan.items[key].space.rows in family for key in keys)
