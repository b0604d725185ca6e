"""Beside a draft overlay: its effect on a case, its examples, and its changes with their reasons."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import ui

from fitrules.authoring.audit.findings import Difference
from fitrules.authoring.maintenance.entries import Entry, split_entries, target_of
from fitrules.authoring.validation import Validation, validate
from fitrules.base.errors import Notice
from fitrules.base.figures import figure
from fitrules.base.language import Joined, Message
from fitrules.core.rules.folder import CHANGES
from fitrules.present.phrases import unit_name
from fitrules.present.views.validation import examples_passed, unreached_count
from fitrules.web.pages.rulesets.comparison import DiffRequest
from fitrules.web.pages.rulesets.item import as_typed, write
from fitrules.web.pages.rulesets.opened import Opened, Unsaved
from fitrules.web.widgets.following import Following
from fitrules.web.widgets.frame import Tab, clickable

_MOST_OUTPUTS = 3
_MOST_CHANGES = 60


class DraftStatus:
    def __init__(
        self, tab: Tab, opened: Opened, go_to: Callable[[str], Any], on_written: Callable[[], Awaitable[None]]
    ) -> None:
        self.tab, self.opened, self.go_to, self.on_written = tab, opened, go_to, on_written
        self._unsaved = ui.element().classes("following")
        self._effect: Following[Difference] = Following(tab, self._show_effect)
        entries = opened.folder.files.get(CHANGES, {}).get("changes", [])
        ui.label(tab.say("view.examples")).classes("subheading")
        Following(tab, self._show_examples).follow(lambda: validate(opened.ruleset))
        ui.label(tab.say("web.rules-changes")).classes("subheading")
        if not entries:
            ui.label(tab.say("web.rules-no-changes")).classes("muted")
        for entry in entries[::-1][:_MOST_CHANGES]:
            self._build_change(entry)
        if rest := entries[_MOST_CHANGES:]:
            ui.label(tab.say("view.more", count=len(rest))).classes("muted")
        self.list_unsaved()

    def list_unsaved(self) -> None:
        with self._unsaved.clear():
            for item in Unsaved(self.tab.workspace, self.opened).all():
                if item in self.opened.catalogue.entries:
                    with clickable("notice warning", partial(self.go_to, item)):
                        ui.label(self.tab.say("web.rules-unsaved", item=item))

    def compare(self, comparison: DiffRequest, name: str) -> None:
        self._against = Message("web.rules-effect", case=name, old=comparison.old)
        self._effect.visible = bool(comparison.case)
        if comparison.case:
            self._effect.follow(comparison.difference)

    def _show_effect(self, found: Difference | None, faults: Sequence[Notice]) -> None:
        word = self.tab.word
        ui.label(word(self._against)).classes("subheading")
        self.tab.notices(faults[:2], "error")
        outputs = found.impact.outputs if found and found.impact else ()
        totals = [one for one in outputs if one.headline and one.difference is not None]
        for one in totals[:_MOST_OUTPUTS]:
            with ui.element().classes("effect"):
                ui.label(word(one._label)).classes("muted")
                ui.label(f"{figure(one.before)} → {figure(one.after)} {word(unit_name(one.unit))}")
        if found and not totals:
            ui.label(self.tab.say("web.rules-no-effect")).classes("muted")

    def _show_examples(self, found: Validation | None, faults: Sequence[Notice]) -> None:
        tab = self.tab
        tab.notices(faults, "error")
        if not found:
            return
        ui.label(tab.word(examples_passed(found.passed))).classes("verdict")
        if found.ok:
            ui.label(tab.word(unreached_count(found.unreached))).classes("muted")
        tab.notices(replace(notice, source="") for notice in found.warnings)
        failing: dict[str, Notice] = {}
        for fault in found.faults:
            if fault.code == "example":
                failing.setdefault(fault.where, fault)
            else:
                tab.notices([replace(fault, source="")], "error")
        for path, fault in failing.items():
            with clickable("notice error", partial(self.go_to, path)):
                detail = fault.arguments.get("fault", fault.message)
                ui.label(tab.word(Joined((path.partition("/")[2], detail), "places")))
        definition = self.opened.catalogue.plan.definition
        if inherited := [path for path in failing if definition.origin(path).layer != self.opened.folder.ref]:
            ui.label(tab.say("web.rules-failing-help")).classes("muted")
            tab.button("web.rules-withdraw-all", partial(self._withdraw, inherited), "remove_circle_outline")

    async def _withdraw(self, paths: Sequence[str]) -> None:
        tab = self.tab

        async def withdraw() -> None:
            why = reason.value
            if await tab.attempt(lambda: write(self.opened, lambda draft: draft.withdraw(paths, why))):
                box.close()
                await self.on_written()

        with tab.dialog(Message("web.rules-withdraw-all")) as box:
            names = Joined((path.partition("/")[2] for path in paths), "commas")
            ui.label(tab.say("web.rules-withdraw-help", examples=names))
            reason = ui.input(tab.say("web.rules-reason")).props("outlined autofocus")
            with box.actions:
                tab.button("web.rules-withdraw", withdraw, main=True)

    def _build_change(self, entry: Entry) -> None:
        async def take_back() -> None:
            question = Message("web.rules-take-back-question", change=title)
            if await tab.confirm(question, "web.rules-take-back") and await tab.attempt(
                lambda: write(self.opened, lambda draft: draft.take_back(entry))
            ):
                await self.on_written()

        tab, paths = self.tab, [target_of(one) for one in split_entries([entry])]
        values = ", ".join(f"{k} = {as_typed(v)}" for k, v in entry.get("set", {}).items() if k != "source")
        title = (
            Message("web.rules-removed", paths=Joined(paths, "commas"))
            if "remove" in entry
            else Joined((paths[0], values[:120] * ("change" in entry)), "places")
        )
        with ui.element().classes("bar amendment"):
            with clickable("grow", partial(self.go_to, "/".join(paths[0].split("/")[:2]))):
                ui.label(tab.word(title))
                ui.label(entry["reason"]).classes("muted")
            tab.icon_button("web.rules-take-back", take_back, "undo")
