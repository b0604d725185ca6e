"""One pass of the evaluator over a case or a part of it, and the sum of such passes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fitrules.base.errors import Notice
from fitrules.core.arrays import Mask, Value, cube, negate
from fitrules.core.cases.bound import BoundCase, Index
from fitrules.core.evaluation.cautious import CautiousEvaluator
from fitrules.core.evaluation.checks import (
    WEIGHT_ROLE,
    Coverage,
    check_dependence,
    measure_validity,
    run_check,
)
from fitrules.core.evaluation.demand import Demand
from fitrules.core.evaluation.evaluator import Evaluator
from fitrules.core.evaluation.findings import Findings
from fitrules.core.evaluation.split import Split
from fitrules.core.formula import nodes
from fitrules.core.rules.lookup import item_with_role
from fitrules.core.rules.plan import Item, Output, Plan


@dataclass(frozen=True)
class Piece:
    """An output's data for some variants and some of the user's rows."""

    variants: range
    positions: range | Index
    data: Any
    shown: Mask


@dataclass
class Outcome:
    findings: Findings = field(default_factory=Findings)
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    needed: set[str] = field(default_factory=set)
    need: dict[str, Mask] = field(default_factory=dict)
    """Where each item was needed, if `evaluate_once` was asked to keep that."""
    tables_used: set[str] = field(default_factory=set)
    used_settings: set[str] = field(default_factory=set)
    coverage: dict[str, Coverage] = field(default_factory=dict)
    skipped: dict[int, list[Notice]] = field(default_factory=dict)
    """The faults of each skipped row, by its position in `skipped_entity`."""
    skipped_entity: str | None = None
    totals: dict[nodes.Reduce, Value] = field(default_factory=dict)
    wanted: dict[nodes.Reduce, Mask] = field(default_factory=dict)

    def absorb(self, other: "Outcome", *, rows: bool = True) -> None:
        """Add another pass; with `rows` false, keep nothing that grows with the number of rows."""
        self.findings.absorb(other.findings)
        self.needed |= other.needed
        self.tables_used |= other.tables_used
        self.used_settings |= other.used_settings
        for key, coverage in other.coverage.items():
            self.coverage[key] = self.coverage[key] + coverage if key in self.coverage else coverage
        self.skipped_entity = self.skipped_entity or other.skipped_entity
        if rows:
            self.skipped |= other.skipped
            for key, pieces in other.pieces.items():
                self.pieces.setdefault(key, []).extend(pieces)

    def assemble(self, item: Item, case: BoundCase) -> tuple[Any, Any]:
        """An output over variants, axis rows and the user's rows, and where it has no value."""
        rows = case.tables[item.space.rows].size if item.space.rows else 1
        shape = (len(case.variants), case.axis_count if item.space.by_axis else 1, rows)
        pieces = self.pieces.get(item.key, ())
        covered = sum(len(piece.variants) * len(piece.positions) for piece in pieces) == shape[0] * rows
        data = np.empty(shape, item.type.blank.dtype) if covered else np.full(shape, item.type.blank)
        blank = np.zeros(shape, bool) if covered else np.ones(shape, bool)
        for piece in pieces:
            positions = piece.positions
            columns = slice(positions.start, positions.stop) if isinstance(positions, range) else positions
            at = (slice(piece.variants.start, piece.variants.stop), slice(None), columns)
            data[at] = (
                piece.data if piece.shown is True else np.where(piece.shown, piece.data, item.type.blank)
            )
            if not covered or piece.shown is not True:
                blank[at] = negate(piece.shown)
        return data, blank


def evaluate_once(
    plan: Plan,
    case: BoundCase,
    outputs: Sequence[Output],
    *,
    split: Split | None = None,
    totals: dict[nodes.Reduce, Value] | None = None,
    findings: Findings | None = None,
    keep_need: bool = False,
) -> Outcome:
    """With `split`, `case` is one chunk of the long table; with `totals` too, it has none of its rows."""
    evaluator = Evaluator(plan, case, totals)
    evaluator.troubled = totals is not None
    evaluator.used_once |= _used_once(plan, tuple(output.key for output in outputs))
    outcome = Outcome(findings or Findings())
    chunk = split if totals is None else None
    demand = Demand(evaluator, outcome.findings, split, in_chunk=chunk is not None)
    cautious = CautiousEvaluator(evaluator)
    with evaluator.watching():
        for output in outputs:
            item = plan.items[output.key]
            is_kept = not chunk or item.space.rows in chunk.family
            source = evaluator if output.required else cautious
            if not output.required:
                shown = is_kept and negate(cautious.value(item.key).missing)
            else:
                shown = (is_kept or bool(chunk and item.key in chunk.late)) and demand.request(output)
            if is_kept and shown is not False and (value := source.value(item.key)).missing is not True:
                positions = case.tables[item.space.rows].positions if item.space.rows else range(1)
                outcome.pieces[item.key] = [Piece(case.variants, positions, cube(value.data), shown)]
        demand.run()
        for check in plan.checks:
            if not chunk or check not in chunk.late_checks:
                run_check(demand, check)
        for dependence in plan.dependences:
            check_dependence(demand, dependence)
        for key in plan.document["validity"]:
            is_due = not split or _is_measured_in_chunks(plan, split, key) == (chunk is not None)
            if is_due and (coverage := measure_validity(demand, key)):
                outcome.coverage[key] = coverage
        if chunk:
            source = evaluator if all(output.required for output in outputs) else cautious
            outcome.totals = {node: source.evaluate(node) for node in _totals(plan, chunk, outputs)}
    outcome.needed, outcome.tables_used = set(demand.need), demand.tables_used
    outcome.need = demand.need if keep_need else {}
    outcome.used_settings, outcome.wanted = demand.used_settings, demand.wanted
    return outcome


def _is_measured_in_chunks(plan: Plan, split: Split, key: str) -> bool:
    """Whether a value with a validity range, or the damage by which it is weighed, is of the long table."""
    rows, weight = plan.items[key].space.rows, item_with_role(plan, WEIGHT_ROLE)
    is_weighed = rows is None and weight is not None and weight.space.rows in split.family
    return key not in split.late and (rows in split.family or is_weighed)


def _used_once(plan: Plan, outputs: tuple[str, ...]) -> frozenset[str]:
    """The rules that just one formula mentions, of all that these outputs and the checks rest on."""
    found = plan.cache.get((_used_once, outputs))
    if not isinstance(found, frozenset):
        mentions = [*outputs, *(key for check in plan.checks for key in nodes.references(check.condition))]
        mentions += [
            key for user in plan.closure(mentions) for key in nodes.references(plan.items[user].body)
        ]
        once = (
            key for key, count in Counter(mentions).items() if count == 1 and plan.items[key].field is None
        )
        found = plan.cache[_used_once, outputs] = frozenset(
            key for key in once if key in plan.document["rules"]
        )
    return found


def _totals(plan: Plan, split: Split, outputs: Sequence[Output]) -> list[nodes.Reduce]:
    """Every total that the last pass could ask for, whichever branches it takes."""
    trees = [output.when for output in outputs if output.when]
    for check in split.late_checks:
        trees += [check.condition, *(formula.value.node for formula in check.placeholders.values())]
    keys = [*(output.key for output in outputs), *plan.document["validity"]]
    keys += [key for tree in trees for key in nodes.references(tree)]
    reached: set[object] = set(split.late_checks)
    while keys:
        if (key := keys.pop()) in split.late and key not in reached:
            reached.add(key)
            keys += plan.items[key].uses
    return [node for owner, found in split.totals.items() if owner in reached for node in found]
