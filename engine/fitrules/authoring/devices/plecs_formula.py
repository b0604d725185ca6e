"""Translates a PLECS formula into the formula language. The text is parsed, and never run."""

import ast
import re
from collections.abc import Callable, Sequence

from fitrules.base.errors import InputError, Notice

LONGEST = 2000

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<name>[A-Za-z_]\w*)"""
    r"""|(?P<text>'[^']*'|"[^"]*")|(?P<sign>[<>=!~]=|&&|\|\||[-+*/^(),<>])|(?P<other>\S))""",
    re.ASCII,
)
_SIGNS = {"^": "**", "~=": "!=", "&&": "and", "||": "or"}
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Gt: ">", ast.GtE: ">=", ast.Lt: "<", ast.LtE: "<="}
_FUNCTIONS = {"log": "ln"} | {name: name for name in ("abs", "exp", "log10", "max", "min", "sqrt")}
_NAME_MARK = "n_"
"""Put before each name, so that none is a keyword of Python."""


class Translator:
    """`name` gives the formula for a name. `lookup` gives that for a table, from its arguments as they are
    written and as they are translated."""

    def __init__(
        self,
        name: Callable[[str], str | None],
        lookup: Callable[[str, Sequence[str], Sequence[str]], str],
        where: str,
        source: str,
    ) -> None:
        self.name, self.lookup, self.where, self.source = name, lookup, where, source

    def translate(self, text: str) -> str:
        if len(text) > LONGEST:
            raise self._unknown(text[:40] + "…")
        try:
            return self._number(
                ast.parse(" ".join(map(self._token, _TOKEN.finditer(text))), mode="eval").body
            )
        except (SyntaxError, RecursionError):
            raise self._unknown(text) from None

    def _unknown(self, text: str) -> InputError:
        return InputError(Notice("unmodelled.formula", where=self.where, source=self.source, text=text))

    def _token(self, found: re.Match[str]) -> str:
        if found["other"]:
            raise self._unknown(found["other"])
        if found["name"]:
            return _NAME_MARK + found["name"]
        if found["text"]:
            return repr(found["text"][1:-1])
        return repr(float(found["number"])) if found["number"] else _SIGNS.get(found["sign"], found["sign"])

    def _number(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(float(value)):
                return repr(value).removesuffix(".0")
            case ast.Name(marked):
                if (formula := self.name(name := marked.removeprefix(_NAME_MARK))) is None:
                    raise InputError(
                        Notice("unmodelled.name", where=self.where, source=self.source, name=name)
                    )
                return formula
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return f"({'-' * isinstance(sign, ast.USub)}{self._number(operand)})"
            case ast.Compare() | ast.BoolOp():
                return f"(1 if {self._condition(node)} else 0)"
            # As a branch, a table that the condition switches off draws no warning.
            case ast.BinOp(ast.Compare() as test, ast.Mult(), x) | ast.BinOp(
                x, ast.Mult(), ast.Compare() as test
            ):
                return f"({self._number(x)} if {self._condition(test)} else 0)"
            # Programs differ on which end of a^b^c comes first.
            case ast.BinOp(left, ast.Pow(), ast.BinOp(_, ast.Pow(), _) as right) if (
                right.end_col_offset == node.end_col_offset
            ):
                raise self._unknown(_as_written(node))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                return f"({self._number(left)} {_ARITHMETIC[type(operator)]} {self._number(right)})"
            case ast.Call(ast.Name(marked), arguments):
                return self._call(node, marked.removeprefix(_NAME_MARK), arguments)
        raise self._unknown(_as_written(node))

    def _call(self, node: ast.expr, function: str, arguments: Sequence[ast.expr]) -> str:
        match function, arguments:
            case "lookup", [ast.Constant(str(table)), *points]:
                return self.lookup(table, [*map(_as_written, points)], [*map(self._number, points)])
            case "pow", [base, exponent]:
                return f"({self._number(base)} ** {self._number(exponent)})"
        if function not in _FUNCTIONS:
            raise self._unknown(_as_written(node))
        return f"{_FUNCTIONS[function]}({', '.join(map(self._number, arguments))})"

    def _condition(self, node: ast.expr) -> str:
        match node:
            case ast.Compare(left, [operator], [right]):
                return f"{self._number(left)} {_COMPARISONS[type(operator)]} {self._number(right)}"
            case ast.Compare():
                raise self._unknown(_as_written(node))
            case ast.BoolOp(operator, parts):
                joint = " and " if isinstance(operator, ast.And) else " or "
                return f"({joint.join(map(self._condition, parts))})"
        return f"{self._number(node)} != 0"


def _as_written(node: ast.expr) -> str:
    return re.sub(rf"\b{_NAME_MARK}", "", ast.unparse(node)).replace("**", "^")
