"""Where a visit starts: a file of the user's, something new, or a draft to go on with."""

import datetime
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from nicegui import ui

from fitrules.analysis.converter.source import is_design
from fitrules.analysis.converter.starters import list_starters
from fitrules.api.opening import ruleset_named_by
from fitrules.base.errors import InputError
from fitrules.base.language import Message
from fitrules.web.drafts import WorkingCopy, discard_draft, list_drafts
from fitrules.web.pages.case import content as cases
from fitrules.web.pages.design import content as designs
from fitrules.web.pages.design import start_with_device
from fitrules.web.starts import TABLE_USES, TableUse
from fitrules.web.table_preview import recognised
from fitrules.web.widgets.editor import start_editing
from fitrules.web.widgets.files import DropZone, file_list
from fitrules.web.widgets.frame import Tab, entry, page
from fitrules.web.workspace import UPLOAD_SUFFIXES, Offer

_USES_OFFERED = 6


@page("/", menu="web.start")
async def home(tab: Tab) -> None:
    workspace = tab.workspace
    offers, files, drafts = await tab.run(
        lambda: (workspace.offers(), workspace.files(UPLOAD_SUFFIXES), list_drafts(workspace))
    )
    with ui.element().classes("column-page home"):
        DropZone(tab, Message("web.drop-anything"), partial(open_file, tab))
        with ui.element().classes("cards"):
            with _card(tab, "web.new-design", "web.new-design-help"), ui.element().classes("entries"):
                blank = partial(start_editing, tab, partial(designs.blank, workspace))
                entry(tab, "add", Message("web.blank-design"), Message("web.blank-design-help"), blank)
                for name, title in list_starters().items():
                    make = partial(designs.from_starter, name, tab.lang)
                    entry(tab, "add", title, Message("web.starter-help"), partial(start_editing, tab, make))
            with _card(tab, "web.new-case", "web.new-case-help"), ui.element().classes("entries"):
                for offer in offers:
                    if not offer.is_device:
                        make = partial(cases.from_example, workspace, offer.ref)
                        entry(tab, "add", offer.title, offer.ref, partial(start_editing, tab, make))
        with ui.element().classes("cards"):
            with _card(tab, "web.go-on", "" if drafts else "web.no-drafts"), ui.element().classes("entries"):
                for draft, changed in drafts:
                    _draft_entry(tab, draft, changed)
            with _card(tab, "web.in-folder", "" if files else "web.no-files"):
                file_list(files, partial(open_file, tab))


def _card(tab: Tab, title: str, help: str) -> ui.element:
    with ui.element("section").classes("card") as card:
        ui.label(tab.say(title)).classes("heading")
        if help:
            ui.label(tab.say(help)).classes("muted")
    return card


def _draft_entry(tab: Tab, draft: WorkingCopy, changed: float) -> None:
    async def discard() -> None:
        if draft.is_saved or await tab.confirm(
            Message("web.discard-question", name=draft.name), "web.discard"
        ):
            discard_draft(tab.workspace, draft)
            line.visible = False

    with ui.element().classes("bar") as line:
        with ui.link(target=draft.address).classes("entry grow"):
            ui.icon("edit_note")
            ui.label(draft.file or draft.name).classes("grow")
            if not draft.is_saved:
                ui.label(tab.say("web.draft-kept")).classes("chip")
            ui.label(f"{datetime.datetime.fromtimestamp(changed):%Y-%m-%d %H:%M}").classes("muted")
        tab.icon_button("web.discard", discard, "delete_outline")


async def open_file(tab: Tab, file: str) -> None:
    """As what it is: a case, a design, a device, or a table whose use the user chooses."""
    workspace = tab.workspace
    kind = await tab.attempt(lambda: _kind_of(file))
    if kind == "case":
        await start_editing(tab, lambda: cases.from_file(workspace, file))
    elif kind == "design":
        await start_editing(tab, lambda: designs.from_file(workspace, file))
    elif kind == "device":
        await start_with_device(tab, file)
    elif kind == "unnamed case":
        if ref := await _choose_ruleset(tab, await tab.run(workspace.offers)):
            await start_editing(tab, lambda: cases.from_file(workspace, file, ref))
    elif kind == "table" and (uses := await tab.attempt(lambda: _ranked_uses(tab, file))):
        with tab.dialog(Message("web.what-table", file=file)) as box:
            for count, use in uses:
                detail = Message("web.columns-known", detail=use.detail, count=count)
                entry(tab, "table_chart", use.title, detail, partial(box.close, use))
        if chosen := await box.answer():
            await chosen.start(tab, file)


def _kind_of(file: str) -> str:
    suffix = Path(file).suffix.lower()
    if suffix not in (".json", ".xlsx", ".xlsm", ".xls", ".ods"):
        return "device" if suffix == ".xml" else "table"
    if is_design(Path(file)):
        return "design"
    try:
        ruleset_named_by(file)
    except InputError as error:
        if error.problems[0].code != "no-ruleset":
            raise
        return "unnamed case" if suffix == ".json" else "table"
    return "case"


def _ranked_uses(tab: Tab, file: str) -> list[tuple[int, TableUse]]:
    uses = [use for source in TABLE_USES for use in source(tab.workspace)]
    ranked = sorted(
        zip(recognised(file, [use.fields for use in uses]), uses, strict=True), key=lambda pair: -pair[0]
    )
    return [pair for pair in ranked[:_USES_OFFERED] if pair[0]] or ranked


async def _choose_ruleset(tab: Tab, offers: Sequence[Offer]) -> str | None:
    with tab.dialog(Message("web.which-ruleset")) as box:
        for offer in offers:
            entry(tab, "rule", offer.title, offer.ref, partial(box.close, offer.ref))
    chosen: str | None = await box.answer()
    return chosen
