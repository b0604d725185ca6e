"""A maker's files, or curves read off a datasheet, into a device that a design can name."""

import re
from collections.abc import Sequence
from pathlib import Path

from nicegui import ui

import fitrules
from fitrules.base.files import check_confined
from fitrules.base.language import Message
from fitrules.present import views
from fitrules.present.document import Block, Chart, Notes, Table
from fitrules.web.widgets.documents import DocumentView
from fitrules.web.widgets.files import DropZone
from fitrules.web.widgets.frame import Tab
from fitrules.web.workspace import TABLE_SUFFIXES

_SUFFIXES = (".xml", *TABLE_SUFFIXES)


async def import_device_dialog(tab: Tab, files: Sequence[str] = ()) -> str | None:
    """The reference of the device that was written into the folder, or None."""
    known = await tab.attempt(lambda: tab.workspace.files(_SUFFIXES)) or []

    def add(file: str) -> None:
        chosen.set_options(
            [*dict.fromkeys([file, *chosen.options])], value=[*dict.fromkeys([*chosen.value, file])]
        )

    async def write() -> None:
        paths, id = list(chosen.value), (name.value or "").strip() or _free_id(tab, chosen.value)
        if found := await tab.attempt(lambda: _imported(tab, paths, id)):
            with box.body.clear():
                tab.notices(found.warnings)
                view = DocumentView(tab)
            with box.actions.clear():
                tab.button("web.use-device", lambda: box.close(f"./{found.folder.as_posix()}"), main=True)
            await view.show(lambda: _to_check(found))

    with tab.dialog(Message("web.import-device"), "wide") as box:
        ui.label(tab.say("web.import-device-help")).classes("muted")
        DropZone(tab, Message("web.drop-file"), add, _SUFFIXES).props("multiple")
        chosen = ui.select([*dict.fromkeys([*files, *known])], value=list(files), multiple=True)
        chosen.props("outlined use-chips options-dense").props["label"] = tab.say("web.device-files")
        name = ui.input(tab.say("web.device-id"), placeholder=_free_id(tab, files)).props(
            "outlined stack-label"
        )
        with box.actions:
            tab.button("web.cancel", lambda: box.close())
            tab.button("web.import", write, main=True)
    ref: str | None = await box.answer()
    return ref


def _free_id(tab: Tab, files: Sequence[str]) -> str:
    words = re.findall("[a-z0-9]+", Path(files[0]).stem.lower())[:6] if files else []
    return tab.workspace.unused(
        "-".join(words if words and words[0][0].isalpha() else ["device", *words])
    ).name


def _imported(tab: Tab, files: Sequence[str], id: str) -> fitrules.DeviceImport:
    check_confined(Path(id, "version"), writing=True)
    return fitrules.import_device(files, id=id, search_path=tab.workspace.search_path)


def _to_check(found: fitrules.DeviceImport) -> list[Block]:
    title = Message("web.check-curves")
    tables = [block for block in views.summary(found).blocks if isinstance(block, Table | Notes)]
    return [Chart(lambda lang: views.plot(found, lang=lang), title, title), *tables]
