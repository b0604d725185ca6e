"""One ruleset: its contents, its validation and its differences; for a draft overlay, its editing too."""

from collections.abc import Callable, Sequence
from functools import partial

from nicegui import ui

from fitrules.authoring.maintenance.sealing import release
from fitrules.authoring.reference.excerpt import excerpt
from fitrules.authoring.validation import validate
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.present import views
from fitrules.web.pages.case.content import from_example
from fitrules.web.pages.rulesets.comparison import DiffRequest, open_cases, usual_counterpart
from fitrules.web.pages.rulesets.contents import Outline
from fitrules.web.pages.rulesets.item import ItemEditor, can_edit
from fitrules.web.pages.rulesets.opened import Unsaved, address_of, open_ruleset
from fitrules.web.pages.rulesets.starting import start_draft
from fitrules.web.pages.rulesets.status import DraftStatus
from fitrules.web.widgets.documents import DocumentView, command_line, download_report, rendered, show_command
from fitrules.web.widgets.editor import start_editing
from fitrules.web.widgets.files import choose_file
from fitrules.web.widgets.following import Following
from fitrules.web.widgets.frame import Tab, clickable

_SECTIONS = {"contents": "view.contents", "validate": "web.rules-validate", "diff": "web.rules-diff"}
_MOST_LINKS = 24
Shown = tuple[str, Sequence[Notice]]


class RulesetPage:
    """Where the user is stands in the address, and what they have typed in `Unsaved`."""

    def __init__(self, tab: Tab) -> None:
        self.tab, self.ref = tab, tab.query.get("ref", "")
        self.place = {name: tab.query.get(name, "") for name in ("section", "item", "old", "case")}
        self.root = ui.element().classes("ruleset-page")
        self.status: DraftStatus | None = None

    def _load(self) -> bool:
        workspace = self.tab.workspace
        self.opened = open_ruleset(workspace, self.ref)
        self.others, self.cases = [*workspace.rulesets()], open_cases(workspace, self.opened)
        self.place["old"] = self.place["old"] or usual_counterpart(workspace, self.opened)
        self.place["case"] = self.place["case"] or next(iter(self.cases), "")
        return True

    async def open(self) -> None:
        await self.tab.run(self._load)
        self._build()

    async def reopen(self) -> None:
        """The page takes no typing meanwhile, as it is about to be built anew."""
        self.root.props("inert").classes("stale")
        is_loaded = await self.tab.attempt(self._load)
        self.root.props(remove="inert").classes(remove="stale")
        if is_loaded:
            catalogue, item = self.opened.catalogue, self.place["item"]
            if item.startswith("examples/") and item not in catalogue.entries:
                self.place["item"] = "examples"
            self._build()

    def _build(self) -> None:
        opened, self.status = self.opened, None
        with self.root.clear():
            self._build_toolbar()
            with ui.element().classes("split" + " whole" * (not opened.is_editable)):
                with ui.element().classes("editor"):
                    self.tabs = ui.element("nav").classes("tabs")
                    self.body = ui.element().classes("ruleset-body")
                if opened.is_editable:
                    with ui.element("aside").classes("side"):
                        self.status = DraftStatus(self.tab, opened, self._go_to, self.reopen)
                    self._compare()
        self._show_section(self.place["section"])

    def _build_toolbar(self) -> None:
        tab, opened = self.tab, self.opened
        is_edited = not opened.is_draft and opened.folder.sealed_hash != opened.ruleset.hash
        state = (
            "web.rules-edited" if is_edited else "web.rules-draft" if opened.is_draft else "web.rules-sealed"
        )
        with ui.element().classes("bar toolbar"):
            ui.label(str(opened.ruleset)).classes("heading")
            ui.label(tab.say(state)).classes("chip state" + " caution" * (is_edited or opened.is_draft))
            ui.label(tab.word(opened.ruleset.title)).classes("muted grow ellipsis subject")
            tab.button("web.command", self._show_command, "terminal")
            if not opened.catalogue.plan.document.get("abstract"):
                case = partial(from_example, tab.workspace, self.ref)
                tab.button("web.new-case", partial(start_editing, tab, case), "add")
            if opened.is_draft and opened.is_in_folder:
                tab.button("web.rules-release", self._release, "verified", main=True)
                return
            if opened.base:
                start = lambda: start_draft(tab, opened, self.place["item"], is_next_version=True)  # noqa: E731
                tab.button("web.rules-next-version", start, "content_copy")
            tab.button(
                "web.rules-start", lambda: start_draft(tab, opened, self.place["item"]), "edit", main=True
            )

    def _note(self, **place: str) -> None:
        self.place |= place
        with self.root:
            ui.navigate.history.replace(address_of(self.ref, **self.place))

    def _show_section(self, key: str) -> None:
        self._note(section=key if key in _SECTIONS else "contents")
        with self.tabs.clear():
            for one, title in _SECTIONS.items():
                with clickable("current" * (one == self.place["section"]), partial(self._show_section, one)):
                    ui.label(self.tab.say(title))
        with self.body.clear():
            if self.place["section"] == "contents":
                self.contents = Outline(self.tab, self.opened.catalogue, self._go_to, self.opened.is_editable)
            self.pane = ui.element().classes("editor-body")
        build = {"contents": self._build_item, "validate": self._build_validation, "diff": self._build_diff}
        with self.pane:
            build[self.place["section"]]()

    def _go_to(self, item: str) -> None:
        if "/" in item and item not in (*self.opened.catalogue.entries, *self.opened.catalogue.index):
            return
        self._note(item=item)
        if self.place["section"] != "contents":
            self._show_section("contents")
        else:
            with self.pane.clear():
                self._build_item()

    def _document(self, make: Callable[[], object], **extras: str) -> None:
        """The screen of the command that gives what `make` gives."""

        def work() -> Shown:
            result = make()
            return rendered(views.summary(result, **extras), self.tab.lang), getattr(result, "warnings", ())

        def show(shown: Shown | None, faults: Sequence[Notice]) -> None:
            self.tab.notices(faults, "error")
            if shown:
                self.tab.notices(shown[1])
                DocumentView(self.tab).content = shown[0]

        Following(self.tab, show).follow(work)

    def _build_item(self) -> None:
        tab, opened, name = self.tab, self.opened, self.place["item"]
        self.contents.point_at(name)
        entry = opened.catalogue.entries.get(name)
        if self.status and entry and can_edit(entry):
            ItemEditor(tab, opened, entry, self.status.list_unsaved, self.reopen)
        elif self.status and not entry:
            ui.label(tab.say("web.rules-pick")).classes("notice note")
        self._document(lambda: excerpt(opened.ruleset, name or None))
        if entry and (linked := [*entry.uses, *entry.used_by][:_MOST_LINKS]):
            with ui.element().classes("bar wrap"):
                ui.label(tab.say("web.rules-go-to")).classes("muted")
                for path in linked:
                    with clickable("chip filter", partial(self._go_to, path)):
                        ui.label(path.partition("/")[2])

    def _build_validation(self) -> None:
        ui.label(self.tab.say("web.rules-validate-help")).classes("muted")
        self._document(partial(validate, self.ref, search_path=self.opened.search_path), ref=self.ref)

    @property
    def comparison(self) -> DiffRequest:
        return DiffRequest(self.tab.workspace, self.opened, self.place["old"], self.place["case"])

    def _compare(self) -> None:
        if self.status:
            self.status.compare(self.comparison, self.cases.get(self.place["case"], self.place["case"]))

    def _build_diff(self) -> None:
        tab, old, case = self.tab, self.place["old"], self.place["case"]

        def choose(**place: str) -> None:
            self.place |= place
            self._compare()
            self._show_section("diff")

        async def choose_case() -> None:
            if file := await choose_file(tab, Message("web.rules-case"), (".xlsx", ".json")):
                choose(case=file)

        others = [*dict.fromkeys(ref for ref in (*self.others, old) if ref and ref != self.ref)]
        cases = ({case: case} if case else {}) | {key: tab.word(name) for key, name in self.cases.items()}
        with ui.element().classes("bar wrap comparing"):
            ui.select(
                others, label=tab.say("web.rules-against"), value=old if old in others else None
            ).on_value_change(lambda event: choose(old=event.value)).props("dense outlined options-dense")
            if cases:
                ui.select(cases, label=tab.say("web.rules-case"), value=case or None, clearable=True).props(
                    "dense outlined options-dense"
                ).on_value_change(lambda event: choose(case=event.value or ""))
            tab.button("web.rules-case-file", choose_case, "folder_open")
            tab.button("web.report", self._download_report, "download").enabled = bool(old)
        if old:
            self._document(self.comparison.difference)

    async def _download_report(self) -> None:
        if words := await self.tab.attempt(self.comparison.command):
            name = f"{self.opened.ruleset.id}-changes"
            await download_report(self.tab, self.comparison.difference, name, command_line(self.tab, words))

    async def _show_command(self) -> None:
        section, flags = self.place["section"], self.opened.flags
        if section == "contents":
            show_command(self.tab, ["show", self.ref, *filter(None, [self.place["item"]]), *flags])
        elif section == "validate" or not self.place["old"]:
            names = ["validate", *["release"] * self.opened.is_draft]
            show_command(self.tab, *([name, self.ref, *flags] for name in names))
        elif words := await self.tab.attempt(self.comparison.command):
            show_command(self.tab, words)

    async def _release(self) -> None:
        tab, opened = self.tab, self.opened
        if items := [
            item for item in Unsaved(tab.workspace, opened).all() if item in opened.catalogue.entries
        ]:
            return tab.refuse([Notice("not-released.unsaved", items=Joined(items, "and"))])
        if not await tab.confirm(
            Message("web.rules-release-question", ruleset=str(opened.ruleset)), "web.rules-release"
        ):
            return None
        done = await tab.attempt(self._seal)
        await self.reopen()
        if done:
            with tab.dialog(Message("web.rules-released")):
                tab.notices(done[1])
                DocumentView(tab).content = done[0]
        return None

    def _seal(self) -> Shown:
        """Only what the user has seen is sealed."""
        if open_ruleset(self.tab.workspace, self.ref).ruleset.hash != self.opened.ruleset.hash:
            raise InputError(Notice("changed-on-disk.entry", source=self.ref))
        done = release(self.ref, search_path=self.opened.search_path)
        return rendered(views.summary(done), self.tab.lang), done.warnings
