"""Works out the unit of a formula that binds, and refuses one whose parts do not agree."""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from fitrules.base.language import Message
from fitrules.base.units import ABSOLUTE, CELSIUS, DIFFERENCE, PLAIN, Unit
from fitrules.core.formula import unit_algebra as algebra
from fitrules.core.formula.conversions import quoted_unit
from fitrules.core.formula.syntax import one_line, parse
from fitrules.core.formula.unit_algebra import Term

Wanted = Sequence[tuple[str, Unit | None]]
"""For each argument or key, the words for its place and the unit that it must have."""


class Declarations(Protocol):
    """The units that a ruleset states. None stands for one that is not known."""

    def of_name(self, tree: ast.Name | ast.Attribute, entity: str | None) -> Unit | None: ...
    def of_column(self, table: str, column: str) -> Unit | None: ...
    def of_keys(self, table: str) -> Wanted: ...
    def of_function(self, name: str) -> tuple[Wanted, Unit | None] | None: ...
    def inside(self, entity: str, outer: str | None) -> str | None:
        """The entity in whose terms the body of a sum over `entity` is written."""


def term_of(
    text: str, declared: Declarations, entity: str | None, arguments: Mapping[str, Unit | None]
) -> Term:
    return _Inference(one_line(text).encode(), declared, entity, arguments).term(parse(text))


@dataclass(frozen=True)
class _Inference:
    formula: bytes
    declared: Declarations
    entity: str | None
    arguments: Mapping[str, Unit | None]

    def text(self, tree: ast.expr) -> str:
        return self.formula[tree.col_offset : tree.end_col_offset].decode()

    def term(self, tree: ast.expr) -> Term:
        text = self.text(tree)
        match tree:
            case ast.Constant(value=int() | float() as number):
                return algebra.bare(text, float(number))
            case ast.Name() if tree.id in self.arguments:
                return Term(text, self.arguments[tree.id])
            case ast.Attribute(value=ast.Subscript(value=ast.Name(id=table), slice=keys)):
                self._look_up(table, keys)
                return Term(text, self.declared.of_column(table, tree.attr))
            case ast.Subscript(value=ast.Name(id=table)):
                self._look_up(table, tree.slice)
            case ast.Name() | ast.Attribute():
                return Term(text, self.declared.of_name(tree, self.entity))
            case ast.BinOp():
                return _operation(text, tree.op, self.term(tree.left), self.term(tree.right))
            case ast.UnaryOp(op=ast.USub()):
                return algebra.multiplied(text, self.term(tree.operand), _MINUS_ONE, divided=False)
            case ast.UnaryOp():
                return self.term(tree.operand)
            case ast.IfExp():
                self.term(tree.test)
                return algebra.alike(text, [self.term(tree.body), self.term(tree.orelse)])
            case ast.Compare():
                algebra.alike(text, [self.term(side) for side in (tree.left, *tree.comparators)])
            case ast.BoolOp():
                for part in tree.values:
                    self.term(part)
            case ast.Call():
                return self._call(text, self.text(tree.func), tree.args)
        return Term(text)

    def _look_up(self, table: str, keys: ast.expr) -> None:
        self._pass(keys.elts if isinstance(keys, ast.Tuple) else [keys], self.declared.of_keys(table))

    def _pass(self, trees: Sequence[ast.expr], wanted: Wanted) -> None:
        for tree, (place, unit) in zip(trees, wanted, strict=False):
            algebra.require(self.term(tree), unit, place)

    def _call(self, text: str, name: str, trees: list[ast.expr]) -> Term:
        if signature := self.declared.of_function(name) or _signature(name, trees):
            self._pass(trees, signature[0])
            if name == "kelvin" and trees[1:]:
                algebra.require_offset(self.term(trees[1]))
            return Term(text, signature[1])
        if name in ("sum", "highest", "lowest"):
            inner = replace(self, entity=self.declared.inside(self.text(trees[0]), self.entity))
            body = inner.term(trees[1])
            return Term(text, algebra.scaled(body) if name == "sum" else body.unit)
        if name == "total" and isinstance(column := trees[0], ast.Attribute):
            cell = Term(self.text(column), self.declared.of_column(self.text(column.value), column.attr))
            return Term(text, algebra.scaled(cell))
        terms = [self.term(tree) for tree in trees]
        return _UNIT_FROM_ARGUMENTS[name](text, terms) if name in _UNIT_FROM_ARGUMENTS else Term(text)


_MINUS_ONE = algebra.bare("-1", -1.0)
_OF_PLAIN_NUMBERS = frozenset({"exp", "ln", "log10", "sin", "cos", "tan", "asin", "acos", "atan"})
_UNIT_FROM_ARGUMENTS: dict[str, Callable[[str, list[Term]], Term]] = {
    **dict.fromkeys(("min", "max", "at_most", "at_least", "floor", "ceil", "abs"), algebra.alike),
    "sqrt": lambda text, terms: algebra.raised(text, terms[0], algebra.bare("0.5", 0.5)),
    "count": lambda text, _: Term(text, PLAIN),
}


def _signature(name: str, trees: list[ast.expr]) -> tuple[Wanted, Unit] | None:
    """Of the built-in functions whose units do not follow from those of their arguments."""
    if name in _OF_PLAIN_NUMBERS:
        wanted, result = [PLAIN], PLAIN
    elif name == "kelvin":
        wanted, result = [CELSIUS, DIFFERENCE], ABSOLUTE
    elif name in ("convert", "number", "with_unit"):
        named = [algebra.in_formulas(quoted_unit(tree)) for tree in trees[1:]]
        first, result = {"number": [*named, PLAIN], "with_unit": [PLAIN, *named]}.get(name, named)
        wanted = [first]
    else:
        return None
    return [(Message("units.argument", function=name), unit) for unit in wanted], result


def _operation(text: str, operator: ast.operator, left: Term, right: Term) -> Term:
    if isinstance(operator, ast.Pow):
        return algebra.raised(text, left, right)
    if isinstance(operator, ast.Mult | ast.Div):
        return algebra.multiplied(text, left, right, divided=isinstance(operator, ast.Div))
    return algebra.added(text, left, right, subtracted=isinstance(operator, ast.Sub))
