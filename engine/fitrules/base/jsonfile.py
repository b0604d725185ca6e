"""Strict reading of JSON files: no duplicate keys, no NaN, and limits on size and nesting."""

import codecs
import hashlib
import json
import math
from pathlib import Path
from typing import Any

from fitrules.base.errors import FitrulesError, Notice
from fitrules.base.files import check_confined, reason_for
from fitrules.base.language import Message

MAX_NESTING = 32
FORMAT_VERSION = 1
_SYNTAX_FAULTS = {
    "Expecting value": "json.expected-value",
    "Expecting ',' delimiter": "json.expected-comma",
    "Expecting ':' delimiter": "json.expected-colon",
    "Expecting property name": "json.expected-key",
    "Illegal trailing comma": "json.trailing-comma",
    "Unterminated string": "json.open-text",
    "Invalid control character": "json.open-text",
    "Invalid \\": "json.backslash",
    "Extra data": "json.extra",
}


class _FaultError(Exception):
    def __init__(self, key: str, /, where: str = "", **arguments: Any) -> None:
        self.message, self.where = Message(key, **arguments), where


class _Duplicated(dict[str, Any]):
    key: str


def read_json(path: Path, error: type[FitrulesError], max_bytes: int) -> tuple[dict[str, Any], str]:
    """The object in a file and the SHA-256 of its bytes. Faults are raised as `error`."""
    check_confined(path)
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as problem:
        raise error(Notice("file.unreadable-json", source=str(path), reason=reason_for(problem))) from None
    if len(raw) > max_bytes:
        raise error(Notice("json.too-large", source=str(path), limit=max_bytes // 2**20))
    return parse_json(raw, error, str(path)), hashlib.sha256(raw).hexdigest()


def parse_json(raw: bytes, error: type[FitrulesError], source: str = "") -> dict[str, Any]:
    try:
        return _parse(raw)
    except _FaultError as fault:
        raise error(Notice("json", fault.message, fault.where, source)) from None


def _decode(raw: bytes) -> str:
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if utf16 else json.detect_encoding(raw))
    except UnicodeDecodeError as problem:
        line = raw.count(b"\n", 0, problem.start) + 1
        raise _FaultError("json.not-utf8", line=line) from None


def _parse(raw: bytes) -> dict[str, Any]:
    text = _decode(raw)
    if not text.strip():
        raise _FaultError("json.empty")
    try:
        document = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as problem:
        known = (Message(key) for start, key in _SYNTAX_FAULTS.items() if problem.msg.startswith(start))
        fault = next(known, repr(problem.msg))
        raise _FaultError("json.syntax", line=problem.lineno, column=problem.colno, fault=fault) from None
    except RecursionError:
        raise _FaultError("json.too-deep", limit=MAX_NESTING) from None
    except ValueError:
        raise _FaultError("json.long-number") from None
    if not isinstance(document, dict):
        raise _FaultError("json.not-an-object")
    _check(document, ())
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    # The parser does not know where it is; `_check` reports the place.
    marked, seen = _Duplicated(found), set()
    for key, _ in pairs:
        if key in seen:
            marked.key = key
        seen.add(key)
    return marked


def _check(value: Any, path: tuple[Any, ...]) -> None:
    if len(path) > MAX_NESTING:
        raise _FaultError("json.too-deep", limit=MAX_NESTING)
    if isinstance(value, _Duplicated):
        raise _FaultError("json.key-twice", _place(path), name=value.key)
    for key, part in value.items() if isinstance(value, dict) else enumerate(value, 1):
        if isinstance(key, str) and not key.isascii():
            _check_text(key, path)
        if isinstance(part, str):
            if not part.isascii():
                _check_text(part, path)
        elif isinstance(part, dict | list):
            _check(part, (*path, key))
        elif part is not None and (abs(part) > 10**308 or not math.isfinite(part)):
            raise _FaultError("json.not-finite", _place((*path, key)))


def _check_text(text: str, path: tuple[Any, ...]) -> None:
    try:
        text.encode()
    except UnicodeEncodeError:
        raise _FaultError("json.surrogate", _place(path)) from None


def _place(path: tuple[Any, ...]) -> str:
    return "/".join(map(str, path))


def version_fault(version: object) -> str | None:
    """What is wrong with a file's `format_version`, if anything."""
    if version == FORMAT_VERSION and not isinstance(version, bool):
        return None
    newer = isinstance(version, int) and version > FORMAT_VERSION
    return Message(
        "json.newer-format" if newer else "json.wrong-format", version=version, known=FORMAT_VERSION
    )
