"""Which inputs a ruleset still needs once some choices are fixed."""

import ast
from collections.abc import Iterable, Mapping
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import fold, suggestion
from fitrules.core.formula import nodes
from fitrules.core.rules.plan import Item, Plan


def fixed_choices(plan: Plan, only: Iterable[str]) -> dict[str, Any]:
    """The value, as the evaluator holds it, of each input named by `INPUT=CHOICE` or by a choice alone."""
    items = [item for item in plan.items.values() if item.field and item.type.kind in ("choice", "boolean")]
    fixed: dict[str, Any] = {}
    for text in only:
        name, _, word = (part.strip() for part in text.rpartition("="))
        named = [item for item in items if not name or fold(name) in (fold(item.name), fold(item.key))]
        if not named:
            hint = suggestion(name, dict.fromkeys(item.name for item in items))
            raise InputError(Notice("bad-option.only-input", given=text, hint=hint))
        fitting = {item: value for item in named if (value := held(plan, item, word)) is not None}
        if not fitting:
            keys = [
                key
                for item in named
                if item.type.kind == "choice"
                for key in plan.tables[item.type.domain].keys
            ]
            hint = suggestion(word, dict.fromkeys(keys or ["true", "false"]))
            raise InputError(Notice("bad-option.only-choice", given=text, hint=hint))
        if len(fitting) > 1:
            forms = [f"{item.key}={word}" for item in fitting]
            raise InputError(Notice("bad-option.only-which", given=text, forms=forms))
        ((item, value),) = fitting.items()
        if fixed.setdefault(item.key, value) != value:
            raise InputError(Notice("bad-option.only-twice", given=text, name=item.name))
    return fixed


def held(plan: Plan, item: Item, cell: Any) -> Any:
    """A value of `item` as the evaluator holds it, or None if it is not one."""
    assert item.field is not None
    try:
        return item.field.convert(cell, plan.tables)
    except ValueError:
        return None


def needed_items(plan: Plan, fixed: Mapping[str, Any]) -> list[Item]:
    """What may be given, without what only the branches that `fixed` rules out would use."""
    dropped = _Reach(plan, {}).from_outputs() - _Reach(plan, fixed).from_outputs() - fixed.keys()
    in_file_order = [*plan.document["inputs"], *plan.document["rules"]]
    return [plan.items[key] for key in in_file_order if plan.items[key].field and key not in dropped]


class _Reach:
    """Walks the formulas as the evaluator would, knowing nothing but the fixed choices."""

    def __init__(self, plan: Plan, fixed: Mapping[str, Any]) -> None:
        self._plan = plan
        self._known = dict(fixed)
        self._reached = set(fixed)

    def from_outputs(self) -> set[str]:
        for output in self._plan.outputs:
            if output.when is None or self._constant(output.when) in (None, True):
                self._visit(nodes.Ref(output.key))
        return self._reached

    def _visit(self, node: ast.expr) -> None:
        if isinstance(node, nodes.Ref):
            if node.key not in self._reached:
                self._reached.add(node.key)
                self._visit(self._plan.items[node.key].body)
        elif isinstance(node, nodes.Select):
            for part in self._open_parts(node)[0]:
                self._visit(part)
        else:
            for child in nodes.children(node):
                self._visit(child)

    def _open_parts(self, node: nodes.Select) -> tuple[list[ast.expr], list[ast.expr]]:
        """The tests and branches that may still be evaluated, and those branches alone."""
        tests, bodies = [], []
        for test, body in node.branches:
            tests += [test] if test else []
            holds = True if test is None else self._constant(test)
            if holds is None or holds:
                bodies.append(body)
            if holds:
                break
        return tests + bodies, bodies

    def _constant(self, node: ast.expr) -> Any:
        """The value of `node` if the fixed choices decide it, else None."""
        match node:
            case nodes.Literal():
                return node.data
            case nodes.Ref():
                if node.key not in self._known:
                    self._known[node.key] = self._constant(self._plan.items[node.key].body)
                return self._known[node.key]
            case nodes.Lift() | nodes.Step():
                return self._constant(nodes.children(node)[0])
            case nodes.Lookup() if (row := self._constant(node.row)) is not None:
                return self._plan.tables[node.table].columns[node.column].data[row]
            case ast.UnaryOp(op=ast.Not()) if (truth := self._constant(node.operand)) is not None:
                return not truth
            case nodes.Apply():
                operands = [self._constant(operand) for operand in node.operands]
                return None if any(operand is None for operand in operands) else node.function(*operands)
            case nodes.Select():
                first, *others = map(self._constant, self._open_parts(node)[1])
                return first if all(other is not None and other == first for other in others) else None
        return None
