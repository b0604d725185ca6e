"""Finds the inputs that only one method uses: giving one of them starts that method."""

import ast
from collections import Counter

from fitrules.formula import nodes
from fitrules.rules.items import ItemBinder
from fitrules.rules.plan import Item


def assign_inputs(binder: ItemBinder, roots: list[str]) -> dict[str, list[str]]:
    """Fill in each method's own inputs and each givable rule's rivals. Returns the owners of each input."""
    items = binder.items
    mentions = {key: _refs(item.body) for key, item in items.items()}
    live, users = set(roots), Counter(roots)
    for key in reversed(items):
        if key in live:
            live.update(mentions[key])
            users.update(mentions[key])

    def own_inputs(item: Item, node: ast.expr) -> tuple[str, ...]:
        """What would lose its last user if `node` were taken away."""
        dropped: Counter[str] = Counter()
        own, pending = [], _refs(node)
        while pending:
            key = pending.pop(0)
            dropped[key] += 1
            if dropped[key] == users[key] or (item.key not in live and not users[key] and dropped[key] == 1):
                own.append(key)
                pending += mentions[key]
        return tuple(key for key in own if _fits(binder, items[key], item))

    owners: dict[str, list[str]] = {}
    for item in items.values():
        for node in nodes.walk(item.body):
            found: tuple[str, ...] = ()
            if isinstance(node, nodes.Givable):
                node.own_inputs = own_inputs(item, node.computed)
                node.rivals = tuple(dict.fromkeys(node.own_inputs + node.rivals))
                found = tuple(key for key in node.rivals if key not in node.conditions)
            elif isinstance(node, nodes.FirstOf):
                for method in node.methods:
                    method.own_inputs = own_inputs(item, method.body)
                    found += method.own_inputs
            for key in found:
                if item.key not in owners.setdefault(key, []):
                    owners[key].append(item.key)
    return owners


def _refs(node: ast.expr) -> list[str]:
    """The conditions in `started_when` and `yields_to` only watch inputs; they do not use them."""
    if isinstance(node, nodes.FirstOf):
        return [key for method in node.methods for key in _refs(method.body)]
    if isinstance(node, nodes.Givable):
        return _refs(node.computed)
    if isinstance(node, nodes.Ref):
        return [node.key]
    return [key for child in nodes.children(node) for key in _refs(child)]


def _fits(binder: ItemBinder, candidate: Item, item: Item) -> bool:
    return candidate.field is not None and binder.entities.covers(candidate.field.space.rows, item.space.rows)
