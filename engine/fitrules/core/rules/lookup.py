"""What the commands ask of any ruleset, so that none of them knows a model's names."""

from fitrules.core.rules.plan import Item, Plan


def item_with_role(plan: Plan, role: str) -> Item | None:
    return plan.items.get(plan.document["roles"].get(role, ""))
