"""Writing a calibration as a draft overlay, and taking that into a design."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import fitrules
from fitrules.analysis.converter.starters import list_starters
from fitrules.api.ruleset import plan_of
from fitrules.base.files import check_confined
from fitrules.base.language import Message
from fitrules.web.drafts import WorkingCopy, list_drafts
from fitrules.web.pages.design import content as designs
from fitrules.web.pages.life_data.analyses import flags
from fitrules.web.widgets.documents import show_command
from fitrules.web.widgets.editor import start_editing
from fitrules.web.widgets.frame import Tab, entry
from fitrules.web.workspace import Workspace


async def write_overlay_dialog(tab: Tab, result: fitrules.Calibration, command: Sequence[str]) -> list[str]:
    """The references of the overlays that were written, one for each group."""

    def options() -> dict[str, Any]:
        return {"id": id.value.strip(), "version": version.value.strip(), "lower_bound": bound.value}

    def folder() -> str:
        # Each group has a folder inside this one, and a ruleset is found at most two folders down.
        return "{id}{joint}{version}".format(joint="-" if result.groups[1:] else "/", **options())

    def write(place: str, given: dict[str, Any]) -> list[Path]:
        check_confined(place, writing=True)
        return result.write_overlay(place, **given)

    async def confirm() -> None:
        if written := await tab.attempt(partial(write, folder(), options())):
            box.close([f"./{tab.workspace.name_of(path)}" for path in written])

    def show() -> None:
        show_command(tab, [*command, *flags({"write_overlay": folder()} | options())])

    share = {"probability": f"{result.failure_probability:g}"}
    bounds = {
        False: tab.say("web.life-at-estimate", **share),
        True: tab.say("web.life-at-bound", confidence=f"{50 + result.confidence / 2:g}", **share),
    }
    with tab.dialog(Message("web.life-write")) as box:
        ui.label(tab.say("web.life-write-help", ruleset=str(result.ruleset))).classes("muted")
        id = ui.input(tab.say("web.rules-id"), value=f"{result.ruleset.id}-calibrated").props("outlined")
        version = ui.input(tab.say("web.rules-version"), value="1.0.0").props("outlined")
        bound = ui.radio(bounds, value=False)
        with box.actions:
            tab.button("web.command", show, "terminal")
            tab.button("web.rules-create", confirm, main=True)
    return list(await box.answer() or ())


async def use_in_design(tab: Tab, ref: str) -> None:
    """An open design is copied, so that it stays there to compare with."""
    workspace = tab.workspace
    drafts = await tab.attempt(lambda: [one for one, _ in list_drafts(workspace) if one.kind == "design"])
    with tab.dialog(Message("web.life-which-design")) as box:
        for draft in drafts or ():
            copy = partial(WorkingCopy, "design", draft.name, draft.content)
            entry(
                tab, "edit_note", draft.file or draft.name, Message("web.life-copy"), partial(box.close, copy)
            )
        blank = partial(box.close, partial(designs.blank, workspace))
        entry(tab, "add", Message("web.blank-design"), Message("web.blank-design-help"), blank)
        for name, title in list_starters().items():
            starter = partial(designs.from_starter, name, tab.lang)
            entry(tab, "add", title, Message("web.starter-help"), partial(box.close, starter))
    if make := await box.answer():
        await start_editing(tab, lambda: _with_model(workspace, make(), ref))


def _with_model(workspace: Workspace, design: WorkingCopy, ref: str) -> WorkingCopy:
    """A stage keeps the inputs that the new model knows. Its shape or parameters would overrule the fit."""
    ruleset = workspace.load(ref)
    cause = "power_cycling" if "cycle_swing" in plan_of(ruleset).document["roles"] else "humidity"
    known = {item.name for item in ruleset.describe().inputs}
    for stage in design.content["stages"]:
        inputs = {
            name: value for name, value in stage.get(cause, {}).get("inputs", {}).items() if name in known
        }
        stage[cause] = {"ruleset": ref} | ({"inputs": inputs} if inputs else {})
    design.name = f"{design.name}-{ruleset.id}"[:120]
    return design
