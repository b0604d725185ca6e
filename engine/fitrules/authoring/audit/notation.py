"""Sees through what format 2 adds to the writing of a calculation: unit marks, functions, names of cases."""

import ast
import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from fitrules.core.formula.syntax import FormulaError, canonical, parse
from fitrules.core.formula.types import Spec

KELVIN_OFFSET = 273.15


def computation(formula: str, document: Spec) -> str:
    """One spelling for formulas that compute alike, once functions are opened and unit marks are dropped."""
    try:
        return canonical(ast.unparse(_Opener(document).visit(copy.deepcopy(parse(formula)))))
    except (FormulaError, RecursionError):
        return formula


class _Opener(ast.NodeTransformer):
    def __init__(self, document: Spec, arguments: Mapping[str, ast.expr] | None = None) -> None:
        self.document, self.arguments = document, arguments

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if self.arguments is None:
            return node
        # A function sees only the whole case, where its caller may have an item of the same name.
        keys = (*self.document["inputs"], *self.document["rules"])
        is_hidden = any(key.endswith(f".{node.id}") for key in keys)
        return self.arguments.get(node.id, ast.Attribute(ast.Name("case"), node.id) if is_hidden else node)

    def visit_Call(self, node: ast.Call) -> Any:
        name, given = getattr(node.func, "id", ""), [self.visit(part) for part in node.args]
        if "formula" in (function := self.document.get("functions", {}).get(name, {})):
            names = (argument["name"] for argument in function["arguments"])
            opener = _Opener(self.document, dict(zip(names, given, strict=False)))
            return opener.visit(copy.deepcopy(parse(function["formula"])))
        if name in ("number", "with_unit") and given:
            return given[0]
        if name == "kelvin" and given:
            return ast.BinOp(given[0], ast.Add(), given[1] if given[1:] else ast.Constant(KELVIN_OFFSET))
        return ast.Call(node.func, given, [])


def matched_cases(old: Sequence[Spec], new: Sequence[Spec], documents: tuple[Spec, Spec]) -> dict[int, int]:
    """The place of the successor of each old case that has one: by name, else by condition, else by formula.

    If as many are then left on either side, they pair off in order.
    """

    def computed(field: str) -> Callable[[Spec, Spec], Any]:
        return lambda case, document: computation(case[field], document) if field in case else None

    marks: list[Callable[[Spec, Spec], Any]] = [
        lambda case, _: case.get("name"),
        lambda case, document: computed("when")(case, document) or "otherwise",
        computed("formula"),
    ]
    pairs: dict[int, int] = {}

    def left() -> tuple[list[int], list[int]]:
        taken = set(pairs.values())
        return [at for at in range(len(old)) if at not in pairs], [
            at for at in range(len(new)) if at not in taken
        ]

    for mark in marks:
        before, after = left()
        free = {mark(new[at], documents[1]): at for at in reversed(after)}
        for at in before:
            if (found := mark(old[at], documents[0])) is not None and found in free:
                pairs[at] = free.pop(found)
    before, after = left()
    return pairs | dict(zip(before, after, strict=True)) if len(before) == len(after) else pairs


def named_like(document: Spec, other: Spec, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """`document`, with the numbered cases of its rules under the names that `other` has for them."""
    rules = dict(document["rules"])
    for key in document["rules"] if keys is None else keys:
        ours, theirs = (side["rules"].get(key, {}).get("cases") for side in (document, other))
        if ours and theirs and not is_named(ours) and all("name" in case for case in theirs):
            pairs = matched_cases(ours, theirs, (document, other))
            names = [theirs[pairs[at]]["name"] if at in pairs else str(at + 1) for at in range(len(ours))]
            cases = [{"name": name, **case} for name, case in zip(names, ours, strict=True)]
            rules[key] = rules[key] | {"cases": cases}
    return {**document, "rules": rules}


def is_named(cases: Sequence[Spec]) -> bool:
    return any("name" in case for case in cases)
