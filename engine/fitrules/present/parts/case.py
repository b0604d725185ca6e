"""What any report says of an evaluated case."""

from collections.abc import Iterator, Mapping

from fitrules.base.language import Message
from fitrules.core.arrays import Point
from fitrules.core.formula.types import Space
from fitrules.core.results import columns
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.result import Result, evaluation_of
from fitrules.core.rules.plan import Item
from fitrules.present.document import Table, Tree
from fitrules.present.parts.assumptions import assumed_by, notices_table
from fitrules.present.parts.report import IN_MEMORY
from fitrules.present.parts.rows import Listing, listing_of, row_weights
from fitrules.present.parts.tree import TreeBuilder

_MOST_SEPARATE_TREES = 50


def files_of(result: Result) -> dict[str, str]:
    tables = evaluation_of(result).case.tables.values()
    return result.files | (IN_MEMORY if any(t.listed and not t.origin.sha256 for t in tables) else {})


def listings_of(result: Result) -> dict[str, Listing]:
    evaluation = evaluation_of(result)
    entities = evaluation.plan.entities.specs
    return {entity: listing_of(result, entity) for entity in entities if evaluation.case.tables[entity].count}


def leading_items(evaluation: Evaluation) -> list[Item]:
    """The outputs of the whole case, after those of one operating point, which has no table of its own."""
    tables, entities = evaluation.case.tables, evaluation.plan.entities
    tops = [entity for entity in columns.result_entities(evaluation) if not entities.parent(entity)]

    def outputs(*homes: str | None) -> list[Item]:
        items = (item for home in homes for item in columns.output_items(evaluation, home))
        return [item for item in items if item.key in evaluation.outcome.pieces and not item.space.by_axis]

    implied = (entity for entity in tops if not tables[entity].listed)
    return outputs(*implied, None) or outputs(*(entity for entity in tops if tables[entity].size == 1))


def case_assumptions(result: Result) -> list[Table]:
    return [
        notices_table(result.errors, Message("view.rows-left-out")),
        *assumed_by(evaluation_of(result).plan, result),
    ]


def case_trees(result: Result, trees: TreeBuilder) -> list[Tree]:
    """The headline's trees. A sum in them names only its largest terms, so the other rows follow."""
    evaluation = evaluation_of(result)
    leading, listings = leading_items(evaluation), listings_of(result)
    # An output that rests on another comes after it, and so only refers to it.
    ordered = [item for item in evaluation.plan.items.values() if item in leading]
    roots = []
    for item in ordered:
        uses = [evaluation.plan.items[key] for key in item.uses]
        is_one_step = all(used.section == "parameters" or trees.has_shown(used.key) for used in uses)
        roots.append(trees.add(result.explain(item.key, depth=1 if is_one_step else None)))
    others, pending = [], [*_unexplained(result, listings, trees)]
    for address in pending[:_MOST_SEPARATE_TREES]:
        if trees.has_room:
            others.append(trees.add(result.explain(address)))
    note = Message("view.value-not-here-use")
    return [Tree(roots), Tree(others, Message("view.further-rows") if roots else "", note, open_levels=0)]


def _unexplained(result: Result, listings: Mapping[str, Listing], trees: TreeBuilder) -> Iterator[str]:
    """For each listed row that no tree has reached, the address of the value that stands for it."""
    evaluation = evaluation_of(result)
    case, entities, outcome = evaluation.case, evaluation.plan.entities, evaluation.outcome
    for entity in columns.result_entities(evaluation):
        items = [item for item in columns.output_items(evaluation, entity) if item.space == Space(entity)]
        if entities.parent(entity) or not items or not case.tables[entity].listed:
            continue
        weights = row_weights(result, entity)
        item = weights[0] if weights else items[-1]
        positions, blank = case.tables[entity].position_array(), evaluation.arrays(item)[1][0, 0]
        for row in listings[entity].rows.tolist():
            point = Point(0, None, entity, row)
            is_skipped = entity == outcome.skipped_entity and positions[row] in outcome.skipped
            if not (is_skipped or blank[positions[row]] or trees.has_shown(case.address(point, item.name))):
                yield f"{entity}[#{positions[row] + 1}].{item.name}"
