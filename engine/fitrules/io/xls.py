"""Workbooks of Excel 97 to 2003."""

from io import StringIO
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from fitrules.base.language import Message
from fitrules.io.cells import Unreadable, is_blank
from fitrules.io.number_formats import BUILT_IN, as_shown
from fitrules.io.sheet import Sheet


class XlsBook:
    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=StringIO()
        )
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def fill(self, name: str, sheet: Sheet) -> Sheet:
        stored = self._book.sheet_by_name(name)
        for index in range(stored.nrows):
            for at, cell in enumerate(stored.row(index)):
                if not is_blank(cell.value):
                    style = self._book.xf_list[cell.xf_index]
                    sheet.cells.setdefault(index + 1, {})[at] = self._value(cell, style.format_key)
                    if self._book.font_list[style.font_index].struck_out:
                        sheet.struck.add(index + 1)
        sheet.hidden = {index + 1 for index, row in stored.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {at for at, column in stored.colinfo_map.items() if column.hidden}
        return sheet.finished(
            [(top + 1, end, left, right - 1) for top, end, left, right in stored.merged_cells]
        )

    def _value(self, cell: Any, code: int) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(
                Message("cell.error-value", error=xlrd.error_text_from_code.get(cell.value, ""))
            )
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            pattern = getattr(self._book.format_map.get(code), "format_str", None) or BUILT_IN.get(code, "")
            return as_shown(cell.value, pattern, MAC_EPOCH if self._book.datemode else WINDOWS_EPOCH)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
