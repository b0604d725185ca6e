"""What the commands ask of any ruleset, so that none of them knows a model's names."""

from fitrules.base.language import worded
from fitrules.core.rules.plan import Item, Plan


def item_with_role(plan: Plan, role: str) -> Item | None:
    return plan.items.get(plan.document["roles"].get(role, ""))


def caveats_of(plan: Plan, lang: str) -> dict[str, str]:
    return {name: worded(spec["text"], lang) for name, spec in plan.document["caveats"].items()}
