"""For maintainers and auditors: any ruleset by clause, and draft overlays up to their release."""

from nicegui import ui

from fitrules.core.rules.bundled import RULESETS
from fitrules.core.rules.registry import RulesetEntry
from fitrules.web.pages.rulesets.opened import address_of
from fitrules.web.pages.rulesets.ruleset_page import RulesetPage
from fitrules.web.widgets.documents import show_command
from fitrules.web.widgets.frame import Tab, page


@page("/rulesets", menu="web.rules-menu")
async def rulesets(tab: Tab) -> None:
    entries, titles = await tab.run(
        lambda: (tab.workspace.rulesets(), {offer.ref: offer.title for offer in tab.workspace.offers()})
    )
    by_id: dict[tuple[bool, str], list[tuple[str, RulesetEntry]]] = {}
    for ref, entry in entries.items():
        by_id.setdefault((entry.path.is_relative_to(RULESETS), entry.id), []).insert(0, (ref, entry))
    with ui.element().classes("column-page"):
        with ui.element().classes("bar"):
            ui.label(tab.say("web.rules-help")).classes("grow")
            tab.button("web.command", lambda: show_command(tab, ["list", "--search-path", "."]), "terminal")
        for is_bundled, heading in ((False, "web.rules-own"), (True, "web.rules-bundled")):
            found = [versions for (bundled, _), versions in by_id.items() if bundled is is_bundled]
            found.sort(key=lambda versions: versions[0][1].id != tab.workspace.usual_ruleset)
            with ui.element("section").classes("card rulesets"):
                ui.label(tab.say(heading)).classes("heading")
                if not found:
                    ui.label(tab.say("web.rules-none-own")).classes("muted")
                for versions in found:
                    _line(tab, versions, titles.get(versions[0][0], versions[0][1].title))


def _line(tab: Tab, versions: list[tuple[str, RulesetEntry]], title: str) -> None:
    """`versions` has the newest first."""
    with ui.element().classes("bar"):
        with ui.link(target=address_of(versions[0][0])).classes("entry grow"):
            ui.icon("rule")
            ui.label(versions[0][1].id).classes("ruleset-id")
            ui.label(tab.word(title)).classes("grow")
        for ref, entry in versions:
            text = entry.version if entry.sealed else f"{entry.version} {tab.say('web.rules-draft')}"
            ui.link(text, address_of(ref)).classes("chip" + " caution" * (not entry.sealed))


@page("/ruleset")
async def ruleset(tab: Tab) -> None:
    await RulesetPage(tab).open()
