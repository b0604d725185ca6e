"""The calculation behind a life under a mission profile."""

from dataclasses import replace

from fitrules.analysis.wearout.life_result import ModelLife, Profile, worst_result_of
from fitrules.api.ruleset import plan_of
from fitrules.base.language import Message
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.result import evaluation_of
from fitrules.present.document import Tree
from fitrules.present.parts.tree import TreeBuilder


def life_tree(model: ModelLife, profile: Profile, owner: str, trees: TreeBuilder) -> Tree:
    """The cycles were not kept, so the steps from their sum to the life are put together here."""
    plan, worst = plan_of(model.ruleset), worst_result_of(model)
    roles = plan.document["roles"]
    duration, damage = roles["profile_duration"], roles["damage"]
    seconds = worst.value(duration) if duration in evaluation_of(worst).case.layers else profile.duration

    def step(key: str) -> Explanation:
        item = plan.items[key]
        if not plan.closure([key]) & {duration, roles["row_damage"]}:
            return worst.explain(key)
        value = seconds if key == duration else model.outputs.get(key)
        children = (
            _damage_terms(model)
            if key == damage
            else [step(k) for k in item.uses if not plan.items[k].entity]
        )
        return Explanation(
            key,
            item.label(),
            value,
            "given" if key == duration else "computed",
            item.unit,
            item.spec.get("symbol", ""),
            formula=item.spec.get("formula", ""),
            source=item.spec.get("source", ""),
            children=tuple(children),
        )

    trees.start_afresh()
    return Tree([trees.add(step(roles["life_years"]))], str(model.ruleset) if owner else "", open_levels=3)


def _damage_terms(model: ModelLife) -> list[Explanation]:
    if (worst := model.explain()) is None:
        return []
    others = Message("view.all-other-cycles-each")
    return [
        replace(worst, label=Message("view.damage-most-damaging-cycle")),
        Explanation("", others, max(model.damage - worst.value, 0.0), "computed"),
    ]
