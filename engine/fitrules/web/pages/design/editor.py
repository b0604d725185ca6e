"""The forms of a design, with each fault on its field."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

from nicegui import ui

import fitrules
from fitrules.analysis.converter.schema import schema_of
from fitrules.analysis.converter.workbook import fields as book
from fitrules.analysis.converter.workbook.records import wanted_columns
from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.web.drafts import WorkingCopy
from fitrules.web.pages.case.content import words_in
from fitrules.web.pages.design.content import DesignPart, put_at, records, write_design
from fitrules.web.pages.design.device import import_device_dialog
from fitrules.web.pages.design.layout import SECTIONS, FieldLine, line_of, lines_of
from fitrules.web.pages.design.outcome import DesignOutcome, outcome_of
from fitrules.web.pages.design.tables import TABLE_KEYS, take_table
from fitrules.web.widgets.documents import show_calculation
from fitrules.web.widgets.editor import REPORT, Content, Editor
from fitrules.web.widgets.figures import build_curve, build_shares
from fitrules.web.widgets.files import choose_file
from fitrules.web.widgets.form import Form, field_picker
from fitrules.web.widgets.frame import Tab, clickable
from fitrules.web.workspace import TABLE_SUFFIXES, Offer

_ADD = {"stages": "web.add-stage", "profiles": "web.add-profile", "other_parts": "web.add-part"}
_LISTS = {"stages": "web.stage", "profiles": "view.profile", "other_parts": "web.part"}
_LIST_OF = {"year": "profiles", "parts": "other_parts", "about": None}
_ANY_COOLING = dict.fromkeys(("igbt", "diode", "sink", "igbt_case_to_sink", "diode_case_to_sink"), 0)


class DesignEditor(Editor[DesignOutcome]):
    command = "assess"

    def __init__(self, tab: Tab, draft: WorkingCopy) -> None:
        super().__init__(tab, draft)
        self.offers: Sequence[Offer] = ()
        self.lines: list[FieldLine] = []
        self.forms: dict[tuple[str | None, str], Form] = {}
        self.added: set[str] = set()
        """The fields that stay in sight although they are blank."""
        self._load = cache(tab.workspace.load)

    def load_rulesets(self) -> None:
        self.offers = self.tab.workspace.offers()
        self._lay_out()

    def _layout(self, sheet: str | None) -> book.SheetLayout:
        return book.SheetLayout(
            sheet, self._load, self.draft.content["stages"] if sheet == "profiles" else ()
        )

    def _lay_out(self) -> None:
        with self.tab.workspace.confined():
            rows = records(self.draft.content)
            self.lines = [
                line for s, at, row in rows for line in lines_of(self._layout(s), at, row, self.offers)
            ]

    def sections(self) -> Mapping[str, str]:
        return {key: Message(title) for key, title in SECTIONS.items()}

    def evaluate(self, given: Content | str) -> fitrules.Assessment:
        return fitrules.assess(given, search_path=self.tab.workspace.search_path)

    def write(self, content: Content, path: Path) -> None:
        write_design(self.tab.workspace, content, path, self.tab.lang)

    def compute(self, content: Content) -> DesignOutcome:
        try:
            return outcome_of(self.evaluate(content))
        except InputError as error:
            faults = list(error.problems)
        # What the load lacks would otherwise be told only once the cooling is there.
        if faults[0].code == "missing-thermal":
            try:
                self.evaluate(
                    content | {"stages": [s | {"thermal": _ANY_COOLING} for s in content["stages"]]}
                )
            except FitrulesError as error:
                faults += [fault for fault in error.problems if fault.code == "missing"]
        raise InputError(faults)

    def undo(self) -> None:
        super().undo()
        self._rebuild()

    def _rebuild(self) -> None:
        self._lay_out()
        self.changed()
        self.show_section(self.section)

    def _row(self, sheet: str | None) -> int:
        """The one of a list that is shown."""
        count = len(self.draft.content.get(sheet, ())) if sheet else 1
        return int(min(self.draft.view.setdefault("rows", {}).get(sheet, 0), max(count - 1, 0)))

    def _record(self, sheet: str | None) -> DesignPart:
        record: DesignPart = self.draft.content[sheet][self._row(sheet)] if sheet else self.draft.content
        return record

    def build_section(self, key: str) -> None:
        self.forms, sheet = {}, _LIST_OF.get(key, "stages")
        if sheet:
            self._build_rows(sheet)
        ui.label(self.tab.say(f"web.about-{key}")).classes("muted")
        if not sheet or self.draft.content.get(sheet):
            self._build_record(sheet)
        if key == "year":
            self._build_record(None)
        self._mark()

    def _build_rows(self, sheet: str) -> None:
        rows = self.draft.content.get(sheet, [])
        with ui.element().classes("bar wrap"):
            ui.label(self.tab.say(_LISTS[sheet])).classes("muted").visible = bool(rows)
            for at, row in enumerate(rows):
                with clickable(
                    "pill" + " current" * (at == self._row(sheet)), partial(self._show_row, sheet, at)
                ):
                    ui.label(str(row.get("name", f"#{at + 1}")))
            self.tab.button(_ADD[sheet], partial(self._add_row, sheet), "add")
            if len(rows) > (sheet == "stages"):
                self.tab.button("web.remove", partial(self._remove_row, sheet), "delete_outline")
            if self.section == "device":
                ui.space()
                self.tab.button("web.import-device", self._import_device, "upload_file")

    def _show_row(self, sheet: str, at: int) -> None:
        self.draft.view.setdefault("rows", {})[sheet] = at
        self.show_section(self.section)

    def _add_row(self, sheet: str) -> None:
        rows = self.draft.content.setdefault(sheet, [])
        name = next(
            str(n)
            for n in range(len(rows) + 1, 2 * len(rows) + 2)
            if all(r.get("name") != str(n) for r in rows)
        )
        rows.append({"name": name} | ({"device": rows[0].get("device")} if sheet == "stages" else {}))
        self.draft.view.setdefault("rows", {})[sheet] = len(rows) - 1
        self._rebuild()

    def _remove_row(self, sheet: str) -> None:
        del self.draft.content[sheet][self._row(sheet)]
        self._rebuild()

    def _build_record(self, sheet: str | None) -> None:
        row, record = self._row(sheet), self._record(sheet)
        lines = [one for one in self.lines if (one.sheet, one.row, one.section) == (sheet, row, self.section)]
        holders = {steps: schema["properties"] for steps, _, schema in book.walk(schema_of(sheet), record)}
        for group, members in groupby(lines, _group):
            own, steps = list(members), (group,) if group else ()
            if group and group != "thermal":
                ui.label(self.tab.word(book.label_of(sheet, steps))).classes("group")
            for kind in (
                holders.get(steps, {}).keys() & {"file", "case"} if (sheet, group) not in self.forms else ()
            ):
                if kind == "file" or "file" not in holders[steps]:
                    self._build_source(sheet, steps, kind)
            shown = [line for line in own if line.is_shown or line.key in self.added]
            self.added |= {line.key for line in shown if line.steps[0] == "inputs"}
            values = {line.key: book.value_in(record, line.steps) for line in shown}
            self.forms[sheet, group] = Form(self.tab, [line.field for line in shown], values, self._set)
        others = [
            line.field
            for line in lines
            if not line.is_shown and (line.steps[0] in (*record, "inputs") or not line.steps[1:])
        ]
        field_picker(self.tab, "web.add-input", others, self._show_field)

    def _build_source(self, sheet: str | None, steps: book.Steps, kind: str) -> None:
        """The line that says where a table or a case comes from."""
        tab = self.tab
        holder = (book.value_in(self._record(sheet), steps) if steps else self._record(sheet)) or {}
        source = next((holder[key] for key in ("file", "table", "case") if key in holder), None)
        with ui.element().classes("bar source"):
            ui.icon("table_chart")
            text = (
                source if isinstance(source, str) else tab.say("web.in-design" if source else "web.no-table")
            )
            ui.label(text).classes("grow ellipsis")
            if "file" in holder:
                tab.button("web.how-read", partial(self._take_source, sheet, steps, kind, holder["file"]))
            choose = partial(self._take_source, sheet, steps, kind, None)
            tab.button("web.choose-table" if kind == "file" else "web.choose-case", choose, "upload_file")
            if source:
                tab.icon_button("web.remove", partial(self._put_all, sheet, steps, {}), "close")

    async def _take_source(self, sheet: str | None, steps: book.Steps, kind: str, file: str | None) -> None:
        tab, record = self.tab, self._record(sheet)
        if kind == "case":
            if file := await choose_file(tab, Message("web.choose-case"), (".json", ".xlsx")):
                self._put_all(sheet, steps, {"case": file})
        elif file := file or await choose_file(tab, Message("web.choose-table"), TABLE_SUFFIXES):
            holder = dict((book.value_in(record, steps) if steps else record) or {})
            fields = await tab.attempt(lambda: wanted_columns(self._layout(sheet), record, steps))
            if fields and await take_table(tab, holder, file, fields, ".".join(steps) or "profiles"):
                self._put_all(sheet, steps, holder | {"duration": None})

    def _put_all(self, sheet: str | None, steps: book.Steps, source: Mapping[str, Any]) -> None:
        for key in (*TABLE_KEYS, "case", *source):
            put_at(self._record(sheet), (*steps, key), source.get(key))
        self._rebuild()

    async def _import_device(self) -> None:
        if ref := await import_device_dialog(self.tab):
            # The numbers of another datasheet would not apply, or would overrule the file.
            for line in self.lines:
                is_own = (line.sheet, line.row, line.section) == ("stages", self._row("stages"), "device")
                if is_own and line.steps[0] == "inputs":
                    put_at(self._record("stages"), line.steps, None)
                    self.added.discard(line.key)
            for chip in ("igbt", "diode"):
                put_at(self._record("stages"), ("thermal", chip), None)
            self._record("stages")["device"] = ref
            await self.tab.attempt(self.load_rulesets)
            self._rebuild()

    def _line(self, key: str) -> FieldLine:
        return next(line for line in self.lines if line.key == key)

    def _set(self, key: str, value: Any) -> None:
        line = self._line(key)
        put_at(self._record(line.sheet), line.steps, value)
        # A choice decides what else is asked for.
        self._rebuild() if line.field.choices else self.changed()

    def _show_field(self, key: str) -> None:
        line = self._line(key)
        self.added.add(key)
        form = self.forms.get((line.sheet, _group(line)))
        if form and not form.is_deleted and (line.section, line.row) == (self.section, self._row(line.sheet)):
            form.add(line.field, book.value_in(self._record(line.sheet), line.steps))

    def _placed(self) -> list[tuple[Notice, FieldLine]]:
        found = ((fault, line_of(fault, self.draft.content, self.lines)) for fault in self.faults)
        return [(fault, line) for fault, line in found if line]

    def _mark(self) -> None:
        faults = {line.key: fault.message for fault, line in reversed(self._placed())}
        for form in self.forms.values() if self.section != REPORT else ():
            form.show_faults(faults)

    def build_outcome(self) -> None:
        placed = self._placed()
        for fault, line in placed:
            names = words_in(fault.message) if fault.code == "missing" else ()
            for other in self.lines:
                is_beside = (other.sheet, other.row, other.steps[:-1]) == (
                    line.sheet,
                    line.row,
                    line.steps[:-1],
                )
                if other is line or (is_beside and other.steps[-1] in names):
                    self._show_field(other.key)
        self.count_faults(Counter(line.section for _, line in placed))
        self._mark()
        if not self.outcome:
            ui.label(self.tab.say("web.to-mend", count=len(self.faults))).classes("heading")
            return self.list_notices(self.faults, "error", self._go_to)
        self.build_figures(self.outcome.metrics, self._explain)
        self._show_limits(self.outcome.result)
        if count := len(self.outcome.result.warnings):
            ui.label(self.tab.say("web.warning-count", count=count)).classes("subheading")
        if not all("power_cycling" in stage for stage in self.draft.content["stages"]):
            with clickable("notice note", partial(self.show_section, "causes")):
                ui.label(self.tab.say("web.choose-model"))
        notices = [*dict.fromkeys([*self.outcome.result.reliability.needs, *self.outcome.result.warnings])]
        self.list_notices(notices[:1], "warning", self._go_to)
        if self.outcome.curve:
            build_curve(self.tab, Message("web.failed-by-years"), self.outcome.curve)
        for title, shares in self.outcome.shares:
            build_shares(self.tab, title, shares, self._explain)
        return self.list_notices(notices[1:], "warning", self._go_to)

    def _show_limits(self, result: fitrules.Assessment) -> None:
        """A life of the whole design misleads without what it leaves out."""
        whole = result.reliability
        for title, items in (
            (Message("causes.left-out"), whole.left_out),
            (Message("causes.extrapolated-title"), whole.extrapolated),
        ):
            if items:
                text = Joined((title, Joined(items, "clauses")), "places")
                ui.label(self.tab.word(text)).classes("notice note limits")

    def notice_text(self, notice: Notice) -> str:
        line = line_of(notice, self.draft.content, self.lines) if self.faults else None
        if not line or notice.source:
            return super().notice_text(notice)
        return Joined(
            (Joined((Message(SECTIONS[line.section]), line.field.label), "within"), notice.message), "places"
        )

    def _go_to(self, notice: Notice) -> None:
        if line := line_of(notice, self.draft.content, self.lines):
            self.draft.view.setdefault("rows", {})[line.sheet or ""] = line.row
            self.show_section(line.section)

    async def _explain(self, address: str) -> None:
        """What was stepped through time has no formula; the report shows how it came about."""
        if self.outcome and address.endswith(("_loss", "life_years")):
            await show_calculation(self.tab, partial(self.outcome.result.explain, address))
        else:
            self.show_section(REPORT)


def _group(line: FieldLine) -> str:
    """The object of the design under whose heading a field stands."""
    return line.steps[0] if line.steps[1:] and line.steps[0] != "inputs" else ""
