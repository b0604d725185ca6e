"""Telling how a text file is encoded."""

import codecs
import re
import unicodedata
from pathlib import Path

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.io.source import file_error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_SAMPLE_BYTES = 1 << 18
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_GB_CHARACTER = re.compile(rb"[\x81-\xfe][0-9][\x81-\xfe][0-9]|[\x81-\xfe][\x40-\xfe]")
_RARE = re.compile(
    r"[\u0180-\u019f\u01a2-\u01ae\u01b1-\u0217\u021c-\u02af\u0370-\u0383\u03d8-\u03ff\u0460-\u048f\u04c0-\u052f]"
)
_EVERYDAY_GB = re.compile(rb"[\xa1-\xa9\xb0-\xd7][\xa1-\xfe]|....", re.S)


def detect_encoding(path: Path, declared: str | None) -> tuple[str, Notice | None]:
    """The encoding of a file, with a notice if it is a guess. A byte-order mark outranks `declared`."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name, None
    if declared:
        try:
            "".encode(declared)
        except (LookupError, ValueError):
            raise file_error(path, "bad-option.encoding", encoding=declared) from None
        return declared, None
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be", None
    if len(_CONTROL.findall(start)) > max(4, len(start) / 20):
        raise file_error(path, "unknown-format.binary")
    return _from_content(path, _lines_beyond_ascii(path))


def undecodable_line(path: Path, encoding: str) -> str:
    """The place of the first line that is not valid in `encoding`."""
    with path.open(encoding=encoding, errors="replace") as file:
        number = next((number for number, line in enumerate(file, 1) if "\ufffd" in line), 1)
    return Message("reading.line", file=str(path), line=number)


def _lines_beyond_ascii(path: Path) -> bytes:
    sample = b""
    with path.open("rb") as file:
        while len(sample) < _SAMPLE_BYTES and (chunk := file.read(1 << 20) + file.readline(1 << 20)):
            if not chunk.isascii():
                sample += b"".join(line for line in chunk.splitlines(keepends=True) if not line.isascii())
    return sample


def _from_content(path: Path, sample: bytes) -> tuple[str, Notice | None]:
    as_utf8 = sample.decode("utf-8", errors="replace")
    damaged = as_utf8.count("\ufffd")
    # UTF-8 with a few stray bytes stays UTF-8, so that reading it stops at the line that has them.
    beyond_ascii = len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore"))
    if damaged * 3 <= beyond_ascii and not _is_chinese_by_chance(sample, as_utf8):
        return "utf-8", None
    if _decodes(sample, "gb18030") and _reads_as_chinese(sample):
        name, shown = "gb18030", "GB18030"
    elif _decodes(sample, "cp1252") and not re.search(rb"[\xc0-\xff]{4}|[\x80-\xff]{6}", sample):
        name, shown = "cp1252", "Windows-1252"
    else:
        raise file_error(undecodable_line(path, "utf-8"), "unknown-encoding")
    return name, Notice("assumed-encoding", source=str(path), encoding=shown)


def _is_chinese_by_chance(sample: bytes, as_utf8: str) -> bool:
    """A few GBK words can be valid UTF-8 too, but then mix alphabets or use rare letters: 芯片 is оƬ."""
    if not all(_EVERYDAY_GB.fullmatch(pair) for pair in _GB_CHARACTER.findall(sample[:4096])):
        return False
    words = re.findall(r"[^\x00-\x7f]+", as_utf8[:4096])
    alphabets = (
        {unicodedata.name(letter, "?").split()[0] for letter in word if letter.isalpha()} for word in words
    )
    is_odd = any(len(used) > 1 for used in alphabets) or any(map(_RARE.search, words))
    return is_odd and _decodes(sample, "gb18030")


def _decodes(sample: bytes, encoding: str) -> bool:
    return "\ufffd" not in sample.decode(encoding, errors="replace")


def _reads_as_chinese(sample: bytes) -> bool:
    """Western text can be valid GB18030 too, but gives rare characters, or ones in the middle of a word."""
    everyday = total = 0
    for found in _GB_CHARACTER.finditer(sample):
        before, after = (
            sample[max(found.start() - 1, 0) : found.start()],
            sample[found.end() : found.end() + 1],
        )
        in_word = before.isalpha() and after.isalpha() and found[0][0] >= 0xC0
        everyday += _EVERYDAY_GB.fullmatch(found[0]) is not None and not in_word
        total += 1
    return everyday * 2 >= total
