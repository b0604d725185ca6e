"""Rows to edit as in a spreadsheet, with faults on their cells and results beside them."""

import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from nicegui import events, ui
from nicegui.elements.aggrid import AgGrid  # noqa: F401  (makes its script known to the browser)

from fitrules.base.errors import Notice
from fitrules.base.language import LANGUAGES, Joined, worded
from fitrules.base.text import fold
from fitrules.web import limits
from fitrules.web.widgets.fields import FormField
from fitrules.web.widgets.frame import Tab

Row = dict[str, Any]
Marks = Mapping[tuple[int, str], tuple[str, str]]
"""By row and key, the severity (error or warning) and the text. The key "" stands for the whole row."""


class Grid(ui.element, component="grid.js"):
    """Edits `rows` in place, and calls `on_change` after each edit. A blank cell has no key in its row.

    Typing or pasting below the last row adds rows, unless `fixed_rows`. A pasted block whose first line
    names columns, of `fields` or of `others`, goes under those columns.
    """

    def __init__(
        self,
        tab: Tab,
        fields: Sequence[FormField],
        rows: list[Row],
        on_change: Callable[[], Any],
        *,
        others: Sequence[FormField] = (),
        read_only: Collection[str] = (),
        fixed_rows: bool = False,
    ) -> None:
        super().__init__()
        self.fields, self.rows = {field.key: field for field in fields}, rows
        self.cursor: tuple[int, str] | None = None
        self.chosen: list[int] = []
        self._tab, self._on_change, self._others, self._read_only = tab, on_change, others, read_only
        self._fixed_rows = self.props["fixedRows"] = fixed_rows
        self._outcome: tuple[Any, ...] = ({}, [], {})
        self._marks: Marks = {}
        self._pasted: list[list[str]] = []
        self._is_ready = False
        self._wanted: tuple[int, str] | None = None
        self.on("ready", self._start)
        self.on("block", self._take_block)
        self.on("cursor", lambda event: setattr(self, "cursor", (event.args["row"], event.args["key"])))
        self.on("chosen", lambda event: setattr(self, "chosen", event.args["rows"]))

    def add_columns(self, fields: Sequence[FormField]) -> None:
        if new := {field.key: field for field in fields if field.key not in self.fields}:
            self.fields |= new
            self._send_columns()

    def show_faults(
        self, marks: Marks, results: Sequence[tuple[FormField, Sequence[str]]] | None = ()
    ) -> None:
        """Show these faults and no others. `results` are columns to read; clicking one emits `result`.

        With None, those columns stay and are emptied, so that the grid does not jump.
        """
        self._marks = marks
        by_row: dict[str, dict[str, Any]] = {}
        for (row, key), (severity, text) in marks.items():
            by_row.setdefault(str(row), {})[key] = {"severity": severity, "text": self._tab.word(text)}
        columns = [{"key": field.key, "title": self._tab.word(field.title)} for field, _ in results or ()]
        values = {field.key: list(texts) for field, texts in results or ()}
        self._outcome = by_row, self._outcome[1] if results is None else columns, values
        self._call("setOutcome", *self._outcome)

    def about(self, row: int, key: str) -> str:
        """A cell's fault, or else the help of its column."""
        if mark := self._marks.get((row, key)):
            return mark[1]
        field = self.fields.get(key)
        return Joined((field.title, field.help), "places") if field and field.help else ""

    def go_to(self, row: int, key: str) -> None:
        self._wanted = row, key
        self._call("goTo", row, key)

    def refresh(self, start: int = 0, stop: int | None = None) -> None:
        """Show rows that were changed from outside."""
        word, fields = self._tab.word, self.fields
        texts = [
            {key: word(fields[key].shown(value)) for key, value in row.items() if key in fields}
            for row in self.rows[start:stop]
        ]
        self._call("setRows", texts, start, len(self.rows))

    def delete_chosen(self) -> Any:
        gone = set(self.chosen or self.cursor[:1] if self.cursor else self.chosen)
        self.rows[:] = [row for at, row in enumerate(self.rows) if at not in gone]
        self._call("deselect")
        self.refresh()
        return self._on_change()

    def fill_down(self) -> Any:
        """Copy the cell at the cursor into the blank cells below it."""
        if self.cursor and self.cursor[0] < len(self.rows) and self.cursor[1] in self.rows[self.cursor[0]]:
            at, key = self.cursor
            for row in self.rows[at:]:
                row.setdefault(key, self.rows[at][key])
            self.refresh(at)
        return self._on_change()

    def _call(self, method: str, *arguments: Any) -> None:
        if self._is_ready and not self.is_deleted:
            self.run_method(method, *arguments)

    def _start(self) -> None:
        self._is_ready = True
        self._send_columns()
        self.refresh()
        self._call("setOutcome", *self._outcome)
        if self._wanted:
            self._call("goTo", *self._wanted)

    def _send_columns(self) -> None:
        self._call("setColumns", [self._column(field) for field in self.fields.values()])

    def _column(self, field: FormField) -> dict[str, Any]:
        word = self._tab.word
        title, texts = word(field.title), (word(field.shown(row.get(field.key))) for row in self.rows[:30])
        longest = max(_width(title) / 2 + 3, *map(_width, title.split()[:9] if title.isascii() else []), 0)
        return {
            "key": field.key,
            "title": title,
            "help": word(Joined((field.title, field.help), "places")),
            "options": [] if field.type == "list" else [word(text) for text in field.options.values()],
            "blank": word(field.blank),
            "isNumber": field.type in ("number", "integer"),
            "isFixed": field.key in self._read_only,
            "width": round(
                min(220, 26 + 7 * max(8, longest, _width(word(field.blank)), *map(_width, texts)))
            ),
        }

    def _take_block(self, event: events.GenericEventArguments) -> Any:
        self._pasted += event.args["texts"]
        if event.args.get("more"):
            return None
        texts, self._pasted, start = self._pasted, [], min(event.args["row"], len(self.rows))
        fields = [self.fields[key] for key in event.args["keys"]]
        if named := self._named_by(texts[0]) if len(texts) > 1 else None:
            fields, texts = named, texts[1:]
            self.add_columns(named)
        if start + len(texts) > (len(self.rows) if self._fixed_rows else limits.EDITED_ROWS):
            most = len(self.rows) if self._fixed_rows else limits.EDITED_ROWS
            return self._tab.refuse([Notice("over-limit.rows", limit=most)])
        if any(text.strip() for line in texts for text in line[len(fields) :]):
            return self._tab.refuse([Notice("over-limit.columns", count=len(fields))])
        for at, line in enumerate(texts, start):
            if at == len(self.rows):
                self.rows.append({})
            for field, text in zip(fields, line, strict=False):
                if field.key not in self._read_only:
                    put(self.rows[at], field.key, self._value(field, text))
        while not self._fixed_rows and self.rows and not self.rows[-1]:
            self.rows.pop()
        self.refresh(start, start + len(texts))
        return self._on_change()

    def _value(self, field: FormField, text: str) -> Any:
        shown = {self._tab.word(label): key for key, label in field.options.items()}
        if field.type == "list":
            parts = [part.strip() for part in text.replace("；", ";").split(";")]
            return [shown[part] for part in parts] if set(parts) <= shown.keys() else field.parsed(text)
        return shown[text] if text in shown else field.parsed(text)

    def _named_by(self, line: Sequence[str]) -> list[FormField] | None:
        known = {
            fold(worded(name, lang)): field
            for field in (*self._others, *self.fields.values())
            for name in (field.key, field.label, field.title)
            for lang in LANGUAGES
        }
        return [known[fold(text)] for text in line] if all(fold(text) in known for text in line) else None


def put(values: dict[str, Any], key: str, value: Any) -> None:
    """A blank has no key."""
    if value is None:
        values.pop(key, None)
    else:
        values[key] = value


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
