"""A relative change: an address that ends in +, - or *, as `--set power*=0.8` has it."""

import operator
from collections.abc import Mapping
from typing import Any

from fitrules.core.formula.types import NUMBER, WHOLE_CASE
from fitrules.core.rules.fields import Field

OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def split_change(address: str) -> tuple[str, str]:
    """The address of the value, and the sign of the change, if it is one."""
    text = str(address).strip()
    return (text[:-1].rstrip(), text[-1]) if text[-1:] in OPERATIONS else (text, "")


def amount_unit(unit: str, sign: str) -> str:
    return "" if sign == "*" else "K" if unit in ("°C", "K abs") else unit


def amount_field(field: Field, sign: str) -> Field:
    """What the amount of a change may be: any factor, or any difference."""
    return Field(NUMBER, (), WHOLE_CASE, {}, field.whole and sign != "*", amount_unit(field.unit, sign))


def on_top(settings: Mapping[str, Any], address: str, amount: Any) -> dict[str, Any]:
    """The settings with one more change, which joins any of its kind at that address."""
    if address in settings:
        join = operator.mul if split_change(address)[1] == "*" else operator.add
        amount = join(float(settings[address]), float(amount))
    return {**settings, address: amount}
