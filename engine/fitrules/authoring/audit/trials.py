"""Evaluates one case with rulesets that exist only in memory."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fitrules.api.opening import open_case
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.core.arrays import Point
from fitrules.core.cases.casefile import CaseFile, CaseLike
from fitrules.core.formula.types import Spec
from fitrules.core.results import columns
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.result import Result, evaluation_of
from fitrules.core.rules.plan import Item, Plan, split_key
from fitrules.core.rules.planner import build_plan
from fitrules.core.rules.registry import Loaded
from fitrules.io.fields import ReadOptions

Content = dict[str, Any]


@dataclass(frozen=True)
class TrialCase:
    case: CaseLike | None
    tables: Mapping[str, Any]
    settings: Mapping[str, Any]
    reading: ReadOptions

    def open(self, ruleset: Ruleset) -> CaseFile:
        return open_case(plan_of(ruleset), self.case, self.tables, self.reading)

    def evaluate(self, ruleset: Ruleset, opened: CaseFile | None = None) -> Result:
        return ruleset.evaluate(opened or self.open(ruleset), set=self.settings)


def variant(ruleset: Ruleset, document: Content, other: Plan) -> Ruleset:
    """`ruleset` with other content, which takes the inputs of `other` too and may be in its format.

    Readings are dropped, as they may name what is gone.
    """
    definition = plan_of(ruleset).definition
    layers = max(definition, other.definition, key=lambda side: side.format_version).layers
    definition = replace(definition, document=widened(document, other) | {"readings": {}}, layers=layers)
    return Ruleset(Loaded(build_plan(definition), ruleset.hash, not ruleset.draft))


def item_names(document: Spec) -> Counter[str]:
    """How many items have each bare name."""
    return Counter(
        split_key(key)[1] for section in ("parameters", "inputs", "rules") for key in document[section]
    )


def widened(document: Spec, other: Plan) -> Content:
    """`document`, made to accept and pass over the inputs that only the `other` ruleset has."""
    taken = item_names(document)
    inputs, tables = dict(document["inputs"]), dict(document["tables"])
    for item in other.items.values():
        if item.field is None or item.name in taken:
            continue
        stub = {
            field: item.spec[field] for field in ("label", "symbol", "unit", "aliases") if field in item.spec
        }
        stub |= {"type": item.type.kind, "at": [level.name for level in item.field.levels]}
        if item.type.kind == "reference":
            stub["to"] = item.type.domain
        elif item.type.domain:
            stub["choices"] = f"{item.key.replace('.', '_')}_passed_over"
            spellings = ("key", "label_en", "label_zh", "aliases")
            rows = other.tables[item.type.domain].rows
            rows = [{column: row[column] for column in spellings if column in row} for row in rows]
            tables[stub["choices"]] = {"label": stub["label"], "rows": rows}
        inputs[item.key] = stub
    entities = document["entities"] | {
        name: {**spec, "required": False}
        for name, spec in other.entities.specs.items()
        if name not in document["entities"]
    }
    return {**document, "inputs": inputs, "tables": tables, "entities": entities}


def output_values(result: Result) -> dict[str, tuple[Item, Any, bool]]:
    """By address, each output's item and value, and whether it stands for the whole case."""
    evaluation = evaluation_of(result)
    items = evaluation.plan.items
    found = {key: (items[key], value, True) for key, value in result.outputs.items()}
    for entity in columns.result_entities(evaluation):
        table = evaluation.case.tables[entity]
        is_whole = not table.listed and table.parents is None
        values = {
            name: array[0].tolist() for name, array in columns.value_columns(evaluation, entity).items()
        }
        for place, row in sorted(_row_addresses(evaluation, entity)):
            for name, cells in values.items():
                cell = cells[place]
                if cell is not None and not (isinstance(cell, float) and math.isnan(cell)):
                    found[f"{row or entity}.{name}"] = (
                        items[f"{entity}.{name.partition('@')[0]}"],
                        cell,
                        is_whole,
                    )
    return found


def _row_addresses(evaluation: Evaluation, entity: str) -> Iterator[tuple[int, str]]:
    case = evaluation.case
    for row, place in enumerate(case.tables[entity].position_array().tolist()):
        is_axis = entity == evaluation.plan.entities.axis
        yield (
            place,
            f"{entity}[{case.row_name(entity, row)}]"
            if is_axis
            else case.address(Point(0, None, entity, row)),
        )
