"""Finds the inputs that only one method uses: giving one of them starts that method."""

import ast
from collections import Counter
from collections.abc import Sequence

from fitrules.core.formula import nodes
from fitrules.core.rules.items import ItemBinder
from fitrules.core.rules.plan import Item, Output


def assign_inputs(binder: ItemBinder, outputs: Sequence[Output]) -> dict[str, list[str]]:
    """Fill in each method's own inputs and each givable rule's rivals. Returns the owners of each input."""
    items = binder.items
    mentions = {key: _refs(item.body) for key, item in items.items()}
    live = {output.key for output in outputs}
    # Showing a value where it happens to be there does not make it a shared one.
    users = Counter(output.key for output in outputs if output.when is None)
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
        near = _reached_without_hops(items, node)
        return tuple(key for key in own if key in near and _fits(binder, items[key], item))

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


def _reached_without_hops(items: dict[str, Item], node: ast.expr) -> set[str]:
    """What is given on a row that a reference could name does not show that this row uses the reference."""
    reached, pending = set(), [node]
    while pending:
        node = pending.pop()
        if isinstance(node, nodes.Ref) and node.key not in reached:
            reached.add(node.key)
            pending.append(items[node.key].body)
        pending += [node.reference] if isinstance(node, nodes.Hop) else nodes.children(node)
    return reached


def _fits(binder: ItemBinder, candidate: Item, item: Item) -> bool:
    """Whether it can be given on the item's own row, on one above it, or on rows within it."""
    if candidate.field is None:
        return False
    given, own = candidate.field.space.rows, item.space.rows
    return binder.entities.covers(given, own) or binder.entities.covers(own, given)
