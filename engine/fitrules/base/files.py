"""Reading and writing files so that a failure loses nothing and says what happened."""

import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, TypeGuard

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message

FilePath = str | os.PathLike[str]
_REASONS = {
    errno.ENOENT: "system.not-found",
    errno.EACCES: "system.denied",
    errno.EPERM: "system.denied",
    errno.EISDIR: "system.folder",
    errno.ENOTDIR: "system.not-a-folder",
    errno.ENOSPC: "system.disk-full",
    errno.EROFS: "system.read-only",
    errno.ENAMETOOLONG: "system.name-too-long",
}
_CONFINES: ContextVar[tuple[list[Path], list[Path]] | None] = ContextVar("confines", default=None)


def is_path(given: object) -> TypeGuard[FilePath]:
    return isinstance(given, str | os.PathLike)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")


def names_folder(ref: str) -> bool:
    """Whether a ruleset's reference is a path, which starts at the file that holds it, and not an id."""
    return "/" in ref or "\\" in ref or ref.startswith(".")


def seen_from(folder: Path, path: Path) -> str:
    """A path as a file in `folder` would name it, on any system."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Another drive.
        return path.resolve().as_posix()


def folder_reference(folder: Path, ruleset_path: Path) -> str:
    """The same for a ruleset's folder, in a form that is not taken for an id."""
    path = seen_from(folder, ruleset_path)
    return path if path.startswith(".") or Path(path).is_absolute() else f"./{path}"


@contextmanager
def confined_to(folder: FilePath, readable: Iterable[FilePath] = ()) -> Iterator[None]:
    """Inside the block, files are written only under `folder`, and read only there and under `readable`."""

    def spellings(roots: Iterable[FilePath]) -> list[Path]:
        return [Path(spell(root)) for root in roots for spell in (os.path.abspath, os.path.realpath)]

    token = _CONFINES.set((spellings([folder, *readable]), spellings([folder])))
    try:
        yield
    finally:
        _CONFINES.reset(token)


def check_confined(path: FilePath, *, writing: bool = False) -> None:
    """Refuse a path that `confined_to` rules out, whether it leaves by its own steps or by a link."""
    if (confines := _CONFINES.get()) is None:
        return
    # As written first: on Windows, following the links of a network path already calls its host.
    for spell in (os.path.abspath, os.path.realpath):
        if "\0" in str(path) or not any(Path(spell(path)).is_relative_to(root) for root in confines[writing]):
            raise InputError(Notice("outside-folder", source=str(path)))


@contextmanager
def reading(path: FilePath) -> Iterator[None]:
    """Report an operating-system error inside the block as an `InputError` that names `path`."""
    check_confined(path)
    try:
        yield
    except OSError as error:
        fault = Notice("unreadable-file.system", source=str(path), reason=reason_for(error))
        raise InputError(fault) from error


def sha256_of(path: FilePath) -> str:
    """That of a folder is taken over the lines `HASH  NAME` of all its files, sorted by name."""
    if Path(path).is_dir():
        names = sorted(file.relative_to(path).as_posix() for file in Path(path).rglob("*") if file.is_file())
        listing = "".join(f"{sha256_of(Path(path, name))}  {name}\n" for name in names)
        return hashlib.sha256(os.fsencode(listing)).hexdigest()
    with reading(path), Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def atomic_output(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> Iterator[Path]:
    """Yield a temporary file that takes the place of `path` if the block ends without an error.

    The temporary file has the suffix of `path`. Writing over one of `inputs`, by any name, is refused.
    """
    check_confined(path, writing=True)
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
        raise _unwritable(path, reason_for(error)) from error
    finally:
        if temporary is not None:
            with suppress(OSError):
                temporary.unlink()


def check_writable(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse now what `atomic_output` would refuse later, before other files have been written."""
    check_confined(path, writing=True)
    target = Path(os.path.realpath(path))
    try:
        _check_target(path, target, inputs)
        with scratch_file(target.parent):
            pass
    except OSError as error:
        raise _unwritable(path, reason_for(error)) from error


def accepts_files(folder: FilePath) -> bool:
    with suppress(OSError), scratch_file(folder):
        return True
    return False


@contextmanager
def scratch_file(folder: FilePath) -> Iterator[IO[bytes]]:
    """A new file that is deleted after the block."""
    # Where Windows denies writing, `tempfile` tries two billion other names before it gives up.
    path = Path(folder, f".{secrets.token_hex(8)}")
    file = path.open("xb+")
    try:
        with file:
            yield file
    finally:
        path.unlink(missing_ok=True)


def _check_target(path: FilePath, target: Path, inputs: Iterable[FilePath]) -> None:
    if not target.parent.is_dir():
        raise _unwritable(path, Message("system.no-folder", folder=Path(path).parent))
    if not Path(path).exists():
        return
    if not target.is_file():
        raise _unwritable(path, Message("system.folder" if target.is_dir() else "system.special-file"))
    for source in inputs:
        if Path(source).exists() and target.samefile(source):
            raise InputError(Notice("output-is-input.file", source=str(path), input=source))
    if not os.access(target, os.W_OK):
        raise _unwritable(path, Message("system.read-only"))
    try:
        target.open("rb+").close()
    except PermissionError as error:
        raise _unwritable(path, Message("system.in-use")) from error


def _unwritable(path: FilePath, reason: str) -> InputError:
    return InputError(Notice("unwritable-file.system", source=str(path), reason=reason))


def reason_for(error: OSError) -> str:
    """Why the operating system refused: in our words for the common causes, else in its own."""
    if error.errno in _REASONS:
        return Message(_REASONS[error.errno])
    text = error.strerror or str(error)
    return Message("system.other", detail=text[:1].lower() + text[1:])
