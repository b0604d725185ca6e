"""Finds the inputs that only one method uses: giving one of them starts that method."""

import ast
from collections import Counter

from fitrules.formula import nodes
from fitrules.formula.binder import visible_key
from fitrules.formula.syntax import FormulaError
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
                with binder.attempt(f"{item.path}/given/yields_to"):
                    found = node.rivals = tuple(dict.fromkeys(node.own_inputs + _stated_rivals(binder, item)))
            elif isinstance(node, nodes.FirstOf):
                for method in node.methods:
                    method.own_inputs = own_inputs(item, method.body)
                    found += method.own_inputs
            for key in found:
                if item.key not in owners.setdefault(key, []):
                    owners[key].append(item.key)
    return owners


def _refs(node: ast.expr) -> list[str]:
    if isinstance(node, nodes.FirstOf):  # a `started_when` only watches inputs; it does not use them
        return [key for method in node.methods for key in _refs(method.body)]
    if isinstance(node, nodes.Ref):
        return [node.key]
    return [key for child in nodes.children(node) for key in _refs(child)]


def _fits(binder: ItemBinder, candidate: Item, item: Item) -> bool:
    return candidate.field is not None and binder.entities.covers(candidate.field.space.rows, item.space.rows)


def _stated_rivals(binder: ItemBinder, item: Item) -> tuple[str, ...]:
    keys = []
    for name in item.spec["given"].get("yields_to", []):
        key = visible_key(binder, item.entity, name)
        if key is None or not _fits(binder, binder.items[key], item):
            raise FormulaError(f"{name!r} is not an input within reach of this rule")
        keys.append(key)
    return tuple(keys)
