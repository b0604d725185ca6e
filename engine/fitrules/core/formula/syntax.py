"""Parsing formula text within fixed limits, and its canonical form."""

import ast
import math
import re

import rfc8785

MAX_LENGTH = 2000
MAX_NESTING = 40

SYMBOLS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "**",
    ast.USub: "-",
    ast.UAdd: "+",
    ast.Not: "not",
    ast.And: "and",
    ast.Or: "or",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
}
_EXPRESSIONS = (
    ast.Attribute,
    ast.BinOp,
    ast.BoolOp,
    ast.Call,
    ast.Compare,
    ast.Constant,
    ast.IfExp,
    ast.List,
    ast.Load,
    ast.Name,
    ast.Subscript,
    ast.UnaryOp,
)
_QUOTED = re.compile(r"'[^'\\]*'|\"[^\"\\]*\"")
_STRAY = re.compile(r"[^A-Za-z0-9_ .,+\-*/()\[\]<>=!]")
_HINTS = {
    "^": "write a power as **",
    "×": "write a product as *",
    "%": "write a share as a fraction, such as 0.05",
    "&": "write 'and'",
    "|": "write 'or'",
}


class FormulaError(Exception):
    """A fault in one formula; the caller adds the file and the place."""


def one_line(text: str) -> str:
    return re.sub(r"[\r\n\t]", " ", text).strip()


def parse(text: str) -> ast.expr:
    """The syntax tree of a formula, with offsets into `one_line(text)`."""
    text = one_line(text)
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula has {len(text)} characters and the limit is {MAX_LENGTH}")
    if stray := _STRAY.search(_QUOTED.sub("", text)):
        hint = f"; {_HINTS[stray[0]]}" if stray[0] in _HINTS else ""
        raise FormulaError(f"{stray[0]!r} cannot stand in a formula{hint}")
    try:
        tree = ast.parse(text, mode="eval").body
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except (SyntaxError, ValueError) as error:
        if "too many nested" in str(error):
            raise _too_deep() from None
        hint = "; test equality with ==" if re.search(r"(?<![<>=!])=(?!=)", text) else ""
        raise FormulaError(f"cannot read the formula {text!r}{hint}") from None
    _check(tree, 1, text)
    return tree


def _too_deep() -> FormulaError:
    return FormulaError(f"the formula nests more than {MAX_NESTING} levels deep; split it into rules")


def _check(node: ast.AST, depth: int, text: str) -> None:
    if isinstance(node, ast.expr) and depth > MAX_NESTING:
        raise _too_deep()
    if isinstance(node, ast.Tuple):
        raise FormulaError("a comma stands outside a function; write decimals as 0.5 and lists as ['a', 'b']")
    operators = getattr(node, "ops", [node.op] if hasattr(node, "op") else [])
    if any(type(part) not in SYMBOLS for part in operators):
        raise FormulaError(
            f"the operator in {ast.get_source_segment(text, node)!r} is not part of the formula language"
        )
    if not isinstance(node, _EXPRESSIONS) and type(node) not in SYMBOLS:
        raise FormulaError(f"{ast.get_source_segment(text, node)!r} is not part of the formula language")
    middles = node.comparators[:-1] if isinstance(node, ast.Compare) else []
    if any(isinstance(part, ast.Compare) for middle in middles for part in ast.walk(middle)):
        # The middle is bound twice, so nesting would double the work at each level.
        raise FormulaError("the middle of a chained comparison cannot hold a comparison; split it into rules")
    if isinstance(node, ast.Constant):
        _check_constant(node.value)
    for child in ast.iter_child_nodes(node):
        _check(child, depth + 1, text)


def _check_constant(value: object) -> None:
    if isinstance(value, bool):
        raise FormulaError(f"write {str(value).lower()} in lower case")
    if not isinstance(value, int | float | str):
        raise FormulaError(f"{value!r} is not part of the formula language")
    if not isinstance(value, str) and (abs(value) > 10**308 or not math.isfinite(value)):
        raise FormulaError("a number in the formula is too large")


def canonical(text: str) -> str:
    """One spelling for formulas that parse alike: every operation in brackets, numbers as in RFC 8785."""
    return _spell(parse(text))


def _spell(node: ast.expr) -> str:
    match node:
        case ast.Constant(value=str() as word):
            return rfc8785.dumps(word).decode()
        case ast.Constant(value=int() | float() as number):
            return rfc8785.dumps(float(number)).decode()
        case ast.Name():
            return node.id
        case ast.Attribute():
            return f"{_spell(node.value)}.{node.attr}"
        case ast.Subscript():
            return f"{_spell(node.value)}[{_spell(node.slice)}]"
        case ast.List():
            return f"[{', '.join(map(_spell, node.elts))}]"
        case ast.Call():
            return f"{_spell(node.func)}({', '.join(map(_spell, node.args))})"
        case ast.UnaryOp():
            return f"({SYMBOLS[type(node.op)]} {_spell(node.operand)})"
        case ast.BinOp():
            return f"({_spell(node.left)} {SYMBOLS[type(node.op)]} {_spell(node.right)})"
        case ast.BoolOp():
            return "(" + f" {SYMBOLS[type(node.op)]} ".join(map(_spell, node.values)) + ")"
        case ast.Compare():
            pairs = zip(node.ops, node.comparators, strict=True)
            rest = "".join(f" {SYMBOLS[type(op)]} {_spell(right)}" for op, right in pairs)
            return f"({_spell(node.left)}{rest})"
        case ast.IfExp():
            return f"({_spell(node.body)} if {_spell(node.test)} else {_spell(node.orelse)})"
    raise FormulaError(f"{type(node).__name__} is not part of the formula language")
