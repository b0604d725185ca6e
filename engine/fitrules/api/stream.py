"""Evaluates a table too long for memory, piece by piece."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fitrules.api.ruleset import Ruleset, identity_of, job_for
from fitrules.base.errors import InputError, Notice
from fitrules.base.naming import named
from fitrules.core.cases.bound import BoundCase
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.evaluation.runner import ChunkedRun, RowsAreCoupledError, raise_faults
from fitrules.core.evaluation.split import split_along
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.pipeline import bind, run_notices, skipped_notice
from fitrules.core.results.result import Result


class Stream:
    """`case` holds everything but the rows of `entity`, which `add` takes in pieces.

    Names are checked for duplicates within each piece only.
    """

    def __init__(
        self,
        ruleset: Ruleset,
        case: CaseFile,
        entity: str,
        *,
        set: Mapping[str, Any] | None = None,
        outputs: Sequence[str] | None = None,
        on_error: str = "raise",
        threads: int | None = None,
    ) -> None:
        self._ruleset, self._case, self._entity, self._set = ruleset, case, entity, set or {}
        self._job = job_for(ruleset, outputs, on_error, threads)
        self._title = named(entity, self._job.plan.entities.specs[entity])
        split = split_along(self._job.plan, entity)
        if split is None or self._job.plan.entities.parent(entity) or entity == self._job.plan.entities.axis:
            raise self._coupled()
        self._run = ChunkedRun(self._job, split)
        self._notices: dict[Notice, None] = {}
        self._counts = dict.fromkeys(split.family, 0)
        self._skipped = 0
        self._last: BoundCase | None = None
        self._is_spoilt = False

    def _refuse_if_spoilt(self) -> None:
        if self._is_spoilt:
            raise InputError(Notice("piece-refused"))

    def _coupled(self) -> InputError:
        return InputError(Notice("coupled-rows", ruleset=str(self._ruleset), table=self._title))

    def add(self, tables: Mapping[str, Any]) -> Result:
        """Evaluate some rows, with those that nest in them. The result has only their outputs."""
        self._refuse_if_spoilt()
        self._is_spoilt = True
        bound = bind(self._job, self._case.with_tables(tables), self._set, {}, self._counts)
        piece = self._run.add(bound)
        raise_faults(bound, piece)
        self._notices |= dict.fromkeys(bound.notices)
        self._counts = {entity: count + bound.tables[entity].size for entity, count in self._counts.items()}
        self._skipped += len(piece.skipped)
        self._last, self._is_spoilt = bound, False
        return Result(identity_of(self._ruleset), Evaluation(self._job, bound, piece), [])

    def finish(self) -> Result:
        """The totals, and the defaults, caps, validity and warnings of all pieces; no rows of the entity."""
        self._refuse_if_spoilt()
        if self._last is None:
            raise InputError(Notice("no-pieces", table=self._title))
        try:
            outcome = self._run.finish()
        except RowsAreCoupledError:
            raise self._coupled() from None
        raise_faults(self._last, outcome)
        if self._skipped and self._skipped == self._counts[self._entity]:
            raise InputError(Notice("all-rows-skipped", table=self._title))
        rest = self._run.rest
        emptied = {
            entity: replace(rest.tables[entity], size=0, listed=0, names=None) for entity in self._counts
        }
        identity = identity_of(self._ruleset)
        notices = [
            *self._notices,
            *run_notices(identity, self._job.plan, self._case, self._set, outcome),
            *skipped_notice(self._entity, self._skipped, self._counts[self._entity]),
        ]
        evaluation = Evaluation(
            self._job, replace(rest, tables=rest.tables | emptied), outcome, rows_kept=False
        )
        return Result(identity, evaluation, notices)
