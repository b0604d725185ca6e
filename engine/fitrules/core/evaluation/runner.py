"""Evaluates a bound case: whole if it is small, else in chunks of rows and variants, on threads."""

import itertools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.parallel import map_in_threads
from fitrules.core.arrays import Mask, Point, Value, either
from fitrules.core.cases.bound import BoundCase
from fitrules.core.evaluation.findings import Findings
from fitrules.core.evaluation.operators import keep
from fitrules.core.evaluation.outcome import Outcome, evaluate_once
from fitrules.core.evaluation.split import Split, split_along
from fitrules.core.formula import nodes
from fitrules.core.formula.types import Space
from fitrules.core.rules.plan import Output, Plan

CHUNK_ELEMENTS = 2**20
"""The weight of a chunk, as `_elements` counts it. Smaller ones fit the cache, but measure slower."""
MOST_EVALUATED = 10**10
MOST_KEPT = 2**27
"""The values of one output: a GiB of numbers."""


@dataclass(frozen=True)
class Job:
    plan: Plan
    outputs: Sequence[Output]
    skip_bad_rows: bool = False
    threads: int = 1

    def __reduce__(self) -> tuple[Any, ...]:
        keys = None if self.outputs is self.plan.outputs else [output.key for output in self.outputs]
        return _rebuild_job, (self.plan, keys, self.skip_bad_rows, self.threads)


def _rebuild_job(plan: Plan, keys: list[str] | None, skip_bad_rows: bool, threads: int) -> Job:
    return Job(plan, plan.outputs if keys is None else plan.outputs_for(keys), skip_bad_rows, threads)


class RowsAreCoupledError(Exception):
    """Which rows matter turned out to depend on the totals, so the chunks cannot be trusted."""


def run(job: Job, case: BoundCase) -> Outcome:
    """Raises InputError with every fault of the case."""
    _refuse_too_large(job, case)
    entity = _longest_table(job.plan, case)
    width = min(CHUNK_ELEMENTS, max(1, _elements(case, case.tables)))
    step = CHUNK_ELEMENTS // width
    parts = [case]
    if len(case.variants) > step:
        parts = [case.take_variants(slice(at, at + step)) for at in range(0, len(case.variants), step)]
    inner = job if width == CHUNK_ELEMENTS or len(parts) == 1 else replace(job, threads=1)
    outcome, *rest = map_in_threads(
        lambda part: _run_rows(inner, part, entity), parts, 1 if inner is job else job.threads
    )
    for other in rest:
        outcome.absorb(other)
    raise_faults(case, outcome)
    return outcome


def _refuse_too_large(job: Job, case: BoundCase) -> None:
    """Each of variants, rows and axis rows may be within its own limit, and their product not."""
    variants = len(case.variants)
    if variants > 1 and (count := variants * _elements(case, case.tables)) > MOST_EVALUATED:
        most = MOST_EVALUATED * variants // count
        raise InputError(
            Notice("study-too-large.product", variants=variants, each=count // variants, most=most)
        )
    for output in job.outputs:
        space = job.plan.items[output.key].space
        rows = case.tables[space.rows].count if space.rows else 1
        if space.by_axis and (count := variants * rows * case.axis_count) > MOST_KEPT:
            raise InputError(
                Notice(
                    "too-large.product",
                    where=output.key,
                    rows=rows,
                    axis_rows=case.axis_count,
                    axis=case.entities.axis,
                    count=count,
                    limit=MOST_KEPT,
                )
            )


def raise_faults(case: BoundCase, outcome: Outcome) -> None:
    tallies = list(outcome.findings.of_kind("error")) if case.faults else outcome.findings.faults()
    if faults := [*case.faults, *(notice for tally in tallies for notice in tally.notices())]:
        raise InputError(dict.fromkeys(faults))


def _longest_table(plan: Plan, case: BoundCase) -> str | None:
    """The entity whose rows may be cut into chunks or skipped: never one that a reference leads to."""
    entities = case.entities
    named = {item.type.domain for item in plan.items.values() if item.type.kind == "reference"}
    tops = [name for name in entities.names if name != entities.axis and not entities.parent(name)]
    tops = [name for name in tops if name not in named]
    required = [
        name for name in tops if entities.specs[name].get("required") or entities.specs[name].get("single")
    ]
    return max(required or tops, key=lambda top: _elements(case, entities.family(top)), default=None)


def _elements(case: BoundCase, entities: Iterable[str]) -> int:
    """The size of one variant's largest array. Nested rows, which repeat their parents, count double."""
    tables = (case.tables[name] for name in entities if name != case.entities.axis)
    rows = max((table.count * (1 if table.parents is None else 2) for table in tables), default=1)
    return rows * max(1, case.axis_count)


def _run_rows(job: Job, case: BoundCase, entity: str | None) -> Outcome:
    if entity is None:
        _refuse_faults_outside(case, ())
        return evaluate_once(job.plan, case, job.outputs)
    long = _elements(case, case.entities.family(entity)) > CHUNK_ELEMENTS
    if long and (split := split_along(job.plan, entity)):
        try:
            chunked = ChunkedRun(job, split)
            rows = chunked.add(case)
            outcome = chunked.finish()
            outcome.pieces |= rows.pieces
            outcome.skipped = rows.skipped
            return outcome
        except RowsAreCoupledError:
            pass
    return _evaluate_rows(job, case, entity, None, {})


def _refuse_faults_outside(case: BoundCase, skippable: Sequence[str]) -> None:
    if others := [fault.notice for fault in case.row_faults if fault.entity not in skippable]:
        raise InputError([*case.faults, *others])


class ChunkedRun:
    """Takes a long table in any number of pieces, and keeps only the totals."""

    def __init__(self, job: Job, split: Split) -> None:
        self.job, self.split = job, split
        self.outcome = Outcome()
        self._totals: dict[nodes.Reduce, Value] = {}
        self._wanted: list[dict[nodes.Reduce, Mask]] = []
        self._worded: dict[Hashable, int] = {}
        self.rest: BoundCase
        """The latest piece's case, less the rows of the table."""

    def add(self, case: BoundCase) -> Outcome:
        """Evaluate a case that holds one piece of the table, and return the outputs of its rows."""
        entity = self.split.entity
        count = case.tables[entity].count
        chunks = -(-_elements(case, self.split.family) // CHUNK_ELEMENTS)
        edges = np.unique(np.linspace(0, count, chunks + 1).astype(int)).tolist()
        piece = Outcome()
        case, piece.skipped = _without_bad_values(case, entity) if self.job.skip_bad_rows else (case, {})
        piece.skipped_entity = entity if self.job.skip_bad_rows else None

        def evaluate_chunk(bounds: tuple[int, int]) -> Outcome:
            return _evaluate_rows(
                self.job, case.take_rows(entity, slice(*bounds)), entity, self.split, self._worded
            )

        left = case.tables[entity].count
        bounds = [(start, min(stop, left)) for start, stop in itertools.pairwise(edges) if start < left]
        for chunk in map_in_threads(evaluate_chunk, bounds, self.job.threads):
            piece.absorb(chunk)
            self._add_totals(chunk)
        self.outcome.absorb(piece, rows=False)
        self.rest = case.take_rows(entity, np.empty(0, np.intp))
        return piece

    def _add_totals(self, chunk: Outcome) -> None:
        for node, value in chunk.totals.items():
            if (before := self._totals.get(node)) is not None:
                with np.errstate(all="ignore"):
                    value = Value(
                        node.function(before.data, value.data), either(before.missing, value.missing)
                    )
            self._totals[node] = keep(value)
        if not any(_same_masks(chunk.wanted, seen) for seen in self._wanted):
            self._wanted.append(chunk.wanted)

    def finish(self) -> Outcome:
        """The outputs of the case and of its other tables, with all that the pieces found."""
        last = evaluate_once(
            self.job.plan, self.rest, self.job.outputs, split=self.split, totals=self._totals
        )
        if not all(_same_masks(last.wanted, seen) for seen in self._wanted):
            raise RowsAreCoupledError
        self.outcome.absorb(last)
        return self.outcome


def _same_masks(first: dict[nodes.Reduce, Mask], second: dict[nodes.Reduce, Mask]) -> bool:
    return first.keys() == second.keys() and all(np.all(mask == second[node]) for node, mask in first.items())


def _evaluate_rows(
    job: Job, case: BoundCase, entity: str, split: Split | None, worded: dict[Hashable, int]
) -> Outcome:
    """One pass; or, when bad rows are skipped, as many as it takes to leave none."""
    if not job.skip_bad_rows:
        return evaluate_once(job.plan, case, job.outputs, split=split, findings=Findings(worded=worded))
    case, skipped = _without_bad_values(case, entity)
    family = case.entities.family(entity)
    while True:
        outcome = evaluate_once(
            job.plan, case, job.outputs, split=split, findings=Findings(every_bad_row=True)
        )
        faults = outcome.findings.faults()
        if of_rows := [tally for tally in faults if tally.entity in family]:
            case, found = _without_rows(
                case, entity, [pair for tally in of_rows for pair in tally.samples.values()]
            )
            skipped |= found
        else:
            outcome.skipped, outcome.skipped_entity = skipped, entity
            return outcome


def _without_bad_values(case: BoundCase, entity: str) -> tuple[BoundCase, dict[int, list[Notice]]]:
    if not case.row_faults:
        return case, {}
    _refuse_faults_outside(case, case.entities.family(entity))
    faults = [(Point(0, None, fault.entity, fault.row), fault.notice) for fault in case.row_faults]
    return _without_rows(replace(case, row_faults=[]), entity, faults)


def _without_rows(
    case: BoundCase, entity: str, faults: list[tuple[Point, Notice]]
) -> tuple[BoundCase, dict[int, list[Notice]]]:
    """The case less each row of `entity` with a fault in or under it, and the faults by position."""
    table = case.tables[entity]
    good = np.ones(table.count, bool)
    skipped: dict[int, list[Notice]] = {}
    for point, notice in faults:
        row = case.narrow(point, Space(entity)).row
        good[row] = False
        skipped.setdefault(int(table.positions[row]), []).append(notice)
    return case.take_rows(entity, np.flatnonzero(good)), skipped
