"""Text for the terminal. Users' words are never read as markup or as control codes."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from typing import TextIO

from rich.cells import cell_len

from fitrules.base.errors import Notice

COMMAND_LINE: ContextVar[Sequence[str]] = ContextVar("COMMAND_LINE", default=())
"""What the user typed, for a report to repeat."""

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def write(text: str, stream: TextIO | None = None) -> None:
    """Print a line. What the terminal's encoding lacks, and control codes, appear as escapes."""
    stream = stream or sys.stdout
    text = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def write_data(text: str) -> None:
    """Print JSON or CSV exactly, in UTF-8 whatever the terminal's encoding."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(text.encode())
    else:
        sys.stdout.write(text)
    sys.stdout.flush()


def complain(severity: str, notices: Iterable[Notice], lang: str = "en") -> None:
    for notice in notices:
        write(f"{severity}: {notice.text(lang)}", sys.stderr)


def grid(
    rows: Sequence[Sequence[str]], align: str = "", *, headers: Sequence[str] = (), indent: int = 2
) -> str:
    """Aligned columns, never cut or wrapped. `align` has `<` or `>` for each column; the default is `<`."""
    lines = [[" ".join(cell.split()) for cell in row] for row in ([headers, *rows] if headers else rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    if headers:
        lines.insert(1, ["-" * width for width in widths])

    def padded(place: int, cell: str) -> str:
        gap = " " * (widths[place] - cell_len(cell))
        return gap + cell if align[place : place + 1] == ">" else cell + gap

    return "\n".join(
        (" " * indent + "  ".join(padded(*cell) for cell in enumerate(line))).rstrip() for line in lines
    )


def sections(*blocks: str | tuple[str, str]) -> str:
    """Blocks apart by blank lines; a pair is a heading and its body. Empty blocks are left out."""
    texts = (block if isinstance(block, str) else block[1] and "\n".join(block) for block in blocks)
    return "\n\n".join(filter(None, texts))
