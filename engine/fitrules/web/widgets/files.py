"""Taking a file from the user: dropped on the page, or chosen from the folder."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from nicegui import events, ui

from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.web import limits
from fitrules.web.guard import UPLOAD_PATH, too_large
from fitrules.web.widgets.frame import Tab, called, clickable
from fitrules.web.workspace import UPLOAD_SUFFIXES


class DropZone(ui.element, component="files.js"):
    """`on_file` is called with the name under which the file now stands in the folder."""

    def __init__(
        self, tab: Tab, label: str, on_file: Callable[[str], Any], suffixes: Collection[str] = UPLOAD_SUFFIXES
    ) -> None:
        super().__init__()
        self._tab, self._on_file = tab, on_file
        self.props.update(
            label=tab.word(label),
            hint=tab.say("web.drop-hint", limit=limits.UPLOAD_BYTES // 2**20),
            accept=",".join(suffixes),
            url=f"{UPLOAD_PATH}?lang={tab.lang}",
            most=limits.UPLOAD_BYTES,
            tooLarge=too_large(limits.UPLOAD_BYTES).text(tab.lang),
        )
        self.on("done", self._done)

    async def _done(self, event: events.GenericEventArguments) -> None:
        if "file" not in event.args:
            self._tab.refuse([Notice("bad-name", event.args.get("refused") or Message("unauthorized"))])
        else:
            await called(self._on_file, event.args["file"])


def file_list(files: Collection[str], on_file: Callable[[str], Any]) -> None:
    with ui.element().classes("entries"):
        for file in files:
            with clickable("entry", partial(on_file, file)):
                ui.icon("description")
                ui.label(file)


async def choose_file(tab: Tab, title: str, suffixes: Collection[str]) -> str | None:
    """The name of a file in the folder, which the user may first have to drop there."""
    files = await tab.attempt(lambda: tab.workspace.files(suffixes))
    with tab.dialog(title) as box:
        DropZone(tab, Message("web.drop-file"), box.close, suffixes)
        if files:
            ui.label(tab.say("web.in-folder")).classes("subheading")
            file_list(files, box.close)
    chosen: str | None = await box.answer()
    return chosen
