"""From a workbook to the content of a design, with the place of every value."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.workbook.cases import read_case
from fitrules.analysis.converter.workbook.cells import from_cell
from fitrules.analysis.converter.workbook.fields import SHEETS, DesignField, Opener, SheetLayout, put, walk
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import reading
from fitrules.base.language import LANGUAGES, worded
from fitrules.base.text import fold, suggestion
from fitrules.io.cells import CellFault, column_letter, is_unfilled, some, text_of
from fitrules.io.inputs_sheet import HELP_SHEETS, spellings
from fitrules.io.names import bare_unit, name_key
from fitrules.io.reader import file_format
from fitrules.io.sheet import Sheet
from fitrules.io.workbook import Workbook, open_workbook

_HEADERS = {
    "item": "design-book.item",
    "unit": "workbook.unit",
    "value": "workbook.value",
    "help": "template.help",
    "key": "design-book.key",
}
_UNNAMED = {"stages": "stage", "profiles": "profile"}


@dataclass
class Contents:
    content: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    """By address, the cell that holds a value or would hold it."""
    notices: list[Notice] = field(default_factory=list)


def holds_design(path: Path) -> bool:
    with reading(path), open_workbook(path) as book:
        return bool(_named(book, None) and _named(book, "stages"))


def read_workbook(path: Path, open_ruleset: Opener) -> Contents:
    file_format(path)
    with reading(path), open_workbook(path) as book:
        if not _named(book, "stages"):
            raise InputError(Notice("missing-sheet.design", source=str(path), names=some(book.names)))
        reader = _Reader(book, open_ruleset)
        for key in SHEETS:
            reader.read(key)
            if reader.faults:
                raise InputError(reader.faults)
        unread = (name for name in book.visible if fold(name) not in reader.used | HELP_SHEETS)
        if others := [name for name in unread if book.sheet(name).cells]:
            reader.found.notices.append(Notice("ignored-sheets", source=str(path), names=some(others)))
    return reader.found


def _named(book: Workbook, key: str | None) -> list[str]:
    return [name for name in book.names if fold(name) in spellings(SHEETS[key])]


class _Form:
    """A sheet with a row for each key, and a column of values for each record."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        heads = {number: dict(_headers(row)) for number, row in sorted(sheet.cells.items())[:200]}
        self.header = next((at for at, row in heads.items() if {"item", "value"} <= {*row.values()}), 0)
        if not self.header:
            raise InputError(sheet.notice("missing-column.design-header"))
        self.roles = heads[self.header]
        self.rows = [number for number in sorted(sheet.cells) if number > self.header]

    def text(self, row: int, role: str) -> str:
        cells = (self.sheet.cells[row].get(at) for at, own in self.roles.items() if own == role)
        return text_of(next(cells, None))

    def filled(self, column: int) -> dict[int, Any]:
        """By row. A banner merged across the sheet gives no value."""
        cells = {row: self.sheet.row(row).get(column) for row in self.rows}
        banners = {row for row in self.sheet.merged if row in cells and not self.text(row, "key")}
        return {row: cell for row, cell in cells.items() if not is_unfilled(cell) and row not in banners}

    def place(self, row: int | None, column: int) -> str:
        return self.sheet.origin.place(row, column_letter(column))


def _headers(row: dict[int, Any]) -> Iterator[tuple[int, str]]:
    for at, cell in row.items():
        word = fold(text_of(cell).rstrip("0123456789 "))
        yield from ((at, role) for role, key in _HEADERS.items() if word in spellings(key))


class _Reader:
    def __init__(self, book: Workbook, open_ruleset: Opener) -> None:
        self.book, self.open_ruleset, self.found = book, open_ruleset, Contents()
        self.faults: list[Notice] = []
        self.used: set[str] = set()

    def read(self, key: str | None) -> None:
        names, content = _named(self.book, key), self.found.content
        if len(names) > 1:
            twice = Notice("ambiguous-sheet.twice", names=map(repr, names), entity=key or "design")
            raise InputError(replace(twice, source=str(self.book.path)))
        if not names:
            return
        self.used.add(fold(names[0]))
        form = _Form(self.book.sheet(names[0]))
        self.found.places[key or ""] = form.sheet.origin.locate()
        layout = SheetLayout(key, self.open_ruleset, content.get("stages", ()) if key == "profiles" else ())
        columns = self._value_columns(form, layout)
        if key is None and len(columns) > 1:
            self.faults.append(Notice("bad-table.second-design", source=form.place(None, columns[1])))
        for number, column in enumerate(columns, 1):
            record, places = self._record(form, layout, column)
            name = record.get("name", f"{_UNNAMED.get(key or '')} {number}")
            starts = [f"{key}[{name}]", f"{key}[#{number}]"] if key else [""]
            for start in starts:
                self.found.places[start] = form.place(None, column)
                self.found.places |= {f"{start}.{at}".lstrip("."): place for at, place in places.items()}
            if not self.faults:
                self._attach(layout, record, places)
            if key:
                content.setdefault(key, []).append(record)
            else:
                content |= record
        if content.get("format_version", 1) != 1:
            place, version = self.found.places["format_version"], content["format_version"]
            self.faults[:] = [Notice("format-version.ruleset-newer", source=place, version=version)]

    def _value_columns(self, form: _Form, layout: SheetLayout) -> list[int]:
        """Those headed as values, and any other that fills all that a stage, a profile or a part needs."""
        needed = schema_of(layout.sheet).get("required", ["name"])
        rows = [row for row in form.rows if form.text(row, "key") in needed]
        columns = []
        for at in sorted({at for row in form.rows for at in form.sheet.row(row)}):
            role, filled = form.roles.get(at), form.filled(at)
            if filled and (role == "value" or (not role and rows and all(row in filled for row in rows))):
                columns.append(at)
            elif filled and not role:
                self.found.notices.append(Notice("ignored-columns.design", source=form.place(None, at)))
        self.found.notices += form.sheet.column_notices(columns)
        return columns

    def _record(self, form: _Form, layout: SheetLayout, column: int) -> tuple[dict[str, Any], dict[str, str]]:
        """The rulesets that it names are read first, since they say what its other rows mean."""
        filled, record = form.filled(column), dict[str, Any]()
        for row, one in _matched(form, layout, layout.fields({})).items():
            if row in filled and one.steps[-1] in ("device", "ruleset"):
                self._take(form, row, column, one, record)
        fields = layout.fields(record)
        matched, places, seen = _matched(form, layout, fields), {}, set()
        record = {}
        for row in form.rows:
            place, found = form.place(row, column), matched.get(row)
            if found and (row in filled or found.key not in places):
                places[found.key] = place
            if row not in filled:
                continue
            if found is None:
                word = form.text(row, "key") or form.text(row, "item")
                hint = suggestion(word, [name for one in fields for name in (one.key, one.steps[-1])])
                code = "unknown-field.design-row" if word else "bad-cell.design-no-item"
                self.faults.append(Notice(code, source=place, name=word, hint=hint))
            elif found.key in seen:
                self.faults.append(Notice("duplicate.design-row", where=found.key, source=place))
            else:
                seen.add(found.key)
                self._take(form, row, column, found, record)
                if row in form.sheet.hidden | form.sheet.struck:
                    self.found.notices.append(Notice("hidden-rows.design", where=found.key, source=place))
        return record, places

    def _take(self, form: _Form, row: int, column: int, one: DesignField, record: dict[str, Any]) -> None:
        cell, unit = form.sheet.row(row)[column], bare_unit(form.text(row, "unit"))
        try:
            put(record, one.steps, from_cell(one, cell, unit, form.sheet))
        except CellFault as fault:
            notice = Notice(fault.code, str(fault), one.key, form.place(row, column))
            self.faults += [] if notice in self.faults else [notice]

    def _attach(self, layout: SheetLayout, record: dict[str, Any], places: dict[str, str]) -> None:
        """A `sheet` with no `file` is one of this workbook, and so is a `case` that names one."""
        titles = {fold(name): name for name in self.book.names}
        for steps, holder, _ in walk(schema_of(layout.sheet), record):
            if "sheet" in holder and "file" not in holder:
                name, place = holder["sheet"], places[".".join((*steps, "sheet"))]
                if fold(name) not in titles:
                    hint = suggestion(name, self.book.names)
                    self.faults.append(Notice("missing-sheet", source=place, name=name, hint=hint))
                holder["file"] = self.book.path.name
                self.used.add(fold(name))
            if title := titles.get(fold(holder.get("case", ""))):
                named = layout.rulesets(record, steps)
                holder["case"], read = read_case(self.book, title, self.open_ruleset, named)
                self.used |= set(map(fold, read))
            elif "case" in holder and not Path(holder["case"]).suffix:
                name, place = holder["case"], places[".".join((*steps, "case"))]
                hint = suggestion(name, self.book.names)
                self.faults.append(Notice("missing-sheet", source=place, name=name, hint=hint))


def _matched(form: _Form, layout: SheetLayout, fields: list[DesignField]) -> dict[int, DesignField]:
    """A row goes by its key. One that a user has added may go by a name or label that only it can mean."""
    by_key, by_word = {one.key: one for one in fields}, dict[str, list[DesignField]]()
    for one in fields:
        for word in set(map(name_key, (one.steps[-1], *(worded(one.label, lang) for lang in LANGUAGES)))):
            by_word.setdefault(word, []).append(one)
    matched, section = {}, ""
    for row in form.rows:
        key = form.text(row, "key") or form.text(row, "item").rstrip(" *")
        alike = by_word.get(name_key(key), [])
        alike = [one for one in alike if one.offered] or alike
        alike = [one for one in alike if one.section == section] or alike
        holder = next((at for at in layout.open_ended() if key.startswith(".".join(at) + ".")), None)
        if key in by_key:
            matched[row] = by_key[key]
        elif holder:
            matched[row] = DesignField((*holder, key.removeprefix(".".join(holder) + ".")), "any", key)
        elif len(alike) == 1:
            matched[row] = alike[0]
        section = matched[row].section if row in matched and form.text(row, "key") else section
    return matched
