"""The editor of one item of a draft overlay: a parameter, a table, an item's formulas or an example."""

import threading
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from nicegui import ui

from fitrules.authoring.maintenance.editing import Amendment, OverlayDraft, formulas_in
from fitrules.authoring.reference.catalogue import Entry
from fitrules.authoring.validation import DEFAULT_TOLERANCE, example_faults
from fitrules.base.errors import FitrulesError, Notice, in_full
from fitrules.base.language import Joined, Message, Translated
from fitrules.core.rules.tables import EDGE_COLUMNS
from fitrules.web import limits
from fitrules.web.pages.rulesets.opened import Opened, Unsaved
from fitrules.web.widgets.fields import FormField
from fitrules.web.widgets.following import Following
from fitrules.web.widgets.form import Form
from fitrules.web.widgets.frame import Tab
from fitrules.web.widgets.grid import Grid

_FieldAt = tuple[str, str]
_ONE_WRITER = threading.Lock()
_FORMULA_LABELS = {
    "when": "web.rules-when",
    "started_when": "view.started-when",
    "formula": "web.rules-formula",
    "fallback": "web.rules-fallback",
    "require": "web.rules-require",
}


def write(opened: Opened, change: Callable[[OverlayDraft], None]) -> bool:
    """Each change starts from the files as they are now, so it keeps what others wrote meanwhile."""
    with _ONE_WRITER:
        change(opened.draft())
    return True


def _short(value: Any) -> Any:
    """A file may hold 4.8e17 as a whole number."""
    return float(value) if type(value) is int else value


def as_typed(value: Any) -> str:
    return FormField("", "").shown(_short(value)) or "-"


def can_edit(entry: Entry) -> bool:
    spec = entry.spec
    if entry.section == "tables":
        return bool(spec.get("columns")) and 0 < len(spec.get("rows", ())) <= limits.EDITED_ROWS
    return "value" in spec or entry.section == "examples" or any(formulas_in(spec, entry.path))


class ItemEditor:
    """What is typed is kept aside at once, and goes into the files when it is sound and has a reason."""

    def __init__(
        self,
        tab: Tab,
        opened: Opened,
        entry: Entry,
        on_typed: Callable[[], Any],
        on_done: Callable[[], Awaitable[None]],
    ) -> None:
        self.tab, self.opened, self.entry, self.on_typed, self.on_done = tab, opened, entry, on_typed, on_done
        self.unsaved = Unsaved(tab.workspace, opened)
        kept = self.unsaved.all().get(entry.path, {})
        self.amendments = {
            (one["path"], one["field"]): Amendment(**one) for one in kept.get("amendments", ())
        }
        self._fault_labels: dict[_FieldAt, ui.label] = {}
        self._grid: Grid | None = None
        is_example = entry.section == "examples"
        with ui.element("section").classes("card amending"):
            title = Message("web.rules-restate" if is_example else "web.rules-edit", item=entry.title)
            ui.label(tab.word(title)).classes("heading")
            if is_example:
                self._build_example()
            elif entry.section == "tables":
                self._build_table()
            elif "value" in entry.spec:
                self._build_value()
            else:
                self._build_formulas()
            self.check: Following[None] = Following(tab, self._show_faults)
            with ui.element().classes("bar"):
                self.reason = self._input("web.rules-reason", kept.get("reason", "")).classes("grow")
                self.source = self._input("web.rules-source", kept.get("source", ""))
                self.source.visible = entry.section in ("parameters", "tables", "rules", "functions")
            with ui.element().classes("bar"):
                self.save = tab.button("web.rules-save", self._save, "check", main=True)
                self.discard = tab.button("web.discard", self._finish)
                if (
                    is_example
                    and opened.catalogue.plan.definition.origin(entry.path).layer != opened.folder.ref
                ):
                    tab.button("web.rules-withdraw", self._withdraw, "remove_circle_outline")
        self._try_out()

    def _input(self, label: str, value: str) -> ui.input:
        control = ui.input(self.tab.say(label), value=value, on_change=self._keep)
        return control.props("dense outlined stack-label")

    def _shown(self, path: str, field: str, value: Any) -> Any:
        return self.amendments[path, field].new if (path, field) in self.amendments else value

    def _build_value(self) -> None:
        spec, path = self.entry.spec, self.entry.path
        help = Message("web.rules-now", value=as_typed(spec["value"]))
        field = FormField("value", Message("view.value"), "number", spec.get("unit", ""), help)
        self._build_form([field], path, spec)

    def _build_example(self) -> None:
        ui.label(self.tab.say("web.rules-restate-help")).classes("muted")
        expected = self.entry.spec.get("expect", {})
        kinds = {bool: "boolean", str: "text", list: "numbers"}
        fields = [FormField(name, name, kinds.get(type(value), "number")) for name, value in expected.items()]
        form = self._build_form(fields, f"{self.entry.path}/expect", expected)

        def mark(faults: list[str] | None, _: Sequence[Notice]) -> None:
            form.show_faults({getattr(one, "arguments", {}).get("address", ""): one for one in faults or ()})

        Following(self.tab, mark).follow(lambda: [*example_faults(self.opened.ruleset, self.entry.spec)])
        if expected:
            blank = Message("web.default-is", value=as_typed(DEFAULT_TOLERANCE))
            tolerance = FormField("tolerance", Message("web.rules-tolerance"), "number", blank=blank)
            self._build_form([tolerance], self.entry.path, self.entry.spec)

    def _build_form(self, fields: Sequence[FormField], path: str, values: Mapping[str, Any]) -> Form:
        shown = {field.key: _short(self._shown(path, field.key, values.get(field.key))) for field in fields}
        return Form(
            self.tab,
            fields,
            shown,
            lambda key, new: self._typed([Amendment(path, key, values.get(key), new)]),
        )

    def _build_formulas(self) -> None:
        def typed(path: str, field: str, old: str, event: Any) -> None:
            self._typed([Amendment(path, field, old, event.value.strip())])

        for path, field, text in formulas_in(self.entry.spec, self.entry.path):
            branch = " › ".join(path.split("/")[3::2])
            label = self.tab.word(Joined((branch, Message(_FORMULA_LABELS[field])), "places"))
            box = ui.textarea(label, value=self._shown(path, field, text)).classes("formula")
            box.props("dense outlined autogrow debounce=400 spellcheck=false")
            box.on_value_change(partial(typed, path, field, text))
            self._fault_labels[path, field] = ui.label().classes("notice error")

    def _build_table(self) -> None:
        spec, prefix = self.entry.spec, f"{self.entry.path}/rows/"
        columns = [
            FormField(
                name,
                Translated(about.get("label")) or name,
                about.get("type", "number"),
                about.get("unit", ""),
            )
            for name, about in spec["columns"].items()
        ]
        edges = (name for name in EDGE_COLUMNS if any(name in row for row in spec["rows"]))
        columns[:0] = [FormField(name, name, "number") for name in edges]
        names = [column.key for column in columns]
        rows = [
            {"key": row["key"]}
            | {n: v for n in names if (v := self._shown(prefix + row["key"], n, row.get(n))) is not None}
            for row in spec["rows"]
        ]

        def typed() -> None:
            self._typed(
                [
                    Amendment(prefix + old["key"], name, old.get(name), new.get(name))
                    for old, new in zip(spec["rows"], rows, strict=True)
                    for name in names
                ]
            )

        key = [] if "keys" in spec else [FormField("key", Message("web.rules-row"))]
        fixed = ["key", *spec.get("keys", ())]
        self._grid = Grid(self.tab, [*key, *columns], rows, typed, read_only=fixed, fixed_rows=True)
        self._grid.style["height"] = f"{min(340, 90 + 30 * len(rows))}px"

    def _typed(self, amendments: Sequence[Amendment]) -> None:
        for one in amendments:
            earlier = self.amendments.pop((one.path, one.field), one)
            if one.new != one.old:
                self.amendments[one.path, one.field] = replace(one, old=earlier.old)
        self._keep()
        self._try_out()

    def _keep(self) -> None:
        typed = {
            "amendments": [*map(asdict, self.amendments.values())],
            "reason": self.reason.value,
            "source": self.source.value,
        }
        self.unsaved.keep(self.entry.path, typed if self.amendments else None)
        self.on_typed()

    def _try_out(self) -> None:
        amendments = [*self.amendments.values()]
        self.save.enabled = self.discard.enabled = bool(amendments)
        self.check.follow(lambda: self.opened.draft().try_out(amendments) if amendments else None)

    def _show_faults(self, _: None, faults: Sequence[Notice]) -> None:
        """Each at its formula or its cell, if it has one."""
        rest = list(faults)
        for (path, field), label in self._fault_labels.items():
            own = [fault for fault in rest if fault.where in (path, f"{path}/{field}")]
            rest = [fault for fault in rest if fault not in own]
            label.text = self.tab.word(Joined((fault.message for fault in own), "clauses"))
        if self._grid:
            at = {f"{self.entry.path}/rows/{row['key']}": n for n, row in enumerate(self._grid.rows)}
            wrong = {fault.where: fault.message for fault in faults}
            self._grid.show_faults(
                {
                    (at[path], field): ("error", wrong[f"{path}/{field}"])
                    if f"{path}/{field}" in wrong
                    else ("warning", Message("web.rules-now", value=as_typed(one.old)))
                    for (path, field), one in self.amendments.items()
                    if path in at
                }
            )
        self.tab.notices((replace(fault, source="") for fault in rest), "error")
        if self.amendments and not faults:
            ui.label(self.tab.say("web.rules-sound", count=len(self.amendments))).classes("muted sound")

    async def _save(self, *, overrule: bool = False) -> None:
        arguments = [*self.amendments.values()], self.reason.value, self.source.value
        try:
            await self.tab.run(lambda: write(self.opened, lambda d: d.amend(*arguments, overrule=overrule)))
        except FitrulesError as error:
            if error.problems[0].code != "changed-on-disk" or overrule:
                self.tab.refuse(error.problems)
            elif await self.tab.confirm(in_full(error.problems[0]), "web.replace"):
                await self._save(overrule=True)
        else:
            await self._finish()

    async def _withdraw(self) -> None:
        paths, reason = [self.entry.path], self.reason.value
        if await self.tab.attempt(lambda: write(self.opened, lambda draft: draft.withdraw(paths, reason))):
            await self._finish()

    async def _finish(self) -> None:
        self.unsaved.keep(self.entry.path, None)
        await self.on_done()
