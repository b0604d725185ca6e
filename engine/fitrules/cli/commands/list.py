from collections.abc import Sequence
from pathlib import Path

from fitrules.base.serial import RESULT_FORMAT
from fitrules.cli import options as shared
from fitrules.cli.command import command
from fitrules.cli.output import Output
from fitrules.core.rules.registry import Registry


@command(shared.SEARCH_PATH, *shared.PRINTING, example="--search-path our-rules")
def run(out: Output, search_path: Sequence[Path] = ()) -> None:
    registry = Registry(search_path)
    entries = registry.entries()
    data = {"format_version": RESULT_FORMAT, "rulesets": [vars(entry) for entry in entries]}
    out.emit(entries, data=data, warnings=[*registry.unreadable, *registry.conflicts(entries)])
