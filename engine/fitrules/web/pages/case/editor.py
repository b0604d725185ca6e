"""The forms and grids of a case, with each fault on its cell."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base import about
from fitrules.base.errors import FitrulesError, InputError, Notice
from fitrules.base.language import Joined, Message, Translated
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.results.result import Result
from fitrules.io.entities import fields_of
from fitrules.web.drafts import WorkingCopy
from fitrules.web.pages.case.content import INPUTS, in_words, mark_as_own, table_reading, write_case
from fitrules.web.pages.case.layout import CaseLayout, Place, Places, rows_meant
from fitrules.web.pages.case.outcome import CaseOutcome, outcome_of
from fitrules.web.widgets.documents import show_calculation
from fitrules.web.widgets.editor import Content, Editor
from fitrules.web.widgets.fields import FormField
from fitrules.web.widgets.figures import build_shares
from fitrules.web.widgets.files import choose_file
from fitrules.web.widgets.form import Form, field_picker
from fitrules.web.widgets.frame import Tab
from fitrules.web.widgets.grid import Grid, put
from fitrules.web.widgets.table_reader import read_table_dialog
from fitrules.web.workspace import TABLE_SUFFIXES

_TITLE_BLOCK = ":about"


async def take_table(tab: Tab, draft: WorkingCopy, ruleset: Ruleset, entity: str, file: str) -> bool:
    """Let the user check how a file is read, and put its rows in place of the entity's."""
    read = partial(table_reading, ruleset, entity, file)
    fields = fields_of(plan_of(ruleset), entity)
    if not (accepted := await read_table_dialog(tab, file, fields, read, use=f"{ruleset.id}/{entity}")):
        return False
    draft.content[entity], draft.view["section"] = accepted[0].value, entity
    draft.view.setdefault("notes", {})[entity] = in_words(accepted[0].notices)
    mark_as_own(draft, entity)
    return True


class CaseEditor(Editor[CaseOutcome]):
    command = "eval"

    def __init__(self, tab: Tab, draft: WorkingCopy, ruleset: Ruleset) -> None:
        super().__init__(tab, draft)
        self.ruleset, self.layout = ruleset, CaseLayout(ruleset.describe())
        self.row_form: tuple[int, Form] | None = None
        self.placed: list[tuple[Notice, Place | None, str]] = []
        self.added: dict[str, list[str]] = {}
        """By level, the inputs that are shown although nothing is given for them."""

    def sections(self) -> Mapping[str, str]:
        entities = sorted(
            self.layout.entities.values(), key=lambda one: (not one.required, not one.parent, one.axis)
        )
        return {entity.name: entity.label for entity in entities} | {
            INPUTS: Message("web.common-inputs"),
            _TITLE_BLOCK: Message("web.section-about"),
        }

    def evaluate(self, given: Content | str) -> Result:
        return self.ruleset.evaluate(given)

    def write(self, content: Content, path: Path) -> None:
        write_case(self.tab.workspace, content, path, self.tab.lang)

    def compute(self, content: Content) -> CaseOutcome:
        try:
            return outcome_of(self.evaluate(content))
        except InputError as error:
            raise InputError([*error.problems, *self._other_rows(content, error.problems)]) from None

    def _other_rows(self, content: Content, known: Sequence[Notice]) -> list[Notice]:
        """A refusal names only the first rows with each fault; the grid marks them all."""
        named = {notice.where for notice in known}
        with suppress(FitrulesError):
            faults = self.ruleset.evaluate(content, on_error="skip").errors
            return [fault for fault in faults if fault.where not in named]
        return []

    def _fields(self, level: str) -> list[FormField]:
        keys = dict.fromkeys([*self.layout.shown(level, self.draft.content), *self.added.get(level, ())])
        self.added[level] = list(keys)
        return [self.layout.field(level, key) for key in keys]

    def _possible(self, level: str) -> list[FormField]:
        return [self.layout.field(level, key) for key in self.layout.possible(level, self.draft.content)]

    def _show_fields(self, level: str, keys: Sequence[str]) -> None:
        self.added[level] = list(dict.fromkeys([*self.added.get(level, ()), *keys]))
        if level == self.section and isinstance(self.control, Grid):
            self.control.add_columns([self.layout.field(level, key) for key in keys])
        elif level == self.section and isinstance(self.control, Form):
            for key in keys:
                self.control.add(self.layout.field(level, key), self.draft.content[INPUTS].get(key))

    def build_section(self, key: str) -> None:
        tab, view = self.tab, self.draft.view
        if key == _TITLE_BLOCK:
            self._build_title_block()
            return
        if key in view.get("examples", ()):
            with ui.element().classes("bar notice warning"):
                ui.label(tab.say("web.example-values")).classes("grow")
                tab.button("web.values-are-mine", partial(self._own, key))
        if notes := view.get("notes", {}).get(key):
            with ui.element().classes("bar notice note"):
                ui.label("\n".join(tab.word(Translated(note)) for note in notes)).classes("grow lines")
                tab.icon_button("web.close", partial(self._drop_notes, key), "close")
        self.control = self._build_form() if key == INPUTS else self._build_grid(key)
        self._mark()

    def _own(self, level: str) -> None:
        mark_as_own(self.draft, level)
        self.changed()
        self.store()
        self.show_section(level)
        self.recompute()

    def _drop_notes(self, level: str) -> None:
        del self.draft.view["notes"][level]
        self.store()
        self.show_section(level)

    def _set(self, values: dict[str, Any], key: str, value: Any) -> None:
        put(values, key, value)
        self.changed()

    def _build_title_block(self) -> None:
        content, given = self.draft.content, self.draft.content.setdefault("about", {})
        ui.label(self.tab.say("web.description-help")).classes("muted")
        fields = [FormField(key, Message(label)) for key, label in about.LABELS.items()]
        Form(self.tab, fields, given, partial(self._set, given))
        Form(
            self.tab,
            [FormField("description", Message("web.description"))],
            content,
            partial(self._set, content),
        )

    def _build_form(self) -> Form:
        values = self.draft.content.setdefault(INPUTS, {})
        ui.label(self.tab.say("web.common-help")).classes("muted")
        form = Form(self.tab, self._fields(INPUTS), values, partial(self._set, values))
        field_picker(
            self.tab, "web.add-input", self._possible(INPUTS), lambda key: self._show_fields(INPUTS, [key])
        )
        return form

    def _build_grid(self, entity: str) -> Grid:
        tab, possible = self.tab, self._possible(entity)
        rows = self.draft.content.setdefault(entity, [])
        with ui.element().classes("bar"):
            tab.button("web.add-table", partial(self._add_table, entity), "upload_file")
            tab.button("web.row-form", lambda: self._edit_row(entity, (grid.cursor or (0,))[0]), "list_alt")
            tab.button("web.fill-down", lambda: grid.fill_down(), "south")
            tab.button("web.delete-rows", lambda: grid.delete_chosen(), "delete_outline")
            ui.space()
            field_picker(tab, "web.add-column", possible, lambda key: self._show_fields(entity, [key]))
        grid = Grid(tab, self._fields(entity), rows, self.changed, others=possible)
        grid.on("row", lambda event: self._edit_row(entity, event.args))
        grid.on(
            "result", lambda event: self._explain(f"{entity}[#{event.args['row'] + 1}].{event.args['key']}")
        )
        help = Joined((self.layout.entities[entity].help, Message("web.grid-help")), "sentences")
        hint = ui.label(tab.word(help)).classes("muted hint")
        grid.on(
            "cursor",
            lambda event: hint.set_text(tab.word(grid.about(event.args["row"], event.args["key"]) or help)),
        )
        return grid

    async def _add_table(self, entity: str) -> None:
        file = await choose_file(self.tab, Message("web.add-table"), TABLE_SUFFIXES)
        if file and await take_table(self.tab, self.draft, self.ruleset, entity, file):
            self.added.pop(entity, None)
            self.changed()
            self.show_section(entity)

    async def _edit_row(self, entity: str, at: int) -> None:
        rows = self.draft.content[entity]
        if at >= len(rows):
            rows.append({})
        row = rows[at := min(at, len(rows) - 1)]
        with self.tab.dialog(self._row_title(entity, at), "wide") as box:
            form = Form(self.tab, self._fields(entity), row, partial(self._set, row))
            self.row_form = (at, form)
            self._mark()
            with box.actions:
                add = partial(self.layout.field, entity)
                field_picker(
                    self.tab, "web.add-input", self._possible(entity), lambda key: form.add(add(key))
                )
                ui.space()
                self.tab.button("web.close", lambda: box.close(), main=True)
        await box.answer()
        self.row_form = None
        if rows and not rows[-1]:
            rows.pop()
        self.changed()
        self.show_section(entity)

    def _row_title(self, entity: str, at: int) -> str:
        rows = self.draft.content.get(entity, [])
        name = rows[at].get(NAME) if at < len(rows) else None
        return Joined((self.layout.entities[entity].label, str(name or f"#{at + 1}")), "words")

    def _mark(self) -> None:
        level = self.section
        marks = {
            (row, place.key): (severity, notice.message)
            for notice, place, severity in reversed(self.placed)
            if place and place.level == level and place.row is not None
            for row in rows_meant(notice, place.row, len(self.draft.content.get(level, ())))
        }
        if isinstance(self.control, Grid):
            results = self.outcome.by_row.get(level) if self.outcome else None
            self.control.show_faults(marks, [results] if results else None if self.faults else [])
        at, form = self.row_form or (0, self.control)
        if isinstance(form, Form):
            for key in self.added.get(level, ()):
                form.add(self.layout.field(level, key))
            form.show_faults(
                {
                    key: text
                    for (row, key), (severity, text) in marks.items()
                    if row == at and severity == "error"
                }
            )

    def build_outcome(self) -> None:
        places = Places(self.layout, self.draft.content)
        notices, severity = (self.outcome.warnings, "warning") if self.outcome else (self.faults, "error")
        self.placed = [(notice, places.of(notice), severity) for notice in notices]
        asked: dict[str, dict[str, None]] = {}
        for notice, place, _ in self.placed if self.faults else ():
            if place:
                asked.setdefault(place.level, {}).update(dict.fromkeys(self.layout.asked_by(notice, place)))
        for level, keys in asked.items():
            self._show_fields(level, list(keys))
        self.count_faults(Counter(place.level for _, place, _ in self.placed if place and self.faults))
        self._mark()
        if self.outcome:
            self._build_result(self.outcome)
        else:
            ui.label(self.tab.say("web.to-mend", count=len(self.faults))).classes("heading")
            self._build_questions()
            self.list_notices(self.faults, "error", self._go_to)

    def _build_questions(self) -> None:
        """A choice that no row makes is most likely the same for all."""
        content, keys = self.draft.content, {}
        for notice, place, _ in self.placed:
            if (
                notice.code == "missing"
                and place
                and place.level != INPUTS
                and self.layout.knows(INPUTS, place.key)
            ):
                keys[place.key] = place.level
        open_keys = [
            key for key, level in keys.items() if not any(key in row for row in content.get(level, ()))
        ]
        if fields := [field for key in open_keys if (field := self.layout.field(INPUTS, key)).options]:
            with ui.element().classes("card questions"):
                ui.label(self.tab.say("web.for-all-rows")).classes("muted")
                Form(self.tab, fields, {}, self._answer)

    def _answer(self, key: str, value: Any) -> None:
        self._set(self.draft.content.setdefault(INPUTS, {}), key, value)
        for level, keys in self.added.items():
            self.added[level] = [other for other in keys if other != key]
        self.show_section(self.section)

    def _build_result(self, outcome: CaseOutcome) -> None:
        tab, sections = self.tab, self.sections()
        self.build_figures(outcome.metrics, self._explain)
        if examples := [sections[level] for level in self.draft.view.get("examples", ())]:
            ui.label(tab.say("web.rests-on-example", tables=examples)).classes("notice warning")
        warnings = [one for one in outcome.warnings if not (examples and one.code == "example-left")]
        self.list_notices(warnings, "warning", self._go_to)
        for title, shares in outcome.shares:
            build_shares(tab, title, shares, self._explain)

    def notice_text(self, notice: Notice) -> str:
        place = self._place_of(notice)
        if not place:
            return super().notice_text(notice)
        is_row = place.level != INPUTS and place.row is not None
        owner = self._row_title(place.level, place.row or 0) if is_row else self.sections()[place.level]
        column = self.layout.field(place.level, place.key).label if place.key else ""
        return Joined((Joined((owner, column), "within"), notice.message), "places")

    def _place_of(self, notice: Notice) -> Place | None:
        return next(place for known, place, _ in self.placed if known is notice)

    def _go_to(self, notice: Notice) -> None:
        if place := self._place_of(notice):
            if place.level != self.section:
                self.show_section(place.level)
            if isinstance(self.control, Grid):
                self.control.go_to(place.row or 0, place.key)

    async def _explain(self, address: str) -> None:
        if self.outcome:
            await show_calculation(self.tab, partial(self.outcome.result.explain, address))
