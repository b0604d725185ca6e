"""The thermal cycles of a series."""

from fitrules.analysis.wearout.cycles import CycleCount
from fitrules.base.language import Message
from fitrules.present.document import Document, Headline, Metric, Paragraph, Table
from fitrules.present.parts.assumptions import more_rows
from fitrules.present.parts.cells import metric
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.series import series_basis
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import number

_LISTED = 20
_RESIDUES = {"half": Message("view.residue-half"), "repeat": Message("view.residue-repeat")}


def summary(result: CycleCount) -> Document:
    cycles = result.table()
    count, swing = cycles["count"].sum(), cycles["swing"].max() if len(cycles) else 0
    metrics = [
        Metric("cycles", Message("view.cycles"), count, number(count, 12), _RESIDUES[result.residue]),
        metric("largest_swing", Message("view.largest-swing"), swing, "K"),
        metric("samples", Message("view.samples"), result.samples, "", 12),
        metric("duration", Message("view.duration"), result.duration, "s"),
    ]
    largest = cycles.nlargest(_LISTED, "swing").itertuples(index=False)
    rows = [[*map(number, values), number(start, 12)] for *values, start in largest]
    headers = [
        Message("view.swing-k"),
        Message("view.mean-c"),
        Message("view.heating-time-s"),
        Message("view.count"),
        Message("view.start-s"),
    ]
    table = Table(headers, rows, "nnnnn", Message("view.largest-cycles"), more_rows(len(cycles), _LISTED))
    return Document(
        [Headline(metrics), Paragraph(series_basis(result)), table, *read_in_brief(result.tables_read)]
    )


def sheets(result: CycleCount, lang: str) -> Sheets:
    return {"cycles": result.table()}
