"""Reading and writing files so that a failure loses nothing and says what happened."""

import hashlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fitrules.base.errors import InputError, Notice

FilePath = str | os.PathLike[str]


@contextmanager
def reading(path: FilePath) -> Iterator[None]:
    """Report an operating-system error inside the block as an `InputError` that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(
            Notice("unreadable-file", f"cannot be read: {_reason(error)}", "", str(path))
        ) from error


def sha256_of(path: FilePath) -> str:
    with reading(path), Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def atomic_output(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> Iterator[Path]:
    """Yield a temporary file that takes the place of `path` if the block ends without an error.

    The temporary file has the suffix of `path`. Writing over one of `inputs`, by any name, is refused.
    """
    temporary = None
    try:
        # Through a symbolic link, the file that it points to is replaced and the link stays.
        target = Path(os.path.realpath(path))
        _check_target(path, target, inputs)
        temporary = target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}{Path(path).suffix}")
        temporary.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, temporary)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise _unwritable(path, _reason(error)) from error
    finally:
        if temporary is not None:
            with suppress(OSError):
                temporary.unlink()


def check_writable(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse now what `atomic_output` would refuse later, before other files have been written."""
    target = Path(os.path.realpath(path))
    try:
        _check_target(path, target, inputs)
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise _unwritable(path, _reason(error)) from error


def _check_target(path: FilePath, target: Path, inputs: Iterable[FilePath]) -> None:
    if not target.parent.is_dir():
        raise _unwritable(path, f"the folder {Path(path).parent} does not exist")
    if not Path(path).exists():
        return
    if not target.is_file():
        raise _unwritable(path, "it is a folder" if target.is_dir() else "it is not an ordinary file")
    for source in inputs:
        if Path(source).exists() and target.samefile(source):
            message = f"is the input {source}, which is never written over; choose another name"
            raise InputError(Notice("output-is-input", message, "", str(path)))
    if not os.access(target, os.W_OK):
        raise _unwritable(path, "it is read-only")


def _unwritable(path: FilePath, reason: str) -> InputError:
    return InputError(Notice("unwritable-file", f"cannot be written: {reason}", "", str(path)))


def _reason(error: OSError) -> str:
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]
