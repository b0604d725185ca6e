"""A table of a design, such as a load profile: which file it is, and how that is read."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from fitrules.analysis.converter.profile import READ_OPTIONS
from fitrules.base.errors import InputError, Notice
from fitrules.io.fields import WantedColumn
from fitrules.io.reader import read_pieces
from fitrules.web.table_preview import Options, Reading
from fitrules.web.widgets.frame import Tab
from fitrules.web.widgets.table_reader import read_table_dialog

TABLE_KEYS = ("file", "table", *READ_OPTIONS)
_ROWS_TRIED = 200_000


async def take_table(
    tab: Tab, holder: dict[str, Any], file: str, fields: Sequence[WantedColumn], use: str
) -> bool:
    """Let the user check how a file is read, and name it in `holder` in place of any other table."""
    options = {key: holder[key] for key in READ_OPTIONS if key in holder and holder.get("file") == file}
    if isinstance(options.get("where"), dict):
        options["where"] = [
            f"{header}={one}"
            for header, value in options["where"].items()
            for one in (value if isinstance(value, list) else [value])
        ]
    read = partial(_first_rows, file, fields)
    if not (
        accepted := await read_table_dialog(tab, file, fields, read, use=f"design/{use}", options=options)
    ):
        return False
    for key in (*TABLE_KEYS, "duration", "case"):
        holder.pop(key, None)
    holder.update(accepted[1], file=file)
    return True


def _first_rows(file: str, fields: Sequence[WantedColumn], options: Options) -> Reading:
    rows, done = next(read_pieces(file, fields, piece_rows=_ROWS_TRIED, **options))
    if not rows.columns:
        raise InputError([Notice("missing-column.none-chosen", source=file), *rows.notices])
    return Reading(None, rows.origin.read, rows.notices, is_whole=done >= 1)
