"""A form as a workbook, with drop-down choices and help."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from rich.cells import cell_len

from fitrules.authoring.template.form import Form, FormTable
from fitrules.authoring.template.texts import FormTexts
from fitrules.base import about
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import Message, worded
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.rules.plan import Item
from fitrules.io.entities import unit_text
from fitrules.io.inputs_sheet import about_row
from fitrules.io.leftovers import EXAMPLE_COLUMN, fingerprint
from fitrules.io.writer import sheet_title, text_cell

_PREPARED_ROWS = 5000
_PLAIN = "E7E6E6"
_GROUP_COLOURS = ("DDEBF7", "FFF2CC", "E2EFDA", "FCE4D6")
_LONGEST_PROMPT, _LONGEST_TITLE = 255, 32
_WRAPPED = Alignment(wrap_text=True, horizontal="left", vertical="top")
_RULED = Border(bottom=Side("thin", color="BFBFBF"))
_BOLD = Font(name="Calibri", size=11, bold=True)
_REQUIRED = Font(name="Calibri", size=11, bold=True, color="C00000", underline="single")


def write_workbook(path: Path, form: Form, ref: str, lang: str) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    writer = CaseSheets(form, lang, book)
    for table in form.tables:
        if table.level is None:
            writer.inputs(table, ref, form.description)
        else:
            writer.entity(table, table.level)
    writer.finish(ref)
    writer.book.save(path)


class CaseSheets:
    """Adds a case to `book`. With a `prefix` before the names of their sheets, it can hold several."""

    def __init__(self, form: Form, lang: str, book: Any, prefix: str = "") -> None:
        self.form, self.plan, self.lang, self.book = form, form.plan, lang, book
        self.words = FormTexts(form, lang, prefix)
        title = self._word("workbook.choices")
        self._choices = book[title] if title in book.sheetnames else book.create_sheet(title)
        self._ranges: dict[str, str] = {}
        self._last_choice = self._choices.max_row
        self._examples: list[str] = []
        headers = ["template.input", "template.choice", "template.meaning", "template.also"]
        add_header(self._choices, list(map(self._word, headers)), (28, 40, 60, 60))

    def _word(self, key: str, **arguments: Any) -> str:
        return worded(Message(key, **arguments), self.lang)

    def inputs(self, table: FormTable, ref: str, description: str = "") -> None:
        word, lang = self._word, self.lang
        sheet = self.book.create_sheet(self.words.prefix + word("workbook.inputs"))
        widths = (34, 34, 9, 90)
        headers = ["template.input", "workbook.value", "workbook.unit", "template.help"]
        add_header(sheet, list(map(word, headers)), widths)
        add_row(sheet, [word("workbook.ruleset"), ref, None, word("template.about-ruleset")], widths)
        version = [word("workbook.format-version"), FORMAT_VERSION, None, word("template.about-format")]
        add_row(sheet, version, widths)
        if description:
            add_row(sheet, [word("workbook.description"), description, None, None], widths)
        for (key, item), colour in zip(table.columns.items(), self._colours(table), strict=True):
            assert item is not None
            name = self.words.header(None, key, item, with_unit=False)
            value = self.words.cell(item, table.rows[0].get(key))
            first, cell, *_ = add_row(
                sheet, [name, value, unit_text(item, lang), self.words.help(None, key, item)], widths
            )
            first.fill = PatternFill("solid", fgColor=colour)
            cell.number_format = _number_format(item)
            if item.key in self.form.required:
                first.font = _REQUIRED
            self._validate(sheet, cell.coordinate, None, key, item)
        for name, key in () if self.words.prefix else about.LABELS.items():
            row = [worded(about_row(key), lang), self.form.about.get(name), None]
            add_row(sheet, [*row, word("template.about-title-block")], widths)[1].number_format = "@"
        # Beside tables, the few common choices of an example may well be the user's too.
        if self.form.is_example and not any(other.level and other.rows for other in self.form.tables):
            values = (self.words.cell(item, table.rows[0].get(key)) for key, item in table.columns.items())
            self._examples.append(fingerprint("", values))

    def entity(self, table: FormTable, entity: str) -> None:
        sheet = self.book.create_sheet(sheet_title(self.words.sheet(entity), self.book.sheetnames))
        headers = [self.words.header(entity, key, item) for key, item in table.columns.items()]
        rows = [
            [self.words.cell(item, row.get(key)) for key, item in table.columns.items()] for row in table.rows
        ]
        widths = [
            min(max(10, cell_len(header), *(cell_len(str(row[at] or "")) for row in rows[:100])) + 3, 50)
            for at, header in enumerate(headers)
        ]
        add_header(sheet, headers, widths)
        for at, ((key, item), colour) in enumerate(
            zip(table.columns.items(), self._colours(table), strict=True), 1
        ):
            letter, text = get_column_letter(at), self.words.help(entity, key, item)
            sheet.cell(1, at).fill = PatternFill("solid", fgColor=colour)
            if item and item.key in self.form.required:
                sheet.cell(1, at).font = _REQUIRED
            sheet.cell(1, at).comment = Comment(text, "fitrules", 30 + 20 * _lines(text, 55), 420)
            sheet.column_dimensions[letter].number_format = _number_format(item)
            for number, row in enumerate(rows, 2):
                text_cell(sheet.cell(number, at), row[at - 1]).number_format = _number_format(item)
            self._validate(sheet, f"{letter}2:{letter}{_PREPARED_ROWS + len(rows)}", entity, key, item)
        at = list(table.columns).index(NAME)
        # A standard profile may well be kept under a new name; an invented company may not.
        kept = rows if entity == self.plan.entities.axis else (row[:at] + row[at + 1 :] for row in rows)
        self._examples += [fingerprint(entity, row) for row in kept if self.form.is_example]
        sheet.freeze_panes = sheet.cell(2, at + 2).coordinate

    def finish(self, ref: str) -> None:
        """Add the help, and put it and the choices after the sheets to fill in."""
        sheet = self.book.create_sheet(self._word("workbook.help"))
        introduction = (
            f"{worded(self.plan.document['title'], self.lang)} ({ref})",
            *map(
                self._word,
                (
                    "template.how-to-run",
                    "template.how-to-fill",
                    "template.red",
                    "template.colours",
                    "template.common",
                ),
            ),
        )
        for number, line in enumerate(introduction, 1):
            text_cell(sheet.cell(number, 1), line)
        sheet["A1"].font = _BOLD
        widths = (16, 32, 36, 32, 32, 60, 20)
        headers = ["template.sheet", "template.column", "template.meaning", "template.allowed"]
        headers += ["template.blank", "template.help", "template.source"]
        add_header(sheet, list(map(self._word, headers)), widths, len(introduction) + 2)
        for table in self.form.tables:
            for row in self._help_rows(table):
                add_row(sheet, row, widths)
        for number, mark in enumerate(self._examples, 1):
            text_cell(self._choices.cell(number, EXAMPLE_COLUMN + 1), mark)
        self._choices.column_dimensions[get_column_letter(EXAMPLE_COLUMN + 1)].hidden = True
        self.book.move_sheet(self._choices, len(self.book.sheetnames) - 1)
        self.book.active = 0
        for each in self.book.worksheets:
            each.sheet_view.tabSelected = each is self.book.active
            each.page_setup.orientation = "landscape"

    def _help_rows(self, table: FormTable) -> Iterable[list[Any]]:
        words, level = self.words, table.level
        name = words.sheet(level) if level else self._word("workbook.inputs")
        if level:
            spec = self.plan.entities.specs[level]
            label, text = (worded(spec.get(part), self.lang) for part in ("label", "help"))
            yield [name, None, label, None, None, text, spec.get("source")]
        for key, item in table.columns.items():
            if item is not None:
                about = [
                    words.meaning(item),
                    words.allowed(item),
                    words.if_blank(item),
                    words.advice(level, key, item),
                ]
                about = [worded(text, self.lang) for text in about]
                yield [name, words.header(level, key, item), *about, item.spec.get("source")]

    def _colours(self, table: FormTable) -> list[str]:
        groups = [
            self.form.alternatives.group.get(item.key) if item else None for item in table.columns.values()
        ]
        shared = [group for group, count in Counter(groups).items() if group and count > 1]
        colours = dict(zip(shared, cycle(_GROUP_COLOURS)))
        return [colours.get(group or "", _PLAIN) for group in groups]

    def _validate(self, sheet: Any, cells: str, level: str | None, key: str, item: Item | None) -> None:
        """Offer choices and help. Another value draws only a question: the reader knows more spellings."""
        prompt = self.words.help(level, key, item)
        rule = DataValidation(
            **self._constraint(level, key, item),
            allow_blank=True,
            showInputMessage=True,
            promptTitle=self.words.header(level, key, item)[:_LONGEST_TITLE],
            prompt=prompt if len(prompt) <= _LONGEST_PROMPT else prompt[: _LONGEST_PROMPT - 1] + "…",
            showErrorMessage=True,
            errorStyle="warning",
            error=self._word("template.keep"),
        )
        rule.add(cells)
        sheet.add_data_validation(rule)

    def _constraint(self, level: str | None, key: str, item: Item | None) -> dict[str, Any]:
        if item is None:
            parent = None if key == NAME else self.plan.entities.parent(level or "")
            return self._names_of(parent) if parent else {}
        assert item.field is not None
        match item.type.kind:
            case "boolean":
                return {
                    "type": "list",
                    "formula1": f'"{self._word("workbook.yes")},{self._word("workbook.no")}"',
                }
            case "reference":
                return self._names_of(item.type.domain)
            case "choice" | "list":
                cells = self._choice_range(item)
                return {"type": "list", "formula1": cells} if item.type.kind == "choice" else {}
        limits = item.field.limits
        low, high = (
            limits.get("min", limits.get("above", -1e300)),
            limits.get("max", limits.get("below", 1e300)),
        )
        kind = "whole" if item.field.whole else "decimal"
        if high == 1e300:
            return {"type": kind, "operator": "greaterThanOrEqual", "formula1": str(low)}
        return {"type": kind, "operator": "between", "formula1": str(low), "formula2": str(high)}

    def _names_of(self, entity: str) -> dict[str, Any]:
        table = next((table for table in self.form.tables if table.level == entity), None)
        if table is None:
            return {}
        letter = get_column_letter(list(table.columns).index(NAME) + 1)
        cells = f"${letter}$2:${letter}${_PREPARED_ROWS + len(table.rows)}"
        return {"type": "list", "formula1": f"{quote_sheetname(self.words.sheet(entity))}!{cells}"}

    def _choice_range(self, item: Item) -> str:
        """Where the choices of `item` stand on their sheet, to which they are added when first needed."""
        name, table = self.words.name(item), self.plan.tables[item.type.domain]
        if (key := f"{name} {table.name}") not in self._ranges:
            first = self._last_choice + 1
            # Where a row stands for a group of codes, as with packages, the user looks for each of them.
            codes = not any(word.islower() or word.isdigit() for word in table.keys)
            for word, row in zip(self.words.choices(item), table.rows, strict=True):
                aliases = [alias for alias in (row["key"], *(row.get("aliases") or ())) if alias != word]
                offered = [alias for alias in aliases if codes and "?" not in alias]
                others = ", ".join(alias for alias in aliases if alias not in offered)
                label = self.words.choice_label(row)
                for choice in (word, *offered):
                    cells = [
                        name,
                        choice,
                        None if label == choice else label,
                        others if choice == word else None,
                    ]
                    self._last_choice += 1
                    add_row(self._choices, cells, (28, 40, 60, 60), self._last_choice)
            self._ranges[key] = f"{quote_sheetname(self._choices.title)}!$B${first}:$B${self._last_choice}"
        return self._ranges[key]


def _number_format(item: Item | None) -> str:
    """Text, where a spreadsheet would otherwise turn 1-2 into a date or 007 into 7."""
    return "General" if item is not None and item.type.kind == "number" else "@"


def _lines(text: str, width: int) -> int:
    return sum(max(1, math.ceil(cell_len(line) / width)) for line in text.splitlines()) or 1


def add_header(sheet: Any, headers: Sequence[str], widths: Sequence[int], row: int = 1) -> None:
    for column, (header, width) in enumerate(zip(headers, widths, strict=True), 1):
        cell = text_cell(sheet.cell(row, column), header)
        cell.font, cell.fill = _BOLD, PatternFill("solid", fgColor=_PLAIN)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = f"A{row + 1}"


def add_row(sheet: Any, values: Sequence[Any], widths: Sequence[int], number: int = 0) -> list[Any]:
    """Give the `number` on a long sheet, since openpyxl finds the last row by looking at every cell."""
    number = number or sheet.max_row + 1
    cells = [
        text_cell(sheet.cell(number, at), None if value == "" else value)
        for at, value in enumerate(values, 1)
    ]
    for cell in cells:
        cell.alignment, cell.border = _WRAPPED, _RULED
    lines = max(_lines(str(value or ""), width) for value, width in zip(values, widths, strict=True))
    sheet.row_dimensions[number].height = 15 * lines + 2
    return cells
