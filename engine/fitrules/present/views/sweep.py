"""Outputs over a grid of values."""

from collections.abc import Sequence
from typing import Any

from fitrules.analysis.studies.basis import OUTSIDE
from fitrules.analysis.studies.sweep import Sweep
from fitrules.base.language import Joined, Message
from fitrules.present import charts
from fitrules.present.document import Block, Document, Table, apart, run
from fitrules.present.parts.assumptions import more_rows
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.studies import LISTED, basis_blocks, basis_sheet, plot_block, study_report
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import headed, of, typed


def summary(result: Sweep) -> Document:
    blocks: list[Block] = [_table(result)]
    for name, basis in result.bases.items():
        blocks += basis_blocks(basis, owner=name if len(result.bases) > 1 else "")
    return Document([*blocks, *read_in_brief(result.tables_read)])


def report(result: Sweep, command: Sequence[str]) -> Document:
    title = Message("study.sweep")
    return study_report(result, command, title, [*plot_block(result, title), _table(result)], result.bases)


def _table(result: Sweep) -> Table:
    table, names = result.table(), list(result.bases)
    count = len(table) // len(names)
    parts = [table.iloc[at * count : (at + 1) * count].head(LISTED) for at in range(len(names))]
    headers = [headed(quantity.address, quantity.unit) for quantity in result.variables]
    columns = [[*map(typed, parts[0][quantity.address])] for quantity in result.variables]
    for quantity in result.outputs:
        heading = headed(quantity.address, quantity.unit)
        for name, part in zip(names, parts, strict=True):
            headers.append(heading if len(names) == 1 else of(name, heading if result.outputs[1:] else ""))
            cells = zip(part[OUTSIDE], part[quantity.address], strict=True)
            columns.append([run("* " * bool(outside), typed(value)) for outside, value in cells])
    is_marked = any((part[OUTSIDE] != "").any() for part in parts)
    note = apart((more_rows(count, LISTED), Message("view.outside-mark") if is_marked else ""), "\n")
    title = Joined(headed(quantity._label, quantity.unit) for quantity in result.outputs)
    return Table(headers, [*zip(*columns, strict=True)], "n" * len(headers), title, note)


def sheets(result: Sweep, lang: str) -> Sheets:
    return {"sweep": result.table()} | basis_sheet(result, result.bases.values(), lang)


def plot(result: Sweep, contours: Sequence[float] | None, lang: str) -> Any:
    return charts.sweep_plot(result, contours, lang)
