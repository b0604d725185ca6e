"""Life data: a rig's log or test results, their Weibull plot, and a ruleset calibrated on them."""

from collections.abc import Iterator
from functools import partial

from nicegui import ui

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.web.drafts import WorkingCopy, list_drafts, open_draft
from fitrules.web.pages.life_data.analyses import LOG, WEIBULL, Analysis
from fitrules.web.pages.life_data.steps import LifeDataPage, map_table
from fitrules.web.starts import TABLE_USES, TableUse
from fitrules.web.widgets.editor import start_editing
from fitrules.web.widgets.files import DropZone, file_list
from fitrules.web.widgets.frame import Tab, entry, page
from fitrules.web.workspace import TABLE_SUFFIXES, Workspace

_KIND = "life-data"
_STARTS = {
    WEIBULL: ("web.life-results", "web.life-results-help", "web.life-drop-results"),
    LOG: ("web.life-log", "web.life-log-help", "web.life-drop-log"),
}


@page("/life-data", menu="web.life-menu")
async def life_data(tab: Tab) -> None:
    files, drafts = await tab.run(lambda: (tab.workspace.files(TABLE_SUFFIXES), list_drafts(tab.workspace)))
    with ui.element().classes("column-page"):
        ui.label(tab.say("web.life-help"))
        with ui.element().classes("cards"):
            for step, (title, help, drop) in _STARTS.items():
                with ui.element("section").classes(f"card {step}"):
                    ui.label(tab.say(title)).classes("heading")
                    ui.label(tab.say(help)).classes("muted")
                    DropZone(tab, Message(drop), partial(_start, step, tab), TABLE_SUFFIXES)
                    if files:
                        ui.label(tab.say("web.in-folder")).classes("subheading")
                        file_list(files, partial(_start, step, tab))
        if own := [draft for draft, _ in drafts if draft.kind == _KIND]:
            with ui.element("section").classes("card"):
                ui.label(tab.say("web.go-on")).classes("heading")
                for draft in own:
                    entry(tab, "edit_note", draft.name, "", partial(tab.go_to, draft.address))


@page("/life-data/{id}")
async def life_data_steps(tab: Tab) -> None:
    if (draft := open_draft(tab.workspace, tab.query["id"])).kind != _KIND:
        raise InputError(Notice("unknown-draft"))
    await LifeDataPage(tab, draft).show()


async def _start(step: str, tab: Tab, file: str) -> None:
    content = {Analysis(tab.workspace, {}, step).use: {"file": file, "reading": {}}}
    if await map_table(tab, content, step):
        await start_editing(tab, lambda: WorkingCopy(_KIND, file, content, {"step": step}))


def _uses(workspace: Workspace) -> Iterator[TableUse]:
    for step, (title, _, _) in _STARTS.items():
        fields = Analysis(workspace, {}, step).fields()
        yield TableUse(Message(title), Message("web.life-menu"), fields, partial(_start, step))


TABLE_USES.append(_uses)
