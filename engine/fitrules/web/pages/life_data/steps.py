"""The steps from a life test to a ruleset, each with its settings and their result."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.io.writer import write_tables
from fitrules.present import views
from fitrules.present.document import Block, Chart, Headline
from fitrules.web.drafts import WorkingCopy, store_draft
from fitrules.web.pages.life_data.analyses import CALIBRATE, LOG, SHARED, WEIBULL, Analysis
from fitrules.web.pages.life_data.overlay import use_in_design, write_overlay_dialog
from fitrules.web.pages.life_data.settings import StepFields, settings_of
from fitrules.web.pages.rulesets.opened import address_of
from fitrules.web.widgets.documents import DocumentView, command_line, download_report, rendered, show_command
from fitrules.web.widgets.following import Following
from fitrules.web.widgets.form import Form, field_picker
from fitrules.web.widgets.frame import Tab, clickable
from fitrules.web.widgets.grid import put
from fitrules.web.widgets.table_reader import read_table_dialog

_TITLES = {LOG: "web.life-log-step", WEIBULL: "web.life-weibull-step", CALIBRATE: "web.life-calibration-step"}


@dataclass(frozen=True)
class _Shown:
    result: Any
    command: list[str]
    html: dict[str, str]


async def map_table(tab: Tab, content: dict[str, Any], step: str) -> bool:
    """Show the step's table as it is read, and keep the user's mapping in `content`."""
    analysis = Analysis(tab.workspace, copy.deepcopy(content), step)
    if not (known := await tab.attempt(lambda: (analysis.fields(), analysis.reading()))):
        return False
    use = f"life-data {analysis.use}"
    if chosen := await read_table_dialog(
        tab, analysis.file, known[0], analysis.read, use=use, options=known[1]
    ):
        table, options = content[analysis.use], dict(chosen[1])
        # The columns of another step stay, unless their header has a new use.
        taken = {*options.get("columns", {}).values(), *options.get("ignore", ())}
        others = {
            key: header
            for key, header in table["reading"].get("columns", {}).items()
            if key not in known[1].get("columns", {}) and header not in taken
        }
        put(options, "columns", others | options.get("columns", {}) or None)
        table["reading"] = options
    return chosen is not None


class LifeDataPage:
    def __init__(self, tab: Tab, draft: WorkingCopy) -> None:
        self.tab, self.draft = tab, draft
        self.shown: _Shown | None = None
        with ui.element().classes("bar toolbar"):
            self.name = ui.label().classes("heading")
            tab.button("web.life-mapping", self._map, "table_chart")
            ui.space()
            self.actions = [
                tab.button("web.command", self._show_command, "terminal"),
                tab.button("web.report", self._download_report, "download"),
            ]
        self.tabs = ui.element("nav").classes("tabs life-steps")
        self.body = ui.element().classes("life-page")

    @property
    def step(self) -> str:
        return str(self.draft.view["step"])

    @property
    def analysis(self) -> Analysis:
        return Analysis(self.tab.workspace, copy.deepcopy(self.draft.content), self.step)

    def _store(self) -> None:
        try:
            store_draft(self.tab.workspace, self.draft)
        except InputError as error:
            self.tab.refuse(error.problems)

    async def go_to(self, step: str) -> None:
        self.draft.view["step"] = step
        self._store()
        await self.show()

    async def show(self) -> None:
        tab, analysis, content = self.tab, self.analysis, self.draft.content
        settings = await tab.attempt(lambda: settings_of(analysis))
        if analysis.step != self.step:
            return
        self.name.text = analysis.file
        with self.tabs.clear():
            for step in [*[LOG] * ("log" in content), *[WEIBULL, CALIBRATE] * ("results" in content)]:
                with clickable("current" * (step == self.step), partial(self.go_to, step)):
                    ui.label(tab.say(_TITLES[step]))
        with self.body.clear():
            with ui.element().classes("life-settings"):
                self._build_settings(settings or StepFields([]))
            self.outcome: Following[_Shown | None] = Following(tab, self._show_outcome).classes("life-result")
        self._recompute()

    def _build_settings(self, settings: StepFields) -> None:
        tab, given = self.tab, self.analysis.settings
        self.settings, values = settings, given.get("set", {})
        Form(tab, settings.main, given, self._set)
        if settings.values:
            ui.label(tab.say("web.life-limits" if self.step == LOG else "web.life-values")).classes(
                "subheading"
            )
        fields = [field for key, field in settings.values.items() if key in values or self.step == LOG]
        self.values = Form(tab, fields, values, self._set_value)
        if self.step != LOG:
            field_picker(
                tab,
                "web.add-input",
                settings.values.values(),
                lambda key: self.values.add(settings.values[key]),
            )
        if settings.more:
            with ui.expansion(
                tab.say("web.life-more"), value=any(one.key in given for one in settings.more)
            ).props("dense"):
                Form(tab, settings.more, given, self._set)

    async def _set(self, key: str, value: Any) -> None:
        content = self.draft.content
        if value == "none" and key != "by":  # What a form gives for an empty list.
            value = None
        if key in ("b_lives", "running", "only", "carry") and not isinstance(value, list | None):
            value = [value]
        if key == "ruleset":
            content[CALIBRATE] = {}
        if key == "by":
            content.get("shared", {}).pop("only", None)
        put(content.setdefault("shared" if key in SHARED else self.step, {}), key, value)
        self._store()
        if key in ("ruleset", "by"):
            await self.show()
        else:
            self._recompute()

    def _set_value(self, address: str, value: Any) -> None:
        put(self.draft.content.setdefault(self.step, {}).setdefault("set", {}), address, value)
        self._store()
        self._recompute()

    async def _map(self) -> None:
        if await map_table(self.tab, self.draft.content, self.step):
            await self.go_to(self.step)

    def _recompute(self) -> None:
        self._offer(None)
        self.outcome.follow(partial(self._compute, self.analysis))

    def _offer(self, shown: _Shown | None) -> None:
        self.shown = shown
        self.actions[0].enabled = shown is not None
        self.actions[1].enabled = shown is not None and views.has_report(shown.result)

    def _compute(self, analysis: Analysis) -> _Shown | None:
        given = analysis.settings
        if analysis.step == CALIBRATE and not given.get("fit"):
            return None
        numbers = [given.get("confidence"), given.get("failure_probability"), *given.get("b_lives", ())]
        if wrong := [value for value in numbers if isinstance(value, str)]:
            raise InputError(Notice("bad-option.life-number", given=wrong[0]))
        result = analysis.result()
        parts: dict[str, Sequence[Block]] = {}
        if analysis.step != LOG:
            parts["plot"] = [
                Chart(lambda lang: views.plot(result, lang=lang), Message(_TITLES[analysis.step]))
            ]
            parts["headlines"] = [
                block for block in views.report(result).blocks if isinstance(block, Headline)
            ]
        parts["summary"] = views.summary(result).blocks
        html = {name: rendered(blocks, self.tab.lang) for name, blocks in parts.items()}
        return _Shown(result, analysis.command(), html)

    def _show_outcome(self, shown: _Shown | None, faults: Sequence[Notice]) -> None:
        tab = self.tab
        self._offer(shown)
        if faults:
            self._ask_for(faults)
            tab.notices(faults, "error")
            if self.step == CALIBRATE and any(fault.code.startswith("missing") for fault in faults):
                ui.label(tab.say("web.life-condition-help"))
            tab.button("web.life-mapping", self._map, "table_chart").classes("self-start")
        elif not shown:
            ui.label(tab.say("web.life-calibration-help")).classes("notice note")
        else:
            self._build_next(shown)
            tab.notices(shown.result.warnings)
            with ui.element().classes("life-parts"):
                for name, html in shown.html.items():
                    DocumentView(tab).classes(f"life-{name}").content = html

    def _ask_for(self, faults: Sequence[Notice]) -> None:
        """A condition that the table lacks may be the same for all tests."""
        named = {fault.where.rpartition(".")[2] for fault in faults if fault.code.startswith("missing")}
        for address, field in self.settings.values.items():
            if address.rpartition(".")[2] in named:
                self.values.add(field)

    def _build_next(self, shown: _Shown) -> None:
        tab, counted = self.tab, getattr(shown.result, "groups", [shown.result])
        with ui.element().classes("bar"):
            with ui.element().classes("bar wrap grow counts"):
                for group in counted[:6]:
                    counts = Message("web.life-counts", failures=group.failures, running=group.running)
                    ui.label(tab.word(Joined((getattr(group, "name", ""), counts), "places"))).classes("chip")
            if self.step == LOG:
                tab.button(
                    "web.life-take-results", partial(self._take_results, shown), "arrow_forward", main=True
                )
            elif self.step == WEIBULL:
                tab.button("web.life-calibrate", partial(self.go_to, CALIBRATE), "arrow_forward", main=True)
            else:
                tab.button("web.life-write", partial(self._write_overlay, shown), "save", main=True)
        for ref in self.draft.view.get("overlays", ()) if self.step == CALIBRATE else ():
            with ui.element().classes("bar notice note"):
                ui.label(tab.say("web.life-written", folder=ref)).classes("grow")
                tab.button("web.life-review", partial(tab.go_to, address_of(ref, section="diff")))
                tab.button("web.life-use", partial(use_in_design, tab, ref), main=True)

    async def _take_results(self, shown: _Shown) -> None:
        def write() -> str:
            path = self.tab.workspace.unused(f"{Path(self.analysis.file).stem[:100]}-results.csv")
            write_tables(path, views.sheets(shown.result))
            return path.name

        if file := await self.tab.attempt(write):
            self.draft.content["results"] = {"file": file, "reading": {}}
            self.tab.tell(Message("web.saved-as", file=file))
            await self.go_to(WEIBULL)

    async def _write_overlay(self, shown: _Shown) -> None:
        if refs := await write_overlay_dialog(self.tab, shown.result, shown.command):
            self.draft.view["overlays"] = refs
            self._store()
            with self.outcome.clear():
                self._show_outcome(shown, ())

    def _show_command(self) -> None:
        if self.shown:
            show_command(self.tab, self.shown.command)

    async def _download_report(self) -> None:
        if shown := self.shown:
            name = f"{Path(self.analysis.file).stem}-{self.step}"
            await download_report(self.tab, lambda: shown.result, name, command_line(self.tab, shown.command))
