"""Standard output and standard error. Users' words are never read as control codes."""

import errno
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from fitrules.base.errors import InputError, Notice, in_full
from fitrules.base.language import Joined, worded

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class ReaderGoneError(Exception):
    """The other end of the pipe has stopped reading, as `head` does."""


def write(text: str, stream: TextIO | None = None) -> None:
    """Print a line. What the terminal's encoding lacks, and control codes, appear as escapes."""
    stream = stream or sys.stdout
    text = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    with _writing(stream):
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")


def write_data(text: str) -> None:
    """Print JSON, CSV or Markdown exactly, in UTF-8 whatever the terminal's encoding."""
    with _writing(sys.stdout):
        sys.stdout.flush()
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(text.encode())
        else:
            sys.stdout.write(text)


def takes_utf8() -> bool:
    return (sys.stdout.encoding or "utf-8").lower().replace("-", "") == "utf8"


def complain(severity: str, notices: Iterable[Notice], lang: str) -> None:
    for notice in notices:
        write(worded(Joined((severity, in_full(notice)), "places"), lang), sys.stderr)


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    try:
        yield
        stream.flush()
    except OSError as error:
        # What is still buffered would fail again when Python exits.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # Windows reports a closed pipe as EINVAL.
        if error.errno in (errno.EPIPE, errno.EINVAL):
            raise ReaderGoneError from None
        if error.errno == errno.ENOSPC:
            raise InputError(Notice("unwritable-file.stream-full")) from None
        raise InputError(Notice("unwritable-file.stream", detail=error.strerror)) from None
