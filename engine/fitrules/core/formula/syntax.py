"""Parsing formula text within fixed limits, and its canonical form."""

import ast
import functools
import math
import re
import unicodedata
from collections.abc import Iterable

import rfc8785

from fitrules.base.language import Message
from fitrules.base.text import suggestion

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
_OPERANDS = (ast.Attribute, ast.Call, ast.Constant, ast.List, ast.Load, ast.Name, ast.Subscript, ast.Tuple)
_EXPRESSIONS = (*_OPERANDS, ast.BinOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.UnaryOp)
_QUOTED = re.compile(r"'[^'\\]*'|\"[^\"\\]*\"")
_STRAY = re.compile(r"[^A-Za-z0-9_ .,+\-*/()\[\]<>=!]")
_HINTS = {
    "^": "formula.hint-power",
    "×": "formula.hint-product",
    "%": "formula.hint-share",
    "&": "formula.hint-and",
    "|": "formula.hint-or",
    "·": "formula.hint-product",
    "²": "formula.hint-power",
    "³": "formula.hint-power",
    "°": "formula.hint-after-number",
}
_LOOK_ALIKES = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "÷": "/",
    "\u2212": "-",
    "\u2013": "-",
    "。": ".",
    "【": "[",
    "】": "]",
}
_LOOK_ALIKES |= dict.fromkeys("\u2018\u2019“”", "'")
_SLIPS = {
    r"(?<![<>=!])=(?!=)": "formula.hint-equality",
    r"^if ?\(": "formula.hint-if",
    r"\b[0-9.]+ ?(?!e[-+0-9]|(?:if|else|and|or|not|in)\b)[A-Za-z]": "formula.hint-after-number",
}


class FormulaError(ValueError):
    """A fault in one formula or value, by its key in the catalogue; the caller adds the place."""

    def __init__(self, key: str, /, **arguments: object) -> None:
        self.key, self.arguments = key, arguments

    def __str__(self) -> str:
        return Message(self.key, **self.arguments)


def unknown(key: str, name: str, options: Iterable[str], **arguments: object) -> FormulaError:
    return FormulaError(key, name=name, hint=suggestion(name, options), **arguments)


def one_line(text: str) -> str:
    return re.sub(r"[\r\n\t]", " ", text).strip()


@functools.lru_cache(maxsize=2048)
def parse(text: str) -> ast.expr:
    """The syntax tree of a formula, with offsets into `one_line(text)`. It is shared: change only a copy."""
    text = one_line(text)
    if len(text) > MAX_LENGTH:
        raise FormulaError("formula.too-long", count=len(text), limit=MAX_LENGTH)
    if stray := _STRAY.search(_QUOTED.sub("", text)):
        raise FormulaError("formula.stray-character", character=stray[0], hint=_typed_instead(stray[0]))
    try:
        tree = ast.parse(text, mode="eval").body
    except (RecursionError, MemoryError):
        raise FormulaError("formula.too-nested", limit=MAX_NESTING) from None
    except (SyntaxError, ValueError) as error:
        if "too many nested" in str(error):
            raise FormulaError("formula.too-nested", limit=MAX_NESTING) from None
        hint = next((Message(key) for slip, key in _SLIPS.items() if re.search(slip, text)), "")
        raise FormulaError("formula.unreadable", text=text, hint=hint) from None
    _check(tree, 1, text)
    return tree


def _typed_instead(character: str) -> str:
    """Formulas are copied from print, and typed with a Chinese input method."""
    if character in _HINTS:
        return Message(_HINTS[character])
    plain = _LOOK_ALIKES.get(character) or unicodedata.normalize("NFKC", character)
    return Message("formula.hint-plain", plain=plain) if plain == "'" or not _STRAY.search(plain) else ""


def _check(node: ast.AST, depth: int, text: str, *, is_key: bool = False) -> None:
    if isinstance(node, ast.expr) and depth > MAX_NESTING:
        raise FormulaError("formula.too-nested", limit=MAX_NESTING)
    if isinstance(node, ast.Tuple) and (not is_key or len(node.elts) < 2):
        raise FormulaError("formula.stray-comma")
    operators = getattr(node, "ops", [node.op] if hasattr(node, "op") else [])
    if any(type(part) not in SYMBOLS for part in operators):
        raise FormulaError("formula.unknown-operator", text=ast.get_source_segment(text, node))
    if not isinstance(node, _EXPRESSIONS) and type(node) not in SYMBOLS:
        raise FormulaError("formula.not-in-language", text=ast.get_source_segment(text, node))
    middles = node.comparators[:-1] if isinstance(node, ast.Compare) else []
    if any(isinstance(part, ast.Compare) for middle in middles for part in ast.walk(middle)):
        # The middle is bound twice, so nesting would double the work at each level.
        raise FormulaError("formula.nested-comparison")
    if isinstance(node, ast.Constant):
        _check_constant(node.value)
    for child in ast.iter_child_nodes(node):
        _check(child, depth + 1, text, is_key=isinstance(node, ast.Subscript) and child is node.slice)


def _check_constant(value: object) -> None:
    if isinstance(value, bool):
        raise FormulaError("formula.lower-case", word=str(value).lower())
    if not isinstance(value, int | float | str):
        raise FormulaError("formula.not-in-language", text=value)
    if not isinstance(value, str) and (abs(value) > 10**308 or not math.isfinite(value)):
        raise FormulaError("formula.huge-number")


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
        case ast.Tuple():
            return ", ".join(map(_spell, node.elts))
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
    raise FormulaError("formula.not-in-language", text=type(node).__name__)
