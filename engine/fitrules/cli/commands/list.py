from collections.abc import Sequence
from pathlib import Path

from fitrules.base.serial import versioned
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.core.rules.registry import Registry, RulesetEntry, version_key


@command(
    Option("every", "--all", "", "help.list-all", bool),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="--search-path our-rules",
)
def run(out: Output, search_path: Sequence[Path] = (), every: bool = False) -> None:
    registry = Registry(search_path)
    entries = registry.entries()
    shown = entries if every else _current(entries)
    data = versioned(rulesets=[vars(entry) for entry in shown])
    warnings = [*registry.unreadable, *registry.conflicts(entries)]
    out.emit(shown, data=data, warnings=warnings, older=len(entries) - len(shown))


def _current(entries: list[RulesetEntry]) -> list[RulesetEntry]:
    """Of each id, the version that the bare id loads, and the drafts after it."""
    newest = {entry.id: version_key(entry.version) for entry in entries if entry.sealed}
    return [entry for entry in entries if version_key(entry.version) >= newest.get(entry.id, ())]
