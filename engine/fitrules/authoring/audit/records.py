"""What `diff` returns."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fitrules.api.ruleset import Ruleset
from fitrules.authoring.audit.edits import Action
from fitrules.authoring.audit.kinds import Kind
from fitrules.base.errors import Notice
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import worded
from fitrules.base.serial import plain
from fitrules.core.results.records import Identity
from fitrules.core.results.result import Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Change:
    """One difference. `old` and `new` are as in the ruleset's files, and None where there is nothing.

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
    _labels: tuple[Mapping[str, str], ...] = field(default=(), repr=False)

    def label(self, lang: str = "en") -> str:
        return ": ".join(worded(label, lang) for label in self._labels)

    def to_dict(self) -> dict[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name != "_labels"}
        return fields | {"reaches": list(self.reaches), "label": self.label()}


@dataclass(frozen=True)
class OutputChange:
    """One output, in `unit`; None where a ruleset lacks it or refuses the case.

    `headline` marks those of the whole case, as against those of its rows.
    """

    address: str
    unit: str
    before: Any
    after: Any
    headline: bool
    _labels: Mapping[str, str] = field(repr=False)

    def label(self, lang: str = "en") -> str:
        return worded(self._labels, lang)

    @property
    def difference(self) -> float | None:
        return difference_of(self.before, self.after)

    @property
    def ratio(self) -> float | None:
        return self.after / self.before if self.difference is not None and self.before else None

    def to_dict(self) -> dict[str, Any]:
        names = ("address", "unit", "before", "after", "difference", "ratio")
        return {"label": self.label()} | {name: plain(getattr(self, name)) for name in names}


def difference_of(before: Any, after: Any) -> float | None:
    """None unless both are finite numbers."""
    return after - before if all(isinstance(x, float) and math.isfinite(x) for x in (before, after)) else None


@dataclass(frozen=True)
class Effect:
    """What one change does on its own: by address, how far it moves each output that it moves at all.

    `needs` are the additions that it names, which were applied with it. `problem` says why it has no
    effect of its own, if it only works together with other changes.
    """

    path: str
    differences: Mapping[str, float]
    needs: tuple[str, ...] = ()
    problem: str = ""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"differences": dict(self.differences), "needs": list(self.needs)}


@dataclass(frozen=True)
class Impact:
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

    def to_dict(self) -> dict[str, Any]:
        return {
            "outputs": [output.to_dict() for output in self.outputs],
            "effects": [effect.to_dict() for effect in self.effects],
            "remainder": dict(self.remainder),
            "refused_before": [notice.to_dict() for notice in self.refused_before],
            "refused_after": [notice.to_dict() for notice in self.refused_after],
        }


@dataclass(frozen=True)
class Difference:
    """The changes from one ruleset to another, those to numbers first, and their impact on a case."""

    old: Identity
    new: Identity
    changes: tuple[Change, ...]
    impact: Impact | None
    warnings: tuple[Notice, ...]
    _rulesets: tuple[Ruleset, Ruleset] = field(repr=False)

    @property
    def identical(self) -> bool:
        """Whether their content is the same. Their ids, versions and layers may still differ."""
        return not self.changes

    @property
    def files(self) -> dict[str, str]:
        """The SHA-256 of each file that was read for the case."""
        results = (self.impact.before, self.impact.after) if self.impact else ()
        return next((result.files for result in results if result), {})

    def table(self) -> pd.DataFrame:
        """A row for each change. A value with parts is JSON text."""
        from fitrules.present.difference import frames

        return frames(self)["changes"]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "old": self.old.to_dict(),
            "new": self.new.to_dict(),
            "files": self.files,
            "changes": [change.to_dict() for change in self.changes],
            "impact": self.impact.to_dict() if self.impact else None,
            "warnings": [notice.to_dict() for notice in self.warnings],
        }


def rulesets_of(found: Difference) -> tuple[Ruleset, Ruleset]:
    """For the package's own presenters; not part of the public API."""
    return found._rulesets
