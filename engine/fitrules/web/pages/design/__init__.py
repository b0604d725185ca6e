"""A design: from a datasheet and a load to temperatures and life."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from fitrules.analysis.converter.workbook.fields import SheetLayout
from fitrules.analysis.converter.workbook.records import wanted_columns
from fitrules.authoring.devices.curves import CURVE_COLUMNS
from fitrules.base.language import Message
from fitrules.io.fields import WantedColumn
from fitrules.web.drafts import open_draft
from fitrules.web.pages.design.content import blank
from fitrules.web.pages.design.device import import_device_dialog
from fitrules.web.pages.design.editor import DesignEditor
from fitrules.web.pages.design.tables import take_table
from fitrules.web.starts import TABLE_USES, TableUse
from fitrules.web.widgets.editor import start_editing
from fitrules.web.widgets.frame import Tab, page
from fitrules.web.workspace import Workspace


@page("/design/{id}")
async def design(tab: Tab) -> None:
    editor = DesignEditor(tab, open_draft(tab.workspace, tab.query["id"]))
    await tab.run(editor.load_rulesets)
    editor.build(Message("web.design"))


async def start_with_device(tab: Tab, file: str) -> None:
    if ref := await import_device_dialog(tab, [file]):
        await start_editing(tab, lambda: blank(tab.workspace, ref))


async def _start_with_profile(fields: Sequence[WantedColumn], tab: Tab, file: str) -> None:
    profile = {"name": Path(file).stem}
    draft = await tab.attempt(lambda: blank(tab.workspace))
    if draft and await take_table(tab, profile, file, fields, "profiles"):
        draft.content["profiles"] = [profile]
        await start_editing(tab, lambda: draft)


def _uses(workspace: Workspace) -> Iterator[TableUse]:
    fields = wanted_columns(
        SheetLayout("profiles", workspace.load, blank(workspace).content["stages"]), {}, ()
    )
    title, detail = Message("web.load-profile"), Message("web.new-design")
    yield TableUse(title, detail, fields, partial(_start_with_profile, fields))
    yield TableUse(Message("web.device-curves"), detail, CURVE_COLUMNS, start_with_device)


TABLE_USES.append(_uses)
