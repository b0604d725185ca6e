"""The result of evaluating a case."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Translated, worded
from fitrules.base.serial import Stamped
from fitrules.core.cases.address import entity_named
from fitrules.core.cases.rows import tables_read
from fitrules.core.cases.table_read import TableRead
from fitrules.core.results import columns
from fitrules.core.results.basis import Assumption, Identity, Validity, assumption, validity
from fitrules.core.results.breakdown import Breakdown, break_down
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.explainer import explain
from fitrules.core.results.explanation import Explanation, in_language

if TYPE_CHECKING:
    import pandas as pd


class Result(Stamped):
    """What `evaluate` returns. With `vary`, each output is an array with one element for each variant."""

    _json = (
        *("ruleset", "files", "outputs", "variants=_variants", "*_tables", "breakdowns=_ranked_shares"),
        *("defaults", "caps", "validity", "caveats", "warnings", "errors", "tables_read", "about"),
    )
    _json_if_any = ("variants", "about")

    def __init__(
        self,
        ruleset: Identity,
        evaluation: Evaluation,
        notices: list[Notice],
        description: str = "",
        about: Mapping[str, str] | None = None,
    ) -> None:
        self.ruleset = ruleset
        """The id, version and hash of the ruleset, and whether it is a draft."""
        self.description = description
        """The case's own description."""
        self.about = dict(about or {})
        """What the case says for a report's title block."""
        self._evaluation, self._notices = evaluation, notices

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self.ruleset, self._evaluation, self._notices, self.description, self.about)

    def __repr__(self) -> str:
        return f"<Result of {self.ruleset}: {self.outputs}>"

    @cached_property
    def outputs(self) -> dict[str, Any]:
        """The outputs of the whole case, in their units. One that does not apply is absent."""
        evaluation = self._evaluation
        items = columns.output_items(evaluation, None)
        return {
            item.key: evaluation.value(item.key) for item in items if item.key in evaluation.outcome.pieces
        }

    @cached_property
    def warnings(self) -> list[Notice]:
        found = (
            notice
            for tally in self._evaluation.outcome.findings.of_kind("warning")
            for notice in tally.notices()
        )
        return [*self._notices, *found, *(entry.warning() for entry in self.validity if entry.outside)]

    @cached_property
    def errors(self) -> list[Notice]:
        """The faults of the rows that `on_error="skip"` left out."""
        skipped = self._evaluation.outcome.skipped
        return [fault for position in sorted(skipped) for fault in skipped[position]]

    @cached_property
    def defaults(self) -> list[Assumption]:
        """Every default that an output depends on."""
        return self._assumptions("default")

    @cached_property
    def caps(self) -> list[Assumption]:
        """Every cap that changed a value on which an output depends."""
        return self._assumptions("cap")

    def _assumptions(self, kind: Any) -> list[Assumption]:
        evaluation = self._evaluation
        return [assumption(evaluation.plan, tally) for tally in evaluation.outcome.findings.of_kind(kind)]

    @cached_property
    def validity(self) -> list[Validity]:
        """Each known value that has a validity range, whether inside it or not."""
        evaluation = self._evaluation
        return [validity(evaluation.plan, key, found) for key, found in evaluation.outcome.coverage.items()]

    @cached_property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each file that was read for the case."""
        case = self._evaluation.case
        origins = [case.origin, *(table.origin for table in case.tables.values())]
        return {origin.file: origin.sha256 for origin in origins if origin.sha256}

    @cached_property
    def tables_read(self) -> tuple[TableRead, ...]:
        """For each table that went through the reader, which columns and rows became what."""
        case = self._evaluation.case
        return tables_read(case.origin, *(table.origin for table in case.tables.values()))

    def caveats(self, lang: str = "en") -> dict[str, str]:
        """What the ruleset wants said beside every result, by name."""
        return _texts(self._evaluation.plan.document["caveats"], lang)

    def readings(self, lang: str = "en") -> dict[str, str]:
        """The readings of the source that bear on the items which this case used, by name."""
        plan = self._evaluation.plan
        used = {plan.items[key].path for key in self._evaluation.outcome.needed}
        used |= {f"tables/{name}" for name in self._evaluation.outcome.tables_used}
        used |= {f"checks/{check.key}" for check in plan.checks}
        readings = plan.document["readings"].items()
        return _texts({name: spec for name, spec in readings if used.intersection(spec["items"])}, lang)

    def value(self, address: str) -> Any:
        """Any input, parameter, rule or table cell, in its unit.

        An address that names one element gives a scalar. Otherwise an array keeps the axes that it leaves
        open: variants, axis rows, rows. NaN (None, if not a number) stands where there is no value.
        """
        return self._evaluation.value(address)

    def explain(self, address: str, *, depth: int | None = None, lang: str = "en") -> Explanation:
        """The tree behind a value, `depth` levels down or all the way."""
        tree = explain(self._evaluation, address, depth)
        return tree if lang == "en" else in_language(tree, lang)

    def table(self, entity: str) -> pd.DataFrame:
        """The outputs of one entity, a row for each of its rows (and each variant), in the order given."""
        import pandas as pd

        evaluation = self._evaluation
        entity = entity_named(evaluation.plan, entity)
        labels = columns.label_columns(evaluation, entity)
        values = {
            name: array.reshape(-1) for name, array in columns.value_columns(evaluation, entity).items()
        }
        count, variants = evaluation.case.tables[entity].size, len(evaluation.case.variants)
        if evaluation.case.varied:
            labels = {name: np.tile(column, variants) for name, column in labels.items()}
            labels = {"variant": np.repeat(np.arange(variants), count), **labels}
        found = labels | values | columns.error_column(evaluation, entity)
        return pd.DataFrame(found, index=pd.RangeIndex(count * variants), copy=False)

    def breakdown(self, name: str, *, by_row: bool = False) -> pd.DataFrame:
        """The shares of one of the ruleset's breakdowns, largest first: `name`, `label`, `value`, `share`.

        With `by_row`, a column for each share, and a row for each row of the entity that is broken down.
        """
        import pandas as pd

        (found,) = break_down(self._evaluation, [name])
        if by_row:
            if found.by_row is None or found.whole.entity is None:
                raise InputError(Notice("no-shares-by-row", name=name))
            labels = pd.DataFrame(columns.label_columns(self._evaluation, found.whole.entity))
            shares = pd.DataFrame(
                found.by_row.T, columns=[found.share_name(at) for at in range(len(found.values))]
            )
            return pd.concat([labels, shares], axis=1) if len(labels.columns) else shares
        return pd.DataFrame(_shares(found), columns=["name", "label", "value", "share"])

    def _variants(self) -> dict[str, Any]:
        return dict(self._evaluation.case.varied)

    def _tables(self) -> dict[str, Any]:
        return {entity: self._records(entity) for entity in columns.result_entities(self._evaluation)}

    def _ranked_shares(self) -> dict[str, Any]:
        return {found.name: _shares(found) for found in self._breakdowns}

    @cached_property
    def _breakdowns(self) -> list[Breakdown]:
        evaluation = self._evaluation
        whole = evaluation.job.outputs is evaluation.plan.outputs and not evaluation.case.varied
        whole = whole and evaluation.rows_kept
        return break_down(evaluation, list(evaluation.plan.document["breakdowns"])) if whole else []

    def _records(self, entity: str) -> list[dict[str, Any]]:
        evaluation = self._evaluation
        values = columns.value_columns(evaluation, entity)
        found = columns.label_columns(evaluation, entity)
        found |= {name: array.T if evaluation.case.varied else array[0] for name, array in values.items()}
        lists = {
            name: array.tolist() for name, array in (found | columns.error_column(evaluation, entity)).items()
        }
        records = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
        for breakdown in self._breakdowns:
            if breakdown.by_row is not None and breakdown.whole.entity == entity:
                names = [breakdown.share_name(place) for place in range(len(breakdown.values))]
                for record, shares in zip(records, breakdown.by_row.T.tolist(), strict=True):
                    record.setdefault("shares", {})[breakdown.name] = dict(zip(names, shares, strict=True))
        return records


def _texts(specs: dict[str, Any], lang: str) -> dict[str, str]:
    """English stays a phrase, so that it can be worded again."""
    texts = {name: Translated(spec["text"]) for name, spec in specs.items()}
    return {name: text if lang == "en" else worded(text, lang) for name, text in texts.items()}


def _shares(breakdown: Breakdown) -> list[dict[str, Any]]:
    total = breakdown.total
    return [
        {
            "name": breakdown.share_name(place),
            "label": breakdown.share_label(place),
            "value": float(breakdown.values[place]),
            "share": float(breakdown.values[place]) / total if total else 0.0,
        }
        for place in breakdown.ranked()
    ]


def evaluation_of(result: Result) -> Evaluation:
    """For the package's own presenters; not part of the public API."""
    return result._evaluation


def breakdowns_of(result: Result) -> list[Breakdown]:
    """Every breakdown of the ruleset, or none for a result with variants or chosen outputs."""
    return result._breakdowns
