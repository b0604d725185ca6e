"""A draft in sections on the left, and on the right a result that follows each edit."""

import json
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from nicegui import background_tasks, ui

import fitrules
from fitrules.base.errors import FitrulesError, InputError, Notice, in_full
from fitrules.base.language import Message
from fitrules.present import views
from fitrules.present.document import Metric
from fitrules.web.drafts import WorkingCopy, list_drafts, store_draft
from fitrules.web.jobs import report_progress
from fitrules.web.widgets.documents import DocumentView, command_line, download_report, show_command
from fitrules.web.widgets.figures import build_metrics
from fitrules.web.widgets.frame import Tab, clickable
from fitrules.web.widgets.saving import save_dialog

Content = dict[str, Any]
REPORT = ":report"
_UNDO_STEPS = 50
_MOST_NOTICES = 12


class _HasResult(Protocol):
    @property
    def result(self) -> Any: ...

    @property
    def metrics(self) -> Sequence[Metric]: ...


Outcome = TypeVar("Outcome", bound=_HasResult)


class Editor(Generic[Outcome]):
    """A page fills in the methods that raise, edits `draft.content`, and calls `changed`."""

    command: str
    """The one that gives the result from the saved file."""

    def __init__(self, tab: Tab, draft: WorkingCopy) -> None:
        self.tab, self.draft = tab, draft
        self.outcome: Outcome | None = None
        self.faults: Sequence[Notice] = ()
        self.control: ui.element | None = None
        """The form or grid of the section that is shown."""
        self._states = deque([json.dumps(self.given(draft.content))], _UNDO_STEPS)
        self._is_computing = self._is_due = False
        self._baseline: Outcome | None = None
        self._tabs: dict[str, ui.element] = {}
        self._badges: dict[str, ui.label] = {}

    def sections(self) -> Mapping[str, str]:
        """The title of each, by its key."""
        raise NotImplementedError

    def build_section(self, key: str) -> None:
        raise NotImplementedError

    def evaluate(self, given: Content | str) -> Any:
        """The result of some content, or of a file."""
        raise NotImplementedError

    def compute(self, content: Content) -> Outcome:
        """All that `build_outcome` needs. Like `evaluate` and `write`, it runs in the background."""
        raise NotImplementedError

    def build_outcome(self) -> None:
        """Fill the side from `outcome`, or from `faults` if there is none."""
        raise NotImplementedError

    def write(self, content: Content, path: Path) -> None:
        raise NotImplementedError

    def given(self, content: Content) -> Content:
        """As the API takes it: a table or a list that is empty is left out."""
        return {key: value for key, value in content.items() if value not in ([], {})}

    def build(self, subject: str) -> None:
        tab = self.tab
        with ui.element().classes("bar toolbar"):
            self._name = ui.label().classes("heading")
            self._state = ui.label().classes("chip")
            ui.label(tab.word(subject)).classes("muted grow ellipsis subject")
            self._undo = tab.button("web.undo", self.undo, "undo")
            tab.button("web.command", self._show_command, "terminal")
            tab.button("web.save-as", self.save, "save")
            tab.button("web.report", self._download_report, "download", main=True)
        with ui.element().classes("split"):
            with ui.element().classes("editor"):
                with ui.element("nav").classes("tabs"):
                    for key, title in {**self.sections(), REPORT: Message("web.report-preview")}.items():
                        with clickable("", partial(self._turn_to, key)) as self._tabs[key]:
                            ui.label(tab.word(title))
                            self._badges[key] = ui.label().classes("chip error")
                self.body = ui.element().classes("editor-body")
            self.side = ui.element("aside").classes("side stale")
        self.show_section(self.draft.view.get("section", ""))
        self._show_state()
        self.recompute()
        background_tasks.create(self._check_file(), name="check file")

    async def _check_file(self) -> None:
        if self.draft.file and await self.tab.attempt(self.draft.matches_file) is False:
            self.draft.is_saved = False
            self._state.classes("caution").text = self.tab.say("web.changed-on-disk")

    @property
    def section(self) -> str:
        return str(self.draft.view["section"])

    def _turn_to(self, key: str) -> None:
        """Building the open section again would drop what is being typed into it."""
        if key != self.section:
            self.show_section(key)

    def show_section(self, key: str) -> None:
        key = self.draft.view["section"] = key if key in self._tabs else next(iter(self._tabs))
        for one, button in self._tabs.items():
            button.classes(replace="current" * (one == key))
        with self.body.clear():
            self.control = None
            if key != REPORT:
                self.build_section(key)
            elif outcome := self.outcome:
                with ui.element().classes("bar"):
                    ui.label(self.tab.say("web.customer-copy-help")).classes("muted grow")
                    self.tab.button(
                        "web.customer-copy", partial(self._download_report, customer_copy=True), "download"
                    )
                view = DocumentView(self.tab)
                background_tasks.create(view.show(partial(views.report, outcome.result)), name="preview")
            else:
                ui.label(self.tab.say("web.no-result-yet")).classes("muted")

    def count_faults(self, counts: Mapping[str, int]) -> None:
        for key in self.sections():
            self._badges[key].text = str(counts.get(key) or "")

    def list_notices(self, notices: Sequence[Notice], severity: str, go_to: Callable[[Notice], Any]) -> None:
        for notice in notices[:_MOST_NOTICES]:
            with clickable(f"notice {severity}", partial(go_to, notice)):
                ui.label(self.tab.word(self.notice_text(notice)))
        if rest := notices[_MOST_NOTICES:]:
            ui.label(self.tab.say("view.more", count=len(rest))).classes("muted")

    def notice_text(self, notice: Notice) -> str:
        return in_full(notice)

    def snapshot(self) -> Content:
        """A copy that later edits leave alone."""
        content: Content = json.loads(self._states[-1])
        return content

    def changed(self) -> None:
        if (state := json.dumps(self.given(self.draft.content))) != self._states[-1]:
            self._states.append(state)
            self._take_change()

    def undo(self) -> None:
        if len(self._states) > 1:
            self._states.pop()
            self.draft.content = self.snapshot()
            self._take_change()
            self.show_section(self.section)

    def _take_change(self) -> None:
        self.draft.is_saved = False
        self.store()
        self.recompute()

    def store(self) -> None:
        try:
            store_draft(self.tab.workspace, self.draft)
        except InputError as error:
            self.tab.refuse(error.problems)
        self._show_state()

    def _show_state(self) -> None:
        self._name.text = self.draft.file or self.draft.name
        self._state.text = self.tab.say("web.saved" if self.draft.is_saved else "web.draft-kept")
        self._state.classes(remove="caution")
        self._undo.enabled = len(self._states) > 1

    def recompute(self) -> None:
        """Edits that come during a run are taken together by the next."""
        self._is_due = True
        self.side.classes("stale")
        if not self._is_computing:
            self._is_computing = True
            background_tasks.create(self._follow_edits(), name="recompute")

    async def _follow_edits(self) -> None:
        try:
            while self._is_due and not self.side.is_deleted:
                self._is_due = False
                try:
                    work = partial(self._compute_with_baseline, self.snapshot())
                    self.outcome, self.faults = await self.tab.run(work, lambda: self._is_due), ()
                except FitrulesError as error:
                    self.outcome, self.faults = None, error.problems
        finally:
            self._is_computing = False
        if not self.side.is_deleted:
            self._show_outcome()
            if self.section == REPORT:
                self.show_section(REPORT)

    def _show_outcome(self) -> None:
        with self.side.clear().classes(remove="stale"):
            if self.faults and self.faults[0].code in ("cancelled", "over-limit"):
                self.tab.notices(self.faults)
                self.tab.button("web.run-again", self.recompute, "refresh")
            else:
                self.build_outcome()

    def _compute_with_baseline(self, content: Content) -> Outcome:
        if self._baseline is None and (pinned := self.draft.view.get("baseline")):
            with suppress(FitrulesError):
                self._baseline = self.compute(pinned)
        return self.compute(content)

    def build_figures(self, metrics: Sequence[Metric], explain: Callable[[str], Any]) -> None:
        """The leading numbers against the baseline, and what can be done with them."""
        tab, baseline = self.tab, self._baseline
        build_metrics(tab, metrics, baseline.metrics if baseline else (), explain)
        with ui.element().classes("bar wrap"):
            tab.button("web.unpin" if baseline else "web.pin", self._pin, "push_pin")
            if baseline:
                tab.button("web.compare", self._compare, "compare_arrows")
            tab.button("web.what-to-change", self._rank, "tune")

    async def _compare(self) -> None:
        both = self.draft.view["baseline"], self.snapshot()
        await self._study("web.compare-title", "compare", partial(fitrules.compare, *both))

    async def _rank(self) -> None:
        given = self.snapshot()
        await self._study("web.what-to-change", "what-to-change", partial(fitrules.what_to_change, given))

    async def _study(self, title: str, name: str, study: Callable[..., Any]) -> None:
        tab = self.tab
        run = partial(study, progress=report_progress, search_path=tab.workspace.search_path)
        if result := await tab.attempt(run):
            with tab.dialog(Message(title), "wide") as box:
                view = DocumentView(tab)
                tab.notices(result.warnings)
                with box.actions:
                    download = partial(download_report, tab, lambda: result, f"{self.draft.name}-{name}")
                    tab.button("web.report", download, "download")
            await view.show(partial(views.summary, result))

    def _pin(self) -> None:
        self._baseline = None if self._baseline else self.outcome
        self.draft.view["baseline"] = self._baseline and self.snapshot()
        self.store()
        self._show_outcome()

    async def save(self) -> bool:
        state = self._states[-1]
        is_saved = await save_dialog(
            self.tab, self.draft, (".xlsx", ".json"), partial(self.write, self.snapshot())
        )
        if is_saved:
            self.draft.is_saved = state is self._states[-1]
            self.store()
            self.tab.tell(Message("web.saved-as", file=self.draft.file))
        return is_saved

    async def _is_on_disk(self) -> bool:
        return self.draft.is_saved and bool(await self.tab.attempt(self.draft.matches_file))

    async def _show_command(self) -> None:
        question = Message("web.save-for-command")
        if await self._is_on_disk() or (
            await self.tab.confirm(question, "web.save-as") and await self.save()
        ):
            words = [self.command, self.draft.file]
            show_command(self.tab, words, [*words, "-o", f"{Path(self.draft.file).stem}.html"])

    async def _download_report(self, *, customer_copy: bool = False) -> None:
        """From the saved file where there is one, so that the report carries its name and its hash."""
        given: Content | str = self.draft.file if await self._is_on_disk() else self.snapshot()
        command = command_line(self.tab, [self.command, given]) if isinstance(given, str) else ()
        await download_report(
            self.tab,
            partial(self.evaluate, given),
            self.draft.name + "-customer" * customer_copy,
            command,
            customer_copy,
        )


async def start_editing(tab: Tab, make: Callable[[], WorkingCopy]) -> None:
    """Make a draft in the background, and go to its page; or to one that already holds just its file."""

    def stored() -> WorkingCopy:
        draft = make()
        for other, _ in list_drafts(tab.workspace) if draft.file else ():
            if other.file == draft.file and other.is_saved and other.matches_file():
                return other
        store_draft(tab.workspace, draft)
        return draft

    if draft := await tab.attempt(stored):
        tab.go_to(draft.address)
