"""Workbooks of any format, and the choice among their sheets."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from fitrules.base.text import fold, suggestion
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import some
from fitrules.io.sheet import Sheet
from fitrules.io.source import OLD_OFFICE, Score, file_error, understood

MAX_UNPACKED_BYTES = 256 << 20


class _Book(Protocol):
    visible: dict[str, bool]
    """Every sheet by name, and whether it shows."""

    def fill(self, name: str, sheet: Sheet) -> Sheet: ...


class Workbook:
    """An open workbook, whose sheets are read when they are asked for."""

    def __init__(self, path: Path, book: _Book) -> None:
        self.path, self._book = path, book
        self.names = list(book.visible)
        self.visible = [name for name, shows in book.visible.items() if shows]

    def sheet(self, name: str) -> Sheet:
        found = [name] if name in self.names else [title for title in self.names if fold(title) == fold(name)]
        if len(found) != 1:
            raise file_error(self.path, "missing-sheet", name=name, hint=suggestion(name, self.names))
        with understood(self.path, "damaged-file.workbook"):
            return self._book.fill(found[0], Sheet(origin=Origin(str(self.path), found[0])))

    def best_sheet(self, score: Score, likely: Sequence[str]) -> Sheet:
        """The one visible sheet that has a `likely` name, or else that holds the wanted columns."""
        named = [name for name in self.visible if fold(name) in map(fold, likely)]
        sheets = [sheet for sheet in map(self.sheet, named or self.visible) if sheet.cells]
        if not sheets:
            raise file_error(self.path, "empty-file.workbook")
        scores = [score(sheet.head) for sheet in sheets]
        rivals = [
            sheet for sheet, count in zip(sheets, scores, strict=True) if count * 2 > max(scores)
        ] or sheets
        if len(rivals) > 1:
            names = some([repr(sheet.origin.sheet) for sheet in rivals])
            raise file_error(self.path, "ambiguous-sheet", names=names)
        return rivals[0]


@contextmanager
def open_workbook(path: Path) -> Iterator[Workbook]:
    with path.open("rb") as file:
        if file.read(len(OLD_OFFICE)) == OLD_OFFICE:
            yield Workbook(path, _old_book(path))
            return
        with understood(path, "damaged-file.workbook"):
            book = _zipped_book(path, zipfile.ZipFile(file))
        yield Workbook(path, book)


def _old_book(path: Path) -> _Book:
    from fitrules.io.xls import XlsBook

    _check_size(path, path.stat().st_size)
    with understood(path, "unknown-format.old-workbook"):
        return XlsBook(path.read_bytes())


def _zipped_book(path: Path, archive: zipfile.ZipFile) -> _Book:
    from fitrules.io.ods import OdsBook
    from fitrules.io.xlsx import XlsxBook

    # The sizes can be trusted: zipfile reads no further than they say.
    _check_size(path, sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" in archive.namelist():
        return XlsxBook(archive)
    if "content.xml" in archive.namelist():
        return OdsBook(archive)
    raise file_error(path, "unknown-format.not-workbook")


def _check_size(path: Path, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise file_error(path, "too-large.workbook", size=size / 2**20, limit=MAX_UNPACKED_BYTES >> 20)
