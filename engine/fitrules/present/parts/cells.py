"""Numbers, choices and labels as they stand in a report's tables."""

from typing import Any

from rich.cells import cell_len

from fitrules.base.language import LANGUAGES, Joined, worded
from fitrules.base.naming import row_label
from fitrules.base.text import fold
from fitrules.core.formula.types import Type
from fitrules.core.rules.plan import Item, Plan
from fitrules.present.document import Metric, Named, run
from fitrules.present.phrases import headed, shown, unit_name

LISTED_ROWS = 500
"""No table of a report has more rows than this."""
LISTED_OF_MANY = 50
"""Of a longer table whose rows can be ranked, this many are listed."""
TYPED_DIGITS = 15
"""A value that was set is in no file, so the report keeps all of it."""
_LONGEST_CHOICE_LABELS = {"choice": 60, "list": 300}


def label_cell(item: Item, suffix: str = "") -> Named:
    """The label with its unit, and the name by which a case gives it."""
    return Named(run(headed(item.label(), item.unit), suffix.replace("@", " @ ", 1)), item.name + suffix)


def value_cell(plan: Plan, of_type: Type, value: Any, digits: int = 7) -> Named:
    """A choice goes by its label, if that is short, and by its key."""
    if of_type.kind not in ("choice", "list") or not value:
        return Named(shown(value, digits))
    table, keys = plan.tables[of_type.domain], value if isinstance(value, list) else [value]
    labels = []
    for key in keys:
        code = table.code(key)
        row = {} if code is None else table.rows[code]
        labels.append(row_label(row) or key)
    if sum(map(cell_len, labels)) > _LONGEST_CHOICE_LABELS[of_type.kind]:
        labels = keys
    is_reworded = len(keys) == 1 and any(fold(worded(labels[0], lang)) != fold(keys[0]) for lang in LANGUAGES)
    return Named(Joined(labels, "clauses"), keys[0] if is_reworded else "")


def metric(name: str, label: str, value: Any, unit: str, digits: int = 7, note: str = "") -> Metric:
    return Metric(name, label, value, shown(value, digits), unit_name(unit), note)
