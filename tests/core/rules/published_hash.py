"""The content hash, worked out from its description in docs/ruleset-format.md without the product."""

import ast
import hashlib
import json

import pyarrow.parquet as pq
import rfc8785

SIGNS = {"Add": "+", "Sub": "-", "Mult": "*", "Div": "/", "Pow": "**", "USub": "-", "UAdd": "+", "Not": "not"}
SIGNS |= {"And": "and", "Or": "or", "Eq": "==", "NotEq": "!=", "Lt": "<", "LtE": "<=", "Gt": ">", "GtE": ">="}
SIGNS |= {"In": "in", "NotIn": "not in"}


def content_hash(folder):
    document = _read(folder / "ruleset.json")
    if json.loads((folder / "ruleset.json").read_bytes())["format_version"] == 2:
        document["format_version"] = 2
    for file in folder.glob("[!.]*.json"):
        if file.name == "changes.json" and _read(file)["changes"]:
            document["changes"] = _read(file)["changes"]
        elif file.name not in ("ruleset.json", "changes.json", "seal.json"):
            for section, items in _read(file).items():
                if items:
                    document.setdefault(section, {}).update(items)
    for section in ("tables", "examples"):
        for file in folder.glob(f"{section}/[!.]*.json"):
            document.setdefault(section, {})[file.stem] = _read(file)
    for table in document.get("tables", {}).values():
        rows = table["rows"]
        rows = pq.read_table(folder / "tables" / rows).to_pylist() if isinstance(rows, str) else rows
        rows = [{name: cell for name, cell in row.items() if cell not in (None, "", [])} for row in rows]
        for row in rows if "keys" in table else ():
            cells = (row[name] for name in table["keys"])
            row["key"] = ", ".join(c if isinstance(c, str) else rfc8785.dumps(c).decode() for c in cells)
        table["rows"] = sorted(rows, key=lambda row: row["key"])
    return "sha256:" + hashlib.sha256(rfc8785.dumps(_rewritten(document))).hexdigest()


def _read(file):
    content = json.loads(file.read_bytes(), parse_int=float)
    return {name: value for name, value in content.items() if name not in ("$schema", "format_version")}


def _rewritten(value, name=""):
    if name in ("rows", "case", "expect", "roles"):
        return value
    if isinstance(value, str) and name in ("formula", "when", "started_when", "require", "fallback"):
        return spelt(value)
    if isinstance(value, dict):
        return {name: _rewritten(part, name) for name, part in value.items()}
    return [_rewritten(part) for part in value] if isinstance(value, list) else value


def spelt(formula):
    return _spelt(ast.parse(formula.replace("\n", " ").strip(), mode="eval").body)


def _spelt(node):
    if isinstance(node, ast.Constant):
        return rfc8785.dumps(node.value if isinstance(node.value, str) else float(node.value)).decode()
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute):
        return f"{_spelt(node.value)}.{node.attr}"
    if isinstance(node, ast.Subscript):
        return f"{_spelt(node.value)}[{_spelt(node.slice)}]"
    if isinstance(node, ast.Tuple):
        return ", ".join(map(_spelt, node.elts))
    if isinstance(node, ast.List):
        return "[" + ", ".join(map(_spelt, node.elts)) + "]"
    if isinstance(node, ast.Call):
        return node.func.id + "(" + ", ".join(map(_spelt, node.args)) + ")"
    words = (
        part if isinstance(part, str) else SIGNS.get(type(part).__name__) or _spelt(part)
        for part in _parts(node)
    )
    return "(" + " ".join(words) + ")"


def _parts(node):
    """The operands and operators of one operation, as they are written."""
    if isinstance(node, ast.IfExp):
        return [node.body, "if", node.test, "else", node.orelse]
    if isinstance(node, ast.BoolOp):
        return [part for value in node.values for part in (node.op, value)][1:]
    if isinstance(node, ast.Compare):
        return [node.left, *(part for pair in zip(node.ops, node.comparators, strict=True) for part in pair)]
    return list(ast.iter_child_nodes(node))
