"""The tree that the evaluator walks: Python's arithmetic nodes, and these for everything else."""

import ast
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from fitrules.core.formula.types import Space, Spec, Type


@dataclass(eq=False)
class Literal(ast.expr):
    data: Any


@dataclass(eq=False)
class Marked(Literal):
    """The list of the rows for which a column is true."""

    table: str
    column: str


@dataclass(eq=False)
class Ref(ast.expr):
    """The value of a parameter, an input or a rule."""

    key: str


@dataclass(eq=False)
class Parameter(ast.expr):
    key: str
    data: Any


@dataclass(eq=False)
class Input(ast.expr):
    """What the user gave, else the fallback, else the default."""

    key: str
    fallback: "Formula | None" = None
    default: Any = None


@dataclass(eq=False)
class Givable(ast.expr):
    """A rule whose value the user may give instead."""

    key: str
    computed: ast.expr
    own_inputs: tuple[str, ...] = ()
    """Inputs that nothing but `computed` uses."""
    rivals: tuple[str, ...] = ()
    """Inputs that displace a given value which is less specific than they are."""
    conditions: dict[str, ast.expr] = field(default_factory=dict)
    """Where a rival counts, if not everywhere."""


@dataclass(eq=False)
class IsGiven(ast.expr):
    key: str
    on: str | None = None
    """Count only what is given on the rows of this entity."""


@dataclass(eq=False)
class IsKnown(ast.expr):
    operand: ast.expr


@dataclass(eq=False)
class IsListed(ast.expr):
    """Whether the case lists rows of an entity (for a nested entity: under each parent)."""

    entity: str


@dataclass(eq=False)
class Lift(ast.expr):
    """A value of the parent, repeated for each row of `entity`."""

    operand: ast.expr
    entity: str


@dataclass(eq=False)
class Hop(ast.expr):
    """A value of the row of `entity` that `reference` names."""

    reference: ast.expr
    target: ast.expr
    entity: str
    blank: Any


@dataclass(eq=False)
class Reduce(ast.expr):
    """`operand` combined over the rows of `entity`: under each parent, or over all if it has none."""

    function: Any
    initial: float
    entity: str
    operand: ast.expr
    space: Space
    formula: "Formula | None" = None


@dataclass(eq=False)
class Band(ast.expr):
    """The row of a band table in which a number falls."""

    table: str
    operand: ast.expr


@dataclass(eq=False)
class Pair(ast.expr):
    """The row of a table with two keys."""

    table: str
    operands: tuple[ast.expr, ...]


@dataclass(eq=False)
class Interpolate(ast.expr):
    table: str
    column: str
    operands: tuple[ast.expr, ...]


@dataclass(eq=False)
class Beyond(ast.expr):
    """Whether a point lies outside a curve."""

    table: str
    operands: tuple[ast.expr, ...]


@dataclass(eq=False)
class Call(ast.expr):
    """One use of a ruleset's function, with a copy of its body in which `Argument` leads back here."""

    name: str
    arguments: tuple[ast.expr, ...]
    body: ast.expr


@dataclass(eq=False)
class Argument(ast.expr):
    name: str
    operand: ast.expr


@dataclass(eq=False)
class Lookup(ast.expr):
    table: str
    column: str
    row: ast.expr


@dataclass(eq=False)
class Total(ast.expr):
    """The sum of a column over the rows in a list."""

    table: str
    column: str
    rows: ast.expr


@dataclass(eq=False)
class Apply(ast.expr):
    function: Callable[..., Any]
    operands: tuple[ast.expr, ...]


@dataclass(eq=False)
class Relation(ast.expr):
    """A comparison of numbers, the one place where a NaN could pass unseen."""

    function: Callable[..., Any]
    left: ast.expr
    right: ast.expr


@dataclass(eq=False)
class Cap(ast.expr):
    function: Callable[..., Any]
    operand: ast.expr
    limit: ast.expr
    subject: str


@dataclass(eq=False)
class Refuse(ast.expr):
    message: Spec
    blank: Any


@dataclass(eq=False)
class Step(ast.expr):
    """One formula of a rule, with what the ruleset says of it: method, source, default, warning."""

    formula: "Formula"
    spec: Spec
    path: str
    condition: "Formula | None" = None


@dataclass(eq=False)
class Select(ast.expr):
    """The body of the first branch whose test holds; the last has no test."""

    branches: tuple[tuple[ast.expr | None, ast.expr], ...]


@dataclass(eq=False)
class Method:
    name: str
    body: ast.expr
    started_when: ast.expr | None = None
    own_inputs: tuple[str, ...] = ()


@dataclass(eq=False)
class FirstOf(ast.expr):
    key: str
    methods: tuple[Method, ...]


@dataclass(frozen=True)
class Typed:
    node: ast.expr
    type: Type
    space: Space


@dataclass(eq=False)
class Formula:
    """A bound formula. `terms` gives the byte offsets in `text` of each node that stands for a value."""

    text: str
    value: Typed
    terms: dict[ast.expr, tuple[int, int, Type]] = field(default_factory=dict)


def children(node: ast.expr) -> tuple[ast.expr, ...]:
    """The nodes on whose values `node` depends directly."""
    match node:
        case ast.BinOp() | Relation():
            return node.left, node.right
        case ast.UnaryOp() | Lift() | Reduce() | Band() | IsKnown() | Argument():
            return (node.operand,)
        case Step():
            return (node.formula.value.node,)
        case Input() if node.fallback:
            return (node.fallback.value.node,)
        case Givable():
            return node.computed, *node.conditions.values()
        case Hop():
            return node.reference, node.target
        case Lookup():
            return (node.row,)
        case Total():
            return (node.rows,)
        case Call():
            return (node.body,)
        case Apply() | Pair() | Interpolate() | Beyond():
            return node.operands
        case Cap():
            return node.operand, node.limit
        case Select():
            return tuple(part for branch in node.branches for part in branch if part is not None)
        case FirstOf():
            parts = (part for method in node.methods for part in (method.body, method.started_when))
            return tuple(part for part in parts if part is not None)
    return ()


def walk(node: ast.expr) -> Iterator[ast.expr]:
    """Every node of one item's tree, without following its references."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(children(node)))


def references(node: ast.expr) -> list[str]:
    """The keys of the items that a tree mentions, once for each mention."""
    return [part.key for part in walk(node) if isinstance(part, Ref | IsGiven)]
