"""A case inside a design's workbook: the sheets of an ordinary case, with one prefix before their names."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fitrules.analysis.converter.workbook.fields import Opener
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import sha256_of
from fitrules.base.text import fold
from fitrules.core.cases.casefile import CaseFile
from fitrules.io.entities import request_for, sheet_names
from fitrules.io.inputs_sheet import case_settings, inputs_source, is_inputs_sheet
from fitrules.io.reader import ReadRows, read_source
from fitrules.io.workbook import Workbook


def read_case(
    book: Workbook, title: str, open_ruleset: Opener, named: Sequence[Ruleset]
) -> tuple[CaseFile, list[str]]:
    """The case whose common inputs are on the sheet `title`, and the names of all its sheets."""
    sheet, digest = book.sheet(title), sha256_of(book.path)
    prefix = next((title[:cut] for cut in range(len(title)) if is_inputs_sheet(title[cut:])), f"{title} ")
    content: dict[str, Any] = case_settings(sheet)
    if "ruleset" not in content and not named:
        raise InputError(Notice("no-ruleset.case", source=sheet.origin.locate()))
    plan = plan_of(open_ruleset(content["ruleset"]) if "ruleset" in content else named[0])

    def read(source: Any, level: str | None, given: Sequence[str]) -> ReadRows:
        rows = read_source(source, request_for(plan, level, {}, given), {})
        return replace(rows, origin=replace(rows.origin, sha256=digest))

    if source := inputs_source(sheet, request_for(plan, None, {}).header_names):
        content["inputs"] = read(source, None, ())
    common, used = list(content["inputs"].columns) if source else [], [title]
    for entity in plan.entities.names:
        spelt = {fold(f"{prefix}{name}"[:31]) for name in sheet_names(plan, entity)}
        names = [name for name in book.names if fold(name) in spelt]
        if len(names) > 1:
            twice = Notice("ambiguous-sheet.twice", names=map(repr, names), entity=entity)
            raise InputError(replace(twice, source=str(book.path)))
        used += names
        if names and (table := book.sheet(names[0])).cells and (rows := read(table, entity, common)).count:
            content[entity] = rows
    return CaseFile(content, replace(sheet.origin, sheet="", sha256=digest)), used
