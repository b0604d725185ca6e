"""A small set of fields, and files made from rows."""

import numpy as np
import openpyxl
import pytest

from fitrules.base.errors import InputError
from fitrules.base.language import front_end
from fitrules.io.fields import WantedColumn
from fitrules.io.reader import read_table

FIELDS = [
    WantedColumn("name", "text", labels={"en": "Name", "zh": "名称"}),
    WantedColumn("quantity", "integer", aliases=["Qty", "数量"]),
    WantedColumn("power", unit="W", labels={"en": "Power loss", "zh": "功率"}, per_phase=True),
    WantedColumn(
        "ambient_temp", unit="°C", labels={"en": "Ambient temperature", "zh": "环境温度"}, per_phase=True
    ),
    WantedColumn("cycle_swing", unit="K", symbol="ΔT"),
    WantedColumn("cycle_hours", unit="h"),
    WantedColumn("cycles_per_year", labels={"en": "Cycles a year", "zh": "循环次数"}),
    WantedColumn("humidity", unit="%", labels={"en": "Relative humidity", "zh": "相对湿度"}),
    WantedColumn("capability", symbol="D"),
    WantedColumn("supplier_maturity"),
    WantedColumn("powered", "boolean", labels={"en": "Powered", "zh": "开/关"}),
    WantedColumn("kind", "choice"),
]
SERIES = [
    WantedColumn("time", "time", required=True),
    WantedColumn("junction_temp", unit="°C", required=True),
]


def text_file(folder, text, encoding="utf-8", name="table.csv"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def workbook(folder, rows, *, merge=(), formats=None, change=None, name="table.xlsx"):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in rows:
        book.active.append(row)
    for span in merge:
        book.active.merge_cells(span)
    for address, pattern in (formats or {}).items():
        book.active[address].number_format = pattern
    if change:
        change(book)
    book.save(folder / name)
    return folder / name


def plain(rows):
    """The columns as lists, with None for a blank number."""
    return {
        key: [None if np.isnan(value) else value for value in column.tolist()]
        if isinstance(column, np.ndarray)
        else list(column)
        for key, column in rows.columns.items()
    }


def read(source, fields=FIELDS, **options):
    return plain(read_table(source, fields, **options))


def refusal(source, fields=FIELDS, **options):
    with front_end("cli"), pytest.raises(InputError) as caught:
        read_table(source, fields, **options)
    return str(caught.value)


def told(source, fields=FIELDS, **options):
    with front_end("cli"):
        return [notice.message for notice in read_table(source, fields, **options).notices]
