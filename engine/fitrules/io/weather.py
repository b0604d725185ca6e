"""EnergyPlus weather files, whose columns have fixed places and no header."""

import csv
from pathlib import Path

from fitrules.base.language import Message
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import Unreadable
from fitrules.io.sheet import Sheet
from fitrules.io.source import file_error

_MAX_BYTES = 256 << 20
_PREAMBLE = 8
# By position, each header with the code that stands for a missing reading.
_COLUMNS = {
    0: ("Year", ""),
    1: ("Month", ""),
    2: ("Day", ""),
    3: ("Hour", ""),
    4: ("Minute", ""),
    6: ("Temperature (°C)", "99.9"),
    8: ("Relative humidity (%)", "999"),
}


def is_epw(path: Path) -> bool:
    with path.open("rb") as file:
        lines = [file.readline(1 << 16).upper() for _ in range(_PREAMBLE)]
    return b"LOCATION," in lines[0][:12] and lines[-1].startswith(b"DATA PERIODS,")


def open_epw(path: Path) -> Sheet:
    if path.stat().st_size > _MAX_BYTES:
        raise file_error(path, "too-large.text", limit=_MAX_BYTES / 2**30)
    sheet = Sheet(origin=Origin(str(path)), delimiter=",")
    sheet.cells[_PREAMBLE] = {at: header for at, (header, _) in _COLUMNS.items()}
    lines = path.read_bytes().splitlines()[_PREAMBLE:]
    for number, row in enumerate(
        csv.reader((line.decode("latin-1") for line in lines), quoting=csv.QUOTE_NONE), _PREAMBLE + 1
    ):
        if cells := {at: row[at].strip() for at in _COLUMNS if at < len(row) and row[at].strip()}:
            sheet.cells[number] = {
                at: Unreadable(Message("cell.missing-reading", code=text))
                if text == _COLUMNS[at][1]
                else text
                for at, text in cells.items()
            }
    return sheet.finished()
