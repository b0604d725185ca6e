"""A table file as it was read. The user clicks to choose the header, columns, units and rows."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from nicegui import events, ui

from fitrules.base.language import Message, Translated
from fitrules.base.text import fold
from fitrules.io.fields import WantedColumn
from fitrules.io.units import ANY_UNIT
from fitrules.present.phrases import unit_name
from fitrules.web.mappings import keep_mapping, kept_mapping
from fitrules.web.table_preview import Options, Preview, Reading, preview
from fitrules.web.widgets.frame import Tab, clickable

_CLICKED_CELL = """(event) => {
  const cell = event.target.closest('td');
  if (cell) emit({ row: cell.parentNode.sectionRowIndex + 1, column: cell.cellIndex - 1 });
}"""
_ENCODINGS = ("utf-8", "gb18030", "big5", "utf-16", "cp1252", "shift_jis")
_ROW_CHOICES = {
    "header_row": "web.as-header-row",
    "first_row": "web.as-first-row",
    "last_row": "web.as-last-row",
}
_ROW_LABELS = {"header_row": "web.header-row", "first_row": "web.first-row", "last_row": "web.last-row"}
_LONGEST_CELL = 60


async def read_table_dialog(
    tab: Tab,
    file: str,
    fields: Sequence[WantedColumn],
    read: Callable[[Options], Reading],
    *,
    use: str,
    options: Options | None = None,
) -> tuple[Reading, Options] | None:
    """The reading that the user accepted with its `ReadOptions`, or None. `read` runs in the background.

    The mapping is kept under `use`, and offered for the next file with the same headers.
    """
    reader = _Reader(tab, file, fields, read, dict(options or {}))
    await reader.start(use)
    if not await reader.box.answer() or not reader.shown.reading:
        return None
    headers = reader.shown.rows[reader.shown.header_row - 1] if reader.shown.header_row else ()
    await tab.attempt(lambda: keep_mapping(tab.workspace, use, headers, reader.options))
    return reader.shown.reading, reader.options


class _Reader:
    def __init__(
        self,
        tab: Tab,
        file: str,
        fields: Sequence[WantedColumn],
        read: Callable[[Options], Reading],
        options: Options,
    ) -> None:
        self.tab, self.file, self.read, self.options = tab, file, read, options
        self.fields = {field.name: field for field in fields}
        self.shown, self.is_recalled = Preview(), False
        with tab.dialog(Message("web.reading-file", file=file), "full") as self.box:
            self.controls = ui.element().classes("bar wrap")
            self.table = ui.element().classes("preview")
            self.remarks = ui.element().classes("remarks")
            with self.box.actions:
                self.count = ui.label().classes("grow muted")
                tab.button("web.cancel", lambda: self.box.close())
                self.accept = tab.button("web.use-table", lambda: self.box.close(True), main=True)

    async def start(self, use: str) -> None:
        await self._look()
        kept = await self.tab.attempt(lambda: kept_mapping(self.tab.workspace, use, self.shown.rows))
        if kept and kept[0] and not self.options:
            row = kept[0] if kept[0] != self.shown.header_row else None
            self.is_recalled = bool(kept[1]) or row is not None
            if self.is_recalled:
                return await self._set(**kept[1], header_row=row)
        return self._draw()

    async def _look(self) -> None:
        self.accept.disable()
        options, fields = self.options, [*self.fields.values()]
        shown = await self.tab.attempt(lambda: preview(self.file, fields, options, self.read))
        if options is self.options:
            self.shown = shown or Preview()

    async def _set(self, **changes: Any) -> None:
        options = {name: value for name, value in (self.options | changes).items() if value or value == 0}
        self.options = options
        await self._look()
        if options is self.options:
            self._draw()

    def _draw(self) -> None:
        if self.table.is_deleted:
            return
        tab, shown = self.tab, self.shown
        with self.controls.clear():
            self._draw_controls()
        with self.table.clear(), ui.element("table"):
            with ui.element("thead"), ui.element("tr"):
                with ui.element("th"):
                    ui.label(tab.say("web.read-as"))
                for position in range(len(shown.places)):
                    with ui.element("th"):
                        self._draw_mapping(position)
            ui.html(self._body(), sanitize=False, tag="tbody").on(
                "click", self._offer, js_handler=_CLICKED_CELL
            )
        with self.remarks.clear():
            if self.is_recalled:
                ui.label(tab.say("web.mapping-recalled")).classes("notice note")
            tab.notices(shown.faults, "error")
            tab.notices(shown.reading.notices if shown.reading else ())
        record = shown.reading.record if shown.reading and shown.reading.is_whole else None
        self.count.text = tab.say("web.rows-read", count=record.rows_used) if record else ""
        self.accept.enabled = shown.reading is not None

    def _draw_controls(self) -> None:
        say, options = self.tab.say, self.options

        def select(name: str, label: str, choices: Sequence[str], value: Any) -> None:
            control = ui.select(list(choices), label=say(label), value=value if value in choices else None)
            control.on_value_change(lambda event: self._set(**{name: event.value}))
            control.props("outlined dense options-dense stack-label" + " clearable" * (name != "sheet"))

        if self.shown.sheets:
            select("sheet", "web.sheet", self.shown.sheets, self.shown.sheet)
        elif self.shown.is_numbered:
            select("encoding", "web.encoding", _ENCODINGS, options.get("encoding"))
        select("decimal", "web.decimal", (".", ","), options.get("decimal"))
        for name, label in _ROW_LABELS.items() if self.shown.is_numbered else ():
            found = self.shown.header_row if name == "header_row" else None
            control = ui.number(say(label), value=options.get(name, found), min=0, precision=0)
            control.on_value_change(partial(self._take_number, name)).props(
                "outlined dense stack-label debounce=600"
            )
        ui.label(say("web.only-rows-where")).classes("where")
        for rule in options.get("where", ()):
            others = [other for other in options["where"] if other != rule]
            with clickable("chip filter", partial(self._set, where=others)):
                ui.label(rule.replace("!=", " ≠ ", 1) if "!=" in rule else rule.replace("=", " = ", 1))
                ui.icon("close")
        ui.label(say("web.click-cells")).classes("muted grow")

    async def _take_number(self, name: str, event: events.ValueChangeEventArguments[Any]) -> None:
        await self._set(**{name: None if event.value is None else int(event.value)})

    def _draw_mapping(self, position: int) -> None:
        tab, current = self.tab, self.shown.inputs.get(position, "")
        labels = {
            name: tab.word(Translated(field.labels)) if field.labels else name
            for name, field in self.fields.items()
        }
        choices = {"": tab.say("web.ignore-column"), **labels}
        name, at, axis_row = current.partition("@")
        choices.setdefault(current, labels.get(name, name) + at + axis_row)
        is_decided = current or self.shown.headers[position] in self.options.get("ignore", ())
        select = ui.select(choices, value=current if is_decided else None, with_input=True)
        select.classes("mapped" if current else "").props["placeholder"] = tab.say("web.not-read")
        select.props("outlined dense options-dense").props["aria-label"] = self.shown.name_of(position)
        select.on_value_change(lambda event: self._map(position, event.value or "", ""))
        if (field := self.fields.get(name)) and field.numeric and field.unit not in ("", "1"):
            unit = ui.input(
                value=self.shown.units.get(position, ""),
                placeholder="" if field.unit == ANY_UNIT else tab.word(unit_name(field.unit)),
            )
            unit.props("outlined dense debounce=900").props["prefix"] = tab.say("web.unit")
            unit.on_value_change(lambda event: self._map(position, current, (event.value or "").strip()))

    async def _map(self, position: int, input: str, unit: str) -> None:
        shown, name = self.shown, self.shown.name_of(position)
        columns = {
            key: place
            for key, place in self.options.get("columns", {}).items()
            if place != name and key.partition("[")[0] != input
        }
        ignored = [header for header in self.options.get("ignore", ()) if header != shown.headers[position]]
        ignored += [
            shown.headers[at] for at, other in shown.inputs.items() if other == input and at != position
        ]
        if input:
            columns[f"{input}[{unit}]" if unit else input] = name
        else:
            ignored.append(shown.headers[position])
        await self._set(columns=columns, ignore=[*filter(None, ignored)])

    def _body(self) -> str:
        shown, lines = self.shown, []
        for number, row in enumerate(shown.rows, 1):
            cells = [*row, *[""] * len(shown.places)][: len(shown.places) or len(row)]
            kind = (
                "header"
                if number == shown.header_row
                else "used"
                if self._is_used(number, cells)
                else "passed"
            )
            texts = (html.escape(text[:_LONGEST_CELL]) for text in cells)
            marked = (
                f'<td class="{"read" * (at in shown.inputs)}">{text}</td>' for at, text in enumerate(texts)
            )
            lines.append(f'<tr class="{kind}"><td>{number}</td>{"".join(marked)}</tr>')
        return "".join(lines)

    def _is_used(self, number: int, cells: Sequence[str]) -> bool:
        """The reader's record names only the first rows that it passed over, so filters are applied here."""
        record = self.shown.reading and self.shown.reading.record
        if number < self.shown.header_row:
            return False
        if record and self.shown.is_numbered:
            is_passed = any(number in passed.rows for passed in record.passed_over)
            if is_passed or not (record.first_row or 0) <= number <= (record.last_row or 0):
                return False
        rules = [rule.partition("=") for rule in self.options.get("where", ())]
        for header, cell in zip(self.shown.headers, map(fold, cells), strict=False):
            wanted = [fold(value) for name, _, value in rules if name == header]
            if (wanted and cell not in wanted) or any(
                (name, fold(v)) == (f"{header}!", cell) for name, _, v in rules
            ):
                return False
        return True

    def _offer(self, event: events.GenericEventArguments) -> None:
        number, position, shown = event.args["row"], event.args["column"], self.shown
        offers: list[tuple[str, Options]] = []
        row = shown.rows[number - 1]
        if (
            0 <= position < len(row)
            and number > shown.header_row
            and shown.headers[position]
            and row[position]
        ):
            header, value, rules = shown.headers[position], row[position], self.options.get("where", [])
            for key, sign in (("web.keep-rows", "="), ("web.leave-rows", "!=")):
                offers.append(
                    (Message(key, header=header, value=value), {"where": [*rules, header + sign + value]})
                )
        if shown.is_numbered:
            offers += [(Message(key, row=number), {name: number}) for name, key in _ROW_CHOICES.items()]

        async def choose(changes: Options) -> None:
            box.close()
            await self._set(**changes)

        with self.tab.dialog(Message("web.which-rows")) as box:
            for text, changes in offers:
                with clickable("entry", partial(choose, changes)):
                    ui.icon("filter_alt" if "where" in changes else "table_rows")
                    ui.label(self.tab.word(text))
