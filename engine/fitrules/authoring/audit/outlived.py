"""What an overlay's base says of numbers that the overlay has changed: a clause, a probability of failure."""

from collections.abc import Iterator

from fitrules.authoring.audit.edits import Edit, find_edits, part_at
from fitrules.authoring.audit.kinds import is_notation, is_substance, is_unit_mark
from fitrules.authoring.audit.notation import named_like
from fitrules.authoring.audit.reach import Reach
from fitrules.base.errors import Notice
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.overlay import define
from fitrules.core.rules.plan import Plan

_CITED = ("parameters", "rules", "functions", "tables")


def outlived(plan: Plan) -> Iterator[Notice]:
    base = None
    for layer in plan.definition.layers[:-1]:
        base = define(layer, base, trusted=True)
    if base is None or base.document.get("abstract"):
        return
    old, new = base.document, plan.document
    edits = [
        edit
        for edit in find_edits(named_like(old, new), new)
        if edit.steps[0] in _CITED and is_substance(edit)
        if not is_notation(edit, old, new) and not is_unit_mark(edit)
    ]
    yield from _probability(plan, edits)
    if stale := [
        edit.path for edit in edits if edit.action == "changed" and _cites_base(plan.definition, edit)
    ]:
        yield Notice("outlived.clause", source=plan.definition.origin(stale[0]).file, paths=stale)


def _cites_base(definition: Definition, edit: Edit) -> bool:
    """Whether the clause nearest to what was changed is one that the overlay did not write."""
    if "refuse" in edit.steps or "aliases" in edit.steps:
        return False
    for length in range(len(edit.steps) - 1, 1, -1):
        steps = (*edit.steps[:length], "source")
        if isinstance(part_at(definition.document, steps), str):
            return definition.origin("/".join(steps)).layer != definition.layers[-1].ref
    return False


def _probability(plan: Plan, edits: list[Edit]) -> Iterator[Notice]:
    """A margin has a role of its own, by which the ruleset itself withdraws the probability."""
    life, stated, margin = (item_with_role(plan, role) for role in ("life", "stated_probability", "margin"))
    if not (life and stated and stated.spec.get("value")):
        return
    definition, reach = plan.definition, Reach(plan, [life.key])
    causes = [e.path for e in edits if reach.outputs(e) and not (margin and e.steps[1] == margin.key)]
    if causes and definition.origin(f"{stated.path}/value").layer != definition.layers[-1].ref:
        file = definition.origin(causes[0]).file
        yield Notice(
            "outlived.probability",
            where=stated.path,
            source=file,
            value=stated.spec["value"],
            paths=causes[:5],
        )
