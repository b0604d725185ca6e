"""Saving a draft as a file of the folder. Only its own file, unchanged, is replaced unasked."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from nicegui import ui

from fitrules.base.errors import InputError, Notice
from fitrules.base.files import check_writable, sha256_of
from fitrules.base.language import Message
from fitrules.core.rules.folder import MANIFEST
from fitrules.web.drafts import WorkingCopy
from fitrules.web.widgets.frame import Tab

_FORMATS = {".xlsx": "web.as-workbook", ".json": "web.as-json"}


async def save_dialog(
    tab: Tab, draft: WorkingCopy, suffixes: Sequence[str], write: Callable[[Path], None]
) -> bool:
    """Ask for a name and a format, and note the file in the draft. False if nothing was saved."""
    known = Path(draft.file or draft.name + suffixes[0])
    with tab.dialog(Message("web.save-as")) as box:
        name = ui.input(tab.say("web.file-name"), value=known.with_suffix("").as_posix()).props("outlined")
        formats = {suffix: tab.say(_FORMATS[suffix]) for suffix in suffixes}
        format = ui.radio(formats, value=known.suffix if known.suffix in suffixes else suffixes[0])
        ui.label(tab.say("web.saved-in", folder=str(tab.workspace.folder))).classes("muted")
        with box.actions:
            tab.button("web.cancel", lambda: box.close())
            tab.button(
                "web.save",
                lambda: box.close((name.value or "").strip().removesuffix(format.value) + format.value),
                main=True,
            )
    if not (file := await box.answer()):
        return False
    if (question := await tab.attempt(lambda: _doubt(tab, draft, file))) is None:
        return False
    if question and not await tab.confirm(question, "web.replace"):
        return False

    def written() -> str:
        write(Path(file))
        return sha256_of(file)

    if not (digest := await tab.attempt(written)):
        return False
    draft.file, draft.name, draft.file_hash = tab.workspace.name_of(file), Path(file).stem, digest
    draft.view["wrote_file"] = True
    return True


def _doubt(tab: Tab, draft: WorkingCopy, file: str) -> str:
    """What to ask before writing there, if anything."""
    tab.workspace.unused(Path(file).name)
    check_writable(file)
    for folder in Path(file).resolve().parents:
        if (folder / MANIFEST).is_file():
            raise InputError(Notice("output.inside-ruleset", source=file, folder=folder))
    if not os.path.lexists(file):
        return ""
    if tab.workspace.name_of(file) != draft.file:
        return Message("web.file-exists", file=file)
    if not draft.matches_file():
        return Message("web.file-changed", file=file)
    return (
        "" if draft.view.get("wrote_file") or file.endswith(".json") else Message("web.file-own", file=file)
    )
