"""What `diff` returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fitrules.api.ruleset import Ruleset
from fitrules.authoring.audit.edits import Action
from fitrules.authoring.audit.kinds import Aspect, Kind
from fitrules.authoring.jsontext import one_line
from fitrules.base.errors import Notice
from fitrules.base.language import worded
from fitrules.base.serial import Record, Stamped
from fitrules.core.cases.table_read import TableRead
from fitrules.core.results.basis import Identity
from fitrules.core.results.result import Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Change(Record):
    """One difference. `old` and `new` are as in the ruleset's files, and None where there is nothing.

    `aspect` divides the kinds: numbers into `calculation`, `reading` (of a case) and `meaning` (of a result);
    labels into `notation` and `words`.
    `kind` is `numbers`, `checks` (what is accepted or warned of), `labels` or `examples`. `reaches` names
    the outputs that a change of numbers can alter. `reason` is that of the overlay `layer`, if one gave any.
    """

    path: str
    action: Action
    kind: Kind
    old: Any
    new: Any
    unit: str
    reaches: tuple[str, ...]
    reason: str
    layer: str
    _label: str = field(default="", repr=False)
    aspect: Aspect = "calculation"
    base: str = ""
    """The base of the new ruleset that brings the change, if the old ruleset does not rest on it."""

    _json = (
        "path",
        "action",
        "kind",
        "old",
        "new",
        "unit",
        "reaches",
        "reason",
        "layer",
        "label=_label",
        "aspect",
        "base",
    )

    def label(self, lang: str = "en") -> str:
        return worded(self._label, lang)


@dataclass(frozen=True)
class OutputChange(Record):
    """One output, in `unit`; None where a ruleset lacks it or refuses the case.

    `headline` marks those of the whole case, as against those of its rows.
    """

    address: str
    unit: str
    before: Any
    after: Any
    headline: bool
    _label: str = field(repr=False)

    _json = ("label=_label", "address", "unit", "before", "after", "difference", "ratio")

    def label(self, lang: str = "en") -> str:
        return worded(self._label, lang)

    @property
    def difference(self) -> float | None:
        return difference_of(self.before, self.after)

    @property
    def ratio(self) -> float | None:
        return self.after / self.before if self.difference is not None and self.before else None


def difference_of(before: Any, after: Any) -> float | None:
    """None unless both are finite numbers."""
    return after - before if all(isinstance(x, float) and math.isfinite(x) for x in (before, after)) else None


@dataclass(frozen=True)
class Effect(Record):
    """What one change does on its own: by address, how far it moves each output that it moves at all.

    `needs` are the additions that it names, which were applied with it. `problem` says why it has no
    effect of its own, if it only works together with other changes.
    """

    path: str
    differences: Mapping[str, float]
    needs: tuple[str, ...] = ()
    problem: str = ""


@dataclass(frozen=True)
class Impact(Record):
    """A case under both rulesets. For each output, the effects and the remainder add up to its difference.

    `before` or `after` is None if that ruleset refuses the case, for the reasons given beside it.
    """

    outputs: tuple[OutputChange, ...]
    effects: tuple[Effect, ...]
    remainder: Mapping[str, float]
    before: Result | None
    after: Result | None
    refused_before: tuple[Notice, ...] = ()
    refused_after: tuple[Notice, ...] = ()

    _json = ("outputs", "effects", "remainder", "refused_before", "refused_after")


@dataclass(frozen=True)
class Difference(Stamped):
    """The changes from one ruleset to another, those to numbers first, and their impact on a case."""

    old: Identity
    new: Identity
    changes: tuple[Change, ...]
    impact: Impact | None
    warnings: tuple[Notice, ...]
    _rulesets: tuple[Ruleset, Ruleset] = field(repr=False)

    _json = ("old", "new", "files", "tables_read", "changes", "impact", "warnings")

    @property
    def identical(self) -> bool:
        """Whether their content is the same. Their ids, versions and layers may still differ."""
        return not self.changes

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each file that was read for the case."""
        return next((result.files for result in self._results), {})

    @property
    def tables_read(self) -> tuple[TableRead, ...]:
        """Which column of the case became which input. A table that the two read differently stands twice."""
        found: list[TableRead] = []
        for result in self._results:
            found += [table for table in result.tables_read if table not in found]
        return tuple(found)

    @property
    def _results(self) -> list[Result]:
        return [one for one in (self.impact.before, self.impact.after) if one] if self.impact else []

    def table(self) -> pd.DataFrame:
        """A row for each change. A value with parts is JSON text."""
        return frames(self)["changes"]


def rulesets_of(found: Difference) -> tuple[Ruleset, Ruleset]:
    """For the package's own presenters; not part of the public API."""
    return found._rulesets


def frames(found: Difference, lang: str = "en") -> dict[str, pd.DataFrame]:
    """The changes and, with a case, the outputs and the effects on each."""
    import pandas as pd

    columns = [
        "path",
        "action",
        "kind",
        "label",
        "old",
        "new",
        "unit",
        "reaches",
        "reason",
        "layer",
        "aspect",
    ]
    records = [
        {name: one_line(v) if isinstance(v, dict | list) else v for name, v in change.to_dict(lang).items()}
        | {"reaches": "; ".join(change.reaches)}
        for change in found.changes
    ]
    tables = {"changes": pd.DataFrame(records, columns=columns, dtype=object)}
    if impact := found.impact:
        columns = ["address", "label", "before", "after", "difference", "ratio", "unit"]
        tables["outputs"] = pd.DataFrame([output.to_dict(lang) for output in impact.outputs], columns=columns)
        effects = [
            *((e.path, *moved, "") for e in impact.effects for moved in e.differences.items()),
            *(("remainder", *moved, "") for moved in impact.remainder.items() if moved[1]),
            *((e.path, None, None, worded(e.problem, lang)) for e in impact.effects if e.problem),
        ]
        tables["effects"] = pd.DataFrame(effects, columns=["path", "address", "difference", "problem"])
    return tables
