"""Finding a ruleset's items by what they are for, so that no command knows a model's names."""

from dataclasses import dataclass

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.core.cases.address import Address, CellAddress, parse_address
from fitrules.core.cases.settings import field_at
from fitrules.core.rules.fields import Field
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Item, Plan


@dataclass(frozen=True)
class Coefficient:
    """A parameter, or a table cell that holds a number."""

    address: str
    field: Field
    value: float
    """As the ruleset has it; NaN for a blank cell."""
    path: str
    column: str
    """An overlay changes it by setting `column` at `path`."""


def role(rules: Ruleset, name: str, lacking: str) -> Item:
    """`lacking` is the key of the notice for a ruleset without the role."""
    if (item := item_with_role(plan_of(rules), name)) is None:
        raise RulesetError(Notice(lacking, ruleset=str(rules), role=name))
    return item


def is_coefficient(target: Address | CellAddress) -> bool:
    return isinstance(target, CellAddress) or target.item.section == "parameters"


def coefficient(plan: Plan, address: str) -> Coefficient:
    target = parse_address(plan, address)
    if not is_coefficient(target):
        raise InputError(Notice("address.not-a-coefficient", where=address))
    field = field_at(plan, address)
    if not isinstance(target, CellAddress):
        return Coefficient(target.item.key, field, target.item.spec["value"], target.item.path, "value")
    table, column = plan.tables[target.table], target.column
    key, value = table.keys[target.code], float(table.columns[column].data[target.code])
    return Coefficient(
        f"{table.name}[{key}].{column}", field, value, f"tables/{table.name}/rows/{key}", column
    )
