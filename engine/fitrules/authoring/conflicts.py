"""What a rebase could not merge. It stays in the draft, which cannot be released until each is settled."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from fitrules.base.errors import Notice, RulesetError
from fitrules.base.jsonfile import read_json
from fitrules.base.language import Message
from fitrules.base.serial import Record
from fitrules.core.rules.folder import CONFLICTS, MAX_TABLE_BYTES
from fitrules.core.rules.schema import schema_faults

ConflictCause = Literal[
    "changed", "moved", "removed", "added", "bypassed", "unused", "units", "neighbours", "outlived", "unknown"
]
_CAUSES: dict[ConflictCause, str] = {
    "changed": "rebase.changed",
    "moved": "rebase.moved",
    "removed": "rebase.removed",
    "added": "rebase.added",
    "bypassed": "rebase.bypassed",
    "unused": "rebase.unused",
    "units": "rebase.units",
    "neighbours": "rebase.neighbours",
    "outlived": "rebase.outlived",
    "unknown": "rebase.unknown",
}


@dataclass(frozen=True)
class Conflict(Record):
    """What stands at `path` in the old base, the new base and the overlay; None where there is nothing.

    Until it is settled, the draft follows the new base there. To keep the overlay's version is to add
    `changes` to its changes.json, and `manifest` to its ruleset.json. `others` names what else bears on it.
    """

    number: int
    path: str
    cause: ConflictCause
    old_base: Any = None
    new_base: Any = None
    overlay: Any = None
    others: list[str] = field(default_factory=list)
    changes: list[dict[str, Any]] = field(default_factory=list)
    manifest: dict[str, Any] = field(default_factory=dict)

    @property
    def message(self) -> str:
        return Message(_CAUSES[self.cause], others=self.others)


def read_conflicts(folder: Path) -> tuple[Conflict, ...]:
    file = folder / CONFLICTS
    if not file.exists():
        return ()
    content, _ = read_json(file, RulesetError, MAX_TABLE_BYTES)
    if faults := schema_faults(content, "conflicts", str(file)):
        raise RulesetError(faults)
    return tuple(Conflict(**conflict) for conflict in content["conflicts"])


def unsettled(folder: Path, conflicts: tuple[Conflict, ...]) -> list[Notice]:
    return [
        Notice(
            "unsettled",
            where=one.path,
            source=str(folder / CONFLICTS),
            number=one.number,
            cause=one.message,
            path=str(folder),
        )
        for one in conflicts
    ]
