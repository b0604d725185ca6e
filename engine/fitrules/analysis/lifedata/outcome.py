"""What every result of life data holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fitrules.analysis.lifedata.sample import Sample
from fitrules.api.ruleset import Ruleset, identity_of
from fitrules.base.errors import Notice
from fitrules.base.serial import Record, Stamped
from fitrules.core.cases.rows import Origin, tables_read
from fitrules.core.cases.table_read import TableRead
from fitrules.core.results.basis import Identity


@dataclass(frozen=True, eq=False, kw_only=True)
class LifeDataResult(Stamped):
    ruleset: Ruleset
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    warnings: tuple[Notice, ...]

    def _head(self) -> dict[str, Identity | Mapping[str, str]]:
        return {"ruleset": identity_of(self.ruleset), "files": self.files}


@dataclass(frozen=True, eq=False, kw_only=True)
class TableResult(LifeDataResult):
    """A result that rests on a table."""

    tables_read: tuple[TableRead, ...]
    assumed: tuple[str, ...]
    """What the table does not say, and the result takes for granted."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Counted(Record):
    """One group's `units`, of which `failures` failed, some perhaps only known to be `between_readouts`."""

    name: str
    units: int
    failures: int
    between_readouts: int
    bounds_method: str
    """How the confidence bounds were found, in words."""

    @property
    def running(self) -> int:
        return self.units - self.failures


def counts_of(sample: Sample) -> dict[str, Any]:
    between = int(sample.count[sample.between].sum())
    return {"units": sample.units, "failures": sample.failures, "between_readouts": between}


def sources_of(origin: Origin) -> dict[str, Any]:
    return {"files": {origin.file: origin.sha256} if origin.file else {}, "tables_read": tables_read(origin)}
