"""A case of any ruleset: its forms and grids, and its result."""

from collections.abc import Iterator
from functools import partial

from fitrules.api.ruleset import plan_of
from fitrules.base.language import Translated
from fitrules.io.entities import fields_of
from fitrules.web.drafts import open_draft
from fitrules.web.pages.case.content import for_table
from fitrules.web.pages.case.editor import CaseEditor, take_table
from fitrules.web.starts import TABLE_USES, TableUse
from fitrules.web.widgets.editor import start_editing
from fitrules.web.widgets.frame import Tab, page
from fitrules.web.workspace import Workspace


@page("/case/{id}")
async def case(tab: Tab) -> None:
    draft = open_draft(tab.workspace, tab.query["id"])
    ruleset = await tab.run(lambda: tab.workspace.load(draft.content["ruleset"]))
    CaseEditor(tab, draft, ruleset).build(f"{tab.word(ruleset.title)} · {ruleset}")


async def _start(ref: str, entity: str, tab: Tab, file: str) -> None:
    made = await tab.attempt(lambda: (for_table(tab.workspace, ref, file), tab.workspace.load(ref)))
    if made and await take_table(tab, *made, entity, file):
        await start_editing(tab, lambda: made[0])


def _uses(workspace: Workspace) -> Iterator[TableUse]:
    for offer in workspace.offers():
        if not offer.is_device:
            plan = plan_of(workspace.load(offer.ref))
            for entity, spec in plan.entities.specs.items():
                if not spec.get("parent"):
                    start = partial(_start, offer.ref, entity)
                    yield TableUse(Translated(spec["label"]), offer.title, fields_of(plan, entity), start)


TABLE_USES.append(_uses)
