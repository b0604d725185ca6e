"""A design as a workbook, with units, help, choices and the required cells marked."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from rich.cells import cell_len

from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.workbook.cells import as_cell
from fitrules.analysis.converter.workbook.fields import (
    SHEETS,
    DesignField,
    Opener,
    SheetLayout,
    value_in,
    walk,
)
from fitrules.analysis.converter.workbook.records import records, ruleset_of_case, wanted_columns
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.template.form import build_form
from fitrules.authoring.template.workbook import CaseSheets, add_header, add_row
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message, worded
from fitrules.core.cases.casefile import CaseFile
from fitrules.io.fields import WantedColumn
from fitrules.io.inputs_sheet import spellings
from fitrules.io.names import HeaderNames
from fitrules.io.writer import sheet_title, text_cell

_SECTION, _REQUIRED = PatternFill("solid", fgColor="DDEBF7"), PatternFill("solid", fgColor="FFF2CC")
_INVENTED = Font(name="Calibri", size=11, italic=True, color="C55A11")
_BOLD, _FAINT = Font(name="Calibri", size=11, bold=True), Font(name="Calibri", size=9, color="7F7F7F")
_LONGEST_LIST, _MOST_ROWS, _HEADER_ROW = 255, 2**20 - 1, 2
_GUIDE = (
    "design-book.how-to-run",
    "design-book.how-columns",
    "design-book.how-required",
    "design-book.how-units",
    "design-book.how-profiles",
    "design-book.how-cases",
    "design-book.how-rows",
)


def write_workbook(
    path: Path, open_ruleset: Opener, content: dict[str, Any], invented: Collection[str], lang: str
) -> None:
    """`content` has its tables and cases in it, and is used up. `invented` are addresses to mark."""
    writer = _Writer(open_ruleset, invented, lang)
    forms = {key: writer.book.create_sheet(worded(Message(name), lang)) for key, name in SHEETS.items()}
    chosen = any(stage.get("columns") for stage in content["stages"])
    for layout, record in records(open_ruleset, content):
        writer.move_to_sheets(layout, record, keeps_headers=chosen)
    content["format_version"] = 1
    for key, sheet in forms.items():
        layout = SheetLayout(key, open_ruleset, content["stages"] if key == "profiles" else ())
        writer.form(sheet, layout, content.get(key, []) if key else [content])
    writer.finish()
    writer.book.save(path)


class _Writer:
    def __init__(self, open_ruleset: Opener, invented: Collection[str], lang: str) -> None:
        self.open_ruleset, self.invented, self.lang = open_ruleset, invented, lang
        self.book: Any = Workbook()
        self.book.remove(self.book.worksheets[0])
        self.help = self.book.create_sheet(self._word("workbook.help"))
        self._cases = 0

    def _word(self, key: str, **arguments: Any) -> str:
        return worded(Message(key, **arguments), self.lang)

    def move_to_sheets(self, layout: SheetLayout, record: dict[str, Any], *, keeps_headers: bool) -> None:
        for steps, holder, _ in walk(schema_of(layout.sheet), record):
            before = len(self.book.worksheets)
            if "table" in holder:
                wanted = wanted_columns(layout, record, steps)
                is_named = keeps_headers or holder.keys() & {"columns", "ignore"}
                fields = {one.steps: one for one in layout.fields(record)}
                title = worded(fields[*steps, "sheet"].section, self.lang) or record["name"]
                holder["sheet"] = self._table(title, holder.pop("table"), () if is_named else wanted)
            if isinstance(case := holder.get("case"), Mapping):
                ruleset = ruleset_of_case(self.open_ruleset, case, layout.rulesets(record, steps))
                holder["case"] = self._case(ruleset, case)
            if _address(layout, record, steps) in self.invented:
                for sheet in self.book.worksheets[before:]:
                    sheet.sheet_properties.tabColor = _INVENTED.color

    def _table(self, name: str, table: Mapping[str, list[Any]], wanted: Sequence[WantedColumn]) -> str:
        if max(map(len, table.values())) > _MOST_ROWS:
            raise InputError(Notice("too-large.design-table", where=name, rows=_MOST_ROWS))
        reserved = (*SHEETS.values(), "workbook.help", "workbook.choices")
        taken = [*self.book.sheetnames, *(word for key in reserved for word in spellings(key))]
        sheet = self.book.create_sheet(sheet_title(name, taken))
        names = HeaderNames(wanted)
        headers = [self._column_header(header, names) for header in table]
        add_header(sheet, headers, [max(cell_len(header) + 3, 12) for header in headers])
        for row in zip(*table.values(), strict=True):
            sheet.append(row)
        return str(sheet.title)

    def _column_header(self, header: str, names: HeaderNames) -> str:
        """With its unit, and in the reader's language where that reads back as the same column."""
        column = next((one for one in names.fields if one.name == header), None)
        if column is None:
            return header
        unit = f" ({column.unit})" if column.unit not in ("", "1") else ""
        term = header if self.lang == "en" else column.labels.get(self.lang, header)
        heading = names.read(term + unit)
        return term + unit if heading and heading.fields == (column,) else header + unit

    def _case(self, ruleset: Ruleset, case: Mapping[str, Any]) -> str:
        self._cases += 1
        form = build_form(ruleset, case=CaseFile(case))
        sheets = CaseSheets(
            form, self.lang, self.book, self._word("design-book.case", number=self._cases) + " "
        )
        derived = {plan_of(ruleset).entities.axis, *plan_of(ruleset).document["roles"].values()}
        first = len(self.book.worksheets)
        for table in form.tables:
            if table.level is None:
                sheets.inputs(table, case.get("ruleset", ""), case.get("description", ""))
            elif table.rows or table.level not in derived:
                sheets.entity(table, table.level)
        return str(self.book.worksheets[first].title)

    def form(self, sheet: Any, layout: SheetLayout, rows: Sequence[Mapping[str, Any]]) -> None:
        """A list gets a spare column, for one more of its kind."""
        columns = [*rows, {}] if layout.sheet else rows
        numbers = [f" {number}" if layout.sheet else "" for number in range(1, len(columns) + 1)]
        headers = [self._word("design-book.item"), self._word("workbook.unit")]
        headers += [self._word("workbook.value") + number for number in numbers]
        headers += [self._word("template.help"), self._word("design-book.key")]
        widths = [42, 8, *[32] * len(columns), 70, 36]
        banner = "design-book.invented" if self.invented else "design-book.banner"
        text_cell(sheet["A1"], self._word(banner)).font = _INVENTED if self.invented else _FAINT
        add_header(sheet, headers, widths, _HEADER_ROW)
        sheet.freeze_panes = f"C{_HEADER_ROW + 1}"
        section = ""
        for one in _shown(layout, rows):
            if one.section != section:
                section = one.section
                for cell in add_row(sheet, [worded(section, self.lang), *[None] * len(widths[1:])], widths):
                    cell.font, cell.fill = _BOLD, _SECTION
            self._row(sheet, layout, one, columns, widths)

    def _row(
        self,
        sheet: Any,
        layout: SheetLayout,
        one: DesignField,
        columns: Sequence[Mapping[str, Any]],
        widths: list[int],
    ) -> None:
        lang = self.lang
        values = [as_cell(one, value_in(record, one.steps), lang) for record in columns]
        blank = (
            "" if one.default is None else Message("template.if-blank", value=as_cell(one, one.default, lang))
        )
        terms = Message("design-book.several") if one.kind in ("numbers", "texts", "pairs", "list") else ""
        advice = worded(Joined([one.help, terms, blank], "sentences"), lang)
        label = worded(one.label, lang) + " *" * one.required
        unit = self._word("workbook.years") if one.unit == "years" else one.unit
        cells = add_row(sheet, [label, unit, *values, advice, one.key], widths)
        cells[-1].font = _FAINT
        for cell, record in zip(cells[2:-2], columns, strict=True):
            cell.number_format = "General" if one.kind in ("number", "integer", "numbers", "any") else "@"
            if one.required and record:
                cell.fill = _REQUIRED
            if _address(layout, record, one.steps) in self.invented:
                cell.font = _INVENTED
        choices = [
            as_cell(one, key, lang) for key in ((True, False) if one.kind == "boolean" else one.choices)
        ]
        listed = ",".join(map(str, choices))
        if (
            choices
            and one.kind != "list"
            and listed.count(",") < len(choices)
            and len(listed) <= _LONGEST_LIST
        ):
            rule = DataValidation(type="list", formula1=f'"{listed}"', allow_blank=True, errorStyle="warning")
            rule.showErrorMessage, rule.error = True, self._word("template.keep")
            rule.add(f"C{cells[0].row}:{get_column_letter(len(columns) + 2)}{cells[0].row}")
            sheet.add_data_validation(rule)

    def finish(self) -> None:
        keys = ("design-book.invented-help", *_GUIDE) if self.invented else _GUIDE
        for number, key in enumerate(keys, 1):
            cell = text_cell(self.help.cell(number, 1), self._word(key))
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            self.help.row_dimensions[number].height = 15 * (cell_len(cell.value) // 110 + 1) + 10
        self.help.column_dimensions["A"].width = 120
        for name in (self.help.title, self._word("workbook.choices")):
            if name in self.book.sheetnames:
                self.book.move_sheet(name, len(self.book.sheetnames))
        self.book.active = 0
        for sheet in self.book.worksheets:
            sheet.sheet_view.tabSelected = sheet is self.book.active
            sheet.page_setup.orientation = "landscape"


def _address(layout: SheetLayout, record: Mapping[str, Any], steps: Sequence[str]) -> str:
    return ".".join([f"{layout.sheet}[{record.get('name')}]", *steps] if layout.sheet else steps)


def _shown(layout: SheetLayout, rows: Sequence[Mapping[str, Any]]) -> list[DesignField]:
    """The rows that any record is offered or fills, by section."""
    found: dict[str, dict[str, DesignField]] = {}
    for record in rows or [{}]:
        for one in layout.fields(record):
            section = found.setdefault(one.section, {})
            if one.offered or value_in(record, one.steps) is not None:
                section.setdefault(one.key, one)
    return [one for section in found.values() for one in section.values()]
