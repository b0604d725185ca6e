"""Turns a parsed formula into a typed tree in which every name is resolved."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from fitrules.base.language import Message
from fitrules.core.formula import nodes, rounding
from fitrules.core.formula.nodes import Typed
from fitrules.core.formula.syntax import FormulaError, unknown
from fitrules.core.formula.types import BOOLEAN, NUMBER, WHOLE_CASE, Entities, Space, Spec, Type

# The exact comparison, and that of numbers in format 2.
_COMPARISONS: dict[type[ast.cmpop], tuple[Callable[[Any, Any], Any], ...]] = {
    ast.Eq: (operator.eq, rounding.equals),
    ast.NotEq: (operator.ne, rounding.differs),
    ast.Lt: (operator.lt, rounding.falls_short),
    ast.LtE: (operator.le, rounding.keeps_within),
    ast.Gt: (operator.gt, rounding.exceeds),
    ast.GtE: (operator.ge, rounding.reaches),
}


class TableShape(Protocol):
    @property
    def keys(self) -> list[str]: ...
    @property
    def is_bands(self) -> bool: ...
    @property
    def column_types(self) -> Mapping[str, Type]: ...
    @property
    def key_columns(self) -> Mapping[str, Type]: ...
    def code(self, key: str) -> int | None: ...
    def marked(self, column: str) -> int: ...
    def require_checklist(self, column: str | None = None) -> None: ...


class Scope(Protocol):
    """What a formula can see of its ruleset."""

    @property
    def entities(self) -> Entities: ...
    @property
    def tables(self) -> Mapping[str, TableShape]: ...
    @property
    def format_version(self) -> int: ...
    @property
    def functions(self) -> Mapping[str, Spec]: ...
    def has(self, key: str) -> bool: ...
    def all_keys(self) -> list[str]: ...
    def typed(self, key: str) -> Typed: ...
    def given_space(self, key: str) -> Space | None: ...
    def argument_types(self, function: str) -> dict[str, Type]: ...
    def expand(self, function: str, arguments: Mapping[str, Typed]) -> Typed: ...
    def spend(self, operations: int) -> None: ...


def lift(value: Typed, rows: str | None, entities: Entities) -> ast.expr:
    """The node that gives `value` for each row of `rows`."""
    node = value.node
    if value.space.rows is not None:
        chain = entities.chain(rows)
        for entity in reversed(chain[: chain.index(value.space.rows)]):
            node = nodes.Lift(node, entity)
    return node


def visible_key(scope: Scope, entity: str | None, name: str) -> str | None:
    """What a bare name means in `entity`: its own item, a parent's, the axis entity's, or the case's."""
    homes = [*scope.entities.chain(entity), scope.entities.axis]
    return next(filter(scope.has, [*(f"{home}.{name}" for home in homes if home), name]), None)


@dataclass
class Binder:
    scope: Scope
    entity: str | None
    text: str
    terms: dict[ast.expr, tuple[int, int, Type]]
    call: Callable[["Binder", ast.Call], Typed]
    arguments: Mapping[str, Typed]
    """Of the function in whose body the formula stands."""

    def source(self, tree: ast.expr) -> str:
        return self.text.encode()[tree.col_offset : tree.end_col_offset].decode()

    def mistyped(self, key: str, tree: ast.expr, found: Type, **arguments: str) -> FormulaError:
        return FormulaError(key, text=self.source(tree), found=str(found), **arguments)

    def expect(self, tree: ast.expr, expected: Type) -> Typed:
        value = self.bind(tree, expected)
        if value.type != expected:
            raise self.mistyped("formula.wrong-type", tree, value.type, needed=str(expected))
        return value

    def of_kind(self, tree: ast.expr, kind: str) -> Typed:
        value = self.bind(tree)
        if value.type.kind != kind:
            key = "formula.needs-list" if kind == "list" else "formula.needs-choice"
            raise self.mistyped(key, tree, value.type)
        return value

    def align(self, *values: Typed) -> tuple[Space, tuple[ast.expr, ...]]:
        space = self.scope.entities.join(*(value.space for value in values))
        return space, tuple(lift(value, space.rows, self.scope.entities) for value in values)

    def apply(self, function: Callable[..., Any], result: Type, *values: Typed) -> Typed:
        space, operands = self.align(*values)
        return Typed(nodes.Apply(function, operands), result, space)

    def term(self, tree: ast.expr, value: Typed) -> Typed:
        self.terms[value.node] = (tree.col_offset, tree.end_col_offset or 0, value.type)
        return value

    def bind(self, tree: ast.expr, hint: Type | None = None) -> Typed:
        """`hint` says which table a quoted choice or a list of them belongs to."""
        if self.arguments:
            self.scope.spend(1)
        match tree:
            case ast.Constant() | ast.List():
                return self._literal(tree, hint)
            case ast.Name(id="true" | "false"):
                return _constant(np.bool_(tree.id == "true"), BOOLEAN)
            case ast.Name() if argument := self.arguments.get(tree.id):
                self.scope.spend(sum(1 for _ in nodes.walk(argument.node)))
                return self.term(tree, replace(argument, node=nodes.Argument(tree.id, argument.node)))
            case ast.Name(id="pi") if not visible_key(self.scope, self.entity, "pi"):
                self.require_format_2("pi")
                return _constant(np.float64(np.pi), NUMBER)
            case ast.Name() if hint and self._is_unquoted_choice(tree.id, hint):
                raise FormulaError("formula.unquoted-choice", table=hint.domain, text=tree.id)
            case ast.Name():
                return self.term(tree, self.scope.typed(self.key_of(tree)))
            case ast.Attribute():
                return self.term(tree, self._attribute(tree))
            case ast.BinOp():
                space, (left, right) = self.align(
                    self.expect(tree.left, NUMBER), self.expect(tree.right, NUMBER)
                )
                return Typed(ast.BinOp(left, tree.op, right), NUMBER, space)
            case ast.UnaryOp():
                value = self.expect(tree.operand, BOOLEAN if isinstance(tree.op, ast.Not) else NUMBER)
                return Typed(ast.UnaryOp(tree.op, value.node), value.type, value.space)
            case ast.BoolOp():
                return self._connect(tree.op, [self.expect(part, BOOLEAN) for part in tree.values])
            case ast.Compare():
                links = zip([tree.left, *tree.comparators], tree.ops, tree.comparators, strict=False)
                return self._connect(ast.And(), [self._compare(*link) for link in links])
            case ast.IfExp():
                test = self.expect(tree.test, BOOLEAN)
                return self._choose(test, *self._alike(tree.body, tree.orelse, hint))
            case ast.Call():
                return self.call(self, tree)
        raise FormulaError("formula.needs-column", text=self.source(tree))

    def _is_unquoted_choice(self, name: str, hint: Type) -> bool:
        is_choice = hint.kind == "choice" and self.scope.tables[hint.domain].code(name) is not None
        return is_choice and not visible_key(self.scope, self.entity, name)

    def not_looked_up(self, name: str) -> FormulaError:
        table = self.scope.tables[name]
        keys, column = ", ".join(table.key_columns) or "x", next(iter(table.column_types), "column")
        return FormulaError("formula.is-a-table", table=name, keys=keys, column=column)

    def require_format_2(self, name: str) -> None:
        if self.scope.format_version == 1:
            raise FormulaError("formula.needs-format-2", name=name)

    def key_of(self, tree: ast.expr) -> str:
        """The key of the item that a bare or qualified name stands for."""
        if isinstance(tree, ast.Name):
            if tree.id in self.arguments:
                raise FormulaError("formula.argument-given", name=tree.id)
            if key := visible_key(self.scope, self.entity, tree.id):
                return key
            keys = self.scope.all_keys()
            if homes := [key for key in keys if key.endswith(f".{tree.id}")]:
                raise FormulaError("formula.out-of-reach", name=tree.id, key=homes[0])
            if tree.id in self.scope.tables:
                raise self.not_looked_up(tree.id)
            if tree.id in self.scope.functions:
                usage = ", ".join(self.scope.argument_types(tree.id))
                raise FormulaError("formula.usage", name=tree.id, usage=usage)
            if tree.id == "e":
                raise FormulaError("formula.unknown-name", name="e", hint=Message("formula.hint-exp"))
            names = {key.rpartition(".")[2] for key in keys} | set(self.arguments)
            raise unknown("formula.unknown-name", tree.id, sorted(names))
        if isinstance(tree, ast.Attribute) and (home := self._home(tree.value)) is not None:
            return self._member(home, tree.attr)
        raise FormulaError("formula.not-an-item", text=self.source(tree))

    def _home(self, tree: ast.expr) -> str | None:
        """The entity that a qualifier names; the empty string for `case`."""
        if not isinstance(tree, ast.Name):
            return None
        entities = self.scope.entities
        for entity in entities.chain(self.entity):
            if entities.specs[entity].get("parent_field") == tree.id:
                return entities.parent(entity)
        return "" if tree.id == "case" else tree.id if tree.id in entities else None

    def _member(self, home: str, name: str) -> str:
        key = f"{home}.{name}" if home else name
        if not self.scope.has(key):
            raise unknown("formula.unknown-name", key, self.scope.all_keys())
        return key

    def _attribute(self, tree: ast.Attribute) -> Typed:
        if isinstance(tree.value, ast.Subscript):
            return self._lookup(tree.value, tree.attr)
        if self._home(tree.value) is not None:
            return self.scope.typed(self.key_of(tree))
        reference = self.bind(tree.value)
        if reference.type.kind != "reference":
            raise self.mistyped("formula.no-member", tree.value, reference.type, name=tree.attr)
        entity = reference.type.domain
        target = self.scope.typed(self._member(entity, tree.attr))
        space = Space(reference.space.rows, reference.space.by_axis or target.space.by_axis)
        return Typed(nodes.Hop(reference.node, target.node, entity, target.type.blank), target.type, space)

    def table_column(self, tree: ast.expr, column: str) -> tuple[str, Type]:
        name = self.source(tree)
        if isinstance(tree, ast.Subscript) and self.source(tree.value) in self.scope.tables:
            raise self.not_looked_up(self.source(tree.value))
        if name not in self.scope.tables:
            raise unknown("formula.unknown-table", name, self.scope.tables)
        columns = self.scope.tables[name].column_types
        if column not in columns:
            raise unknown("formula.unknown-column", column, columns, table=name)
        return name, columns[column]

    def _lookup(self, tree: ast.Subscript, column: str) -> Typed:
        table, result = self.table_column(tree.value, column)
        if kinds := list(self.scope.tables[table].key_columns.values()):
            space, keys = self.keys_of(table, tree)
            if kinds[0] == NUMBER:
                return Typed(nodes.Interpolate(table, column, keys), result, space)
            return Typed(nodes.Lookup(table, column, nodes.Pair(table, keys)), result, space)
        if isinstance(tree.slice, ast.Tuple):
            raise FormulaError("formula.stray-comma")
        if self.scope.tables[table].is_bands:
            number = self.expect(tree.slice, NUMBER)
            return Typed(nodes.Lookup(table, column, nodes.Band(table, number.node)), result, number.space)
        row = self.expect(tree.slice, Type("choice", table))
        return Typed(nodes.Lookup(table, column, row.node), result, row.space)

    def keys_of(self, table: str, tree: ast.Subscript) -> tuple[Space, tuple[ast.expr, ...]]:
        columns = self.scope.tables[table].key_columns
        keys = tree.slice.elts if isinstance(tree.slice, ast.Tuple) else [tree.slice]
        if len(keys) != len(columns):
            raise FormulaError("formula.keys", table=table, keys=", ".join(columns))
        return self.align(*map(self.expect, keys, columns.values()))

    def _literal(self, tree: ast.Constant | ast.List, hint: Type | None) -> Typed:
        if hint and hint.kind == "list" and isinstance(tree, ast.List):
            return _constant(np.int64(sum({1 << self._code(part, hint.domain) for part in tree.elts})), hint)
        if hint and hint.kind == "choice":
            return _constant(np.intp(self._code(tree, hint.domain)), hint)
        if isinstance(tree, ast.Constant) and isinstance(tree.value, int | float):
            return _constant(np.float64(tree.value), NUMBER)
        raise FormulaError("formula.stray-choice", text=self.source(tree))

    def _code(self, tree: ast.expr, domain: str) -> int:
        if not isinstance(tree, ast.Constant) or not isinstance(tree.value, str):
            raise FormulaError("formula.unquoted-choice", table=domain, text=self.source(tree))
        table = self.scope.tables[domain]
        if (code := table.code(tree.value)) is None:
            raise unknown("formula.unknown-choice", tree.value, table.keys, table=domain)
        return code

    def _alike(self, left: ast.expr, right: ast.expr, hint: Type | None = None) -> tuple[Typed, Typed]:
        """Two values of one type; a quoted choice takes its table from the other."""
        if _is_quoted(left) and hint is None:
            second = self.bind(right)
            return self.expect(left, second.type), second
        first = self.bind(left, hint)
        return first, self.expect(right, first.type)

    def _choose(self, test: Typed, yes: Typed, no: Typed) -> Typed:
        space, (condition, body, otherwise) = self.align(test, yes, no)
        return Typed(nodes.Select(((condition, body), (None, otherwise))), yes.type, space)

    def _connect(self, word: ast.boolop, parts: list[Typed]) -> Typed:
        """`and` and `or` are branches, so that an input is needed only where it can matter."""
        if len(parts) == 1:
            return parts[0]
        space, (*tests, last) = self.align(*parts)
        if isinstance(word, ast.And):
            tests = [ast.UnaryOp(ast.Not(), test) for test in tests]
        settled = nodes.Literal(np.bool_(isinstance(word, ast.Or)))
        return Typed(nodes.Select((*((test, settled) for test in tests), (None, last))), BOOLEAN, space)

    def _compare(self, left: ast.expr, relation: ast.cmpop, right: ast.expr) -> Typed:
        if isinstance(relation, ast.In | ast.NotIn):
            found = self._membership(left, right)
            negated = Typed(ast.UnaryOp(ast.Not(), found.node), BOOLEAN, found.space)
            return found if isinstance(relation, ast.In) else negated
        first, second = self._alike(left, right)
        function, forgiving = _COMPARISONS[type(relation)]
        if first.type == NUMBER:
            space, operands = self.align(first, second)
            function = function if self.scope.format_version == 1 else forgiving
            return Typed(nodes.Relation(function, *operands), BOOLEAN, space)
        if not isinstance(relation, ast.Eq | ast.NotEq):
            raise self.mistyped("formula.no-order", left, first.type)
        return self.apply(function, BOOLEAN, first, second)

    def _membership(self, left: ast.expr, right: ast.expr) -> Typed:
        if isinstance(right, ast.List):
            choice = self.of_kind(left, "choice")
            listed = np.zeros(len(self.scope.tables[choice.type.domain].keys), dtype=bool)
            listed[[self._code(part, choice.type.domain) for part in right.elts]] = True
            return self.apply(listed.take, BOOLEAN, choice)
        members = self.of_kind(right, "list")
        choice = self.expect(left, Type("choice", members.type.domain))
        return self.apply(lambda code, bits: (bits >> code) & 1 == 1, BOOLEAN, choice, members)


def _constant(data: Any, of_type: Type) -> Typed:
    return Typed(nodes.Literal(data), of_type, WHOLE_CASE)


def _is_quoted(tree: ast.expr) -> bool:
    return isinstance(tree, ast.List) or (isinstance(tree, ast.Constant) and isinstance(tree.value, str))
