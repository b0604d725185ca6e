"""What every result of life data holds."""

from collections.abc import Mapping
from dataclasses import dataclass

from fitrules.api.ruleset import Ruleset, identity_of
from fitrules.base.errors import Notice
from fitrules.base.serial import Stamped
from fitrules.core.cases.rows import Origin
from fitrules.core.results.basis import Identity


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(Stamped):
    ruleset: Ruleset
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    warnings: tuple[Notice, ...]

    def _head(self) -> dict[str, Identity | Mapping[str, str]]:
        return {"ruleset": identity_of(self.ruleset), "files": self.files}


def files_of(origin: Origin) -> dict[str, str]:
    return {origin.file: origin.sha256} if origin.file else {}
