"""Which inputs stand in for one another, read off the ruleset's formulas."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fitrules.core.formula import nodes
from fitrules.core.rules.plan import Item, Plan


@dataclass
class Alternatives:
    """All by item key."""

    computed_from: dict[str, list[str]] = field(default_factory=dict)
    """For a value that may be given, the inputs from which it is otherwise worked out."""
    replaced_by: dict[str, list[str]] = field(default_factory=dict)
    """For an input, the values that make it needless."""
    together: dict[str, list[str]] = field(default_factory=dict)
    """For an input of a method that can be left out, the others that the method needs."""
    instead: dict[str, list[str]] = field(default_factory=dict)
    """For an input of one method, those of the same rule's other methods."""
    group: dict[str, str] = field(default_factory=dict)
    """The outermost rule among whose alternatives an item stands."""


def alternatives_among(plan: Plan, items: Sequence[Item]) -> Alternatives:
    found = Alternatives()
    order = [item.key for item in items]

    def shown(keys: Sequence[str]) -> list[str]:
        """In the order of the form, and without the inputs of a value that is itself among them."""
        inner = {key for outer in keys for key in found.computed_from.get(outer, ())}
        return [key for key in order if key in keys and key not in inner]

    for rule in plan.items.values():
        for node in nodes.walk(rule.body):
            members: list[str] = []
            if isinstance(node, nodes.Givable) and rule.key in order:
                found.computed_from[rule.key] = shown(node.rivals)
                for key in found.computed_from[rule.key]:
                    found.replaced_by.setdefault(key, []).append(rule.key)
                members = [rule.key, *node.own_inputs] if node.own_inputs else []
            elif isinstance(node, nodes.FirstOf):
                methods = [shown(method.own_inputs) for method in node.methods]
                for inputs in methods:
                    needed = [key for key in inputs if "default" not in plan.items[key].spec]
                    for key in inputs:
                        found.together[key] = [other for other in needed if other != key]
                        found.instead[key] = [k for other in methods if other is not inputs for k in other]
                if rule.key not in found.group and sum(map(bool, methods)) > 1:
                    members = [key for inputs in methods for key in inputs]
            found.group |= dict.fromkeys(members, rule.key)
    return found
