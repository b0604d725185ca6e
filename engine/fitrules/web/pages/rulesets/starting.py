"""Starting a draft in the working folder: an overlay of a ruleset, or an overlay's next version."""

from pathlib import Path

from nicegui import ui

from fitrules.authoring.maintenance.drafts import FIRST_VERSION, new_ruleset
from fitrules.base.files import check_confined
from fitrules.base.language import Message
from fitrules.web.pages.rulesets.opened import Opened, address_of
from fitrules.web.widgets.documents import show_command
from fitrules.web.widgets.frame import Tab


def start_draft(tab: Tab, opened: Opened, item: str, *, is_next_version: bool = False) -> None:
    """The dialog stays open on a fault. The draft opens at `item`."""
    ruleset = opened.ruleset

    def options() -> dict[str, str]:
        given = {"version": version.value.strip(), "title": title.value.strip()}
        given = ({} if is_next_version else {"id": id.value.strip()}) | {k: v for k, v in given.items() if v}
        return given | {"folder": f"{id.value.strip()}/{given.get('version', FIRST_VERSION)}"}

    def create(given: dict[str, str]) -> Path:
        check_confined(given["folder"], writing=True)
        return new_ruleset(opened.ref, search_path=opened.search_path, rebase=None, **given).folder

    async def start() -> None:
        given = options()
        if folder := await tab.attempt(lambda: create(given)):
            tab.go_to(address_of(f"./{tab.workspace.name_of(folder)}", item=item))

    def command() -> None:
        flags = (word for name, value in options().items() for word in (f"--{name}", value))
        show_command(tab, ["new", opened.ref, *flags, *opened.flags])

    major, minor, _ = ruleset.version.split(".")
    with tab.dialog(Message("web.rules-next-version" if is_next_version else "web.rules-start")) as box:
        help = "web.rules-next-version-help" if is_next_version else "web.rules-start-help"
        ui.label(tab.say(help, ruleset=str(ruleset))).classes("muted")
        id = ui.input(tab.say("web.rules-id"), value=ruleset.id if is_next_version else f"our-{ruleset.id}")
        id.props("outlined").visible = not is_next_version
        number = f"{major}.{int(minor) + 1}.0" if is_next_version else FIRST_VERSION
        version = ui.input(tab.say("web.rules-version"), value=number).props("outlined")
        title = ui.input(tab.say("web.rules-title")).props("outlined")
        with box.actions:
            tab.button("web.command", command, "terminal")
            tab.button("web.rules-create", start, main=True)
