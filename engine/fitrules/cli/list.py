from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.cli import common
from fitrules.cli.output import emit, frame
from fitrules.cli.screen import grid
from fitrules.core.rules.registry import Registry


def command(
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """List the rulesets that can be loaded by name."""
    registry = Registry(search_path or ())
    entries = registry.entries()
    records = [vars(entry) | {"path": str(entry.path)} for entry in entries]
    rows = [
        [e.ref, ("sealed" if e.sealed else "draft") + ", abstract" * e.abstract, e.title] for e in entries
    ]
    emit(
        format,
        output,
        screen=lambda: grid(rows, headers=["Ruleset", "Status", "Title"], indent=0),
        data=lambda: {"format_version": FORMAT_VERSION, "rulesets": records},
        tables=lambda: {"rulesets": frame(records)},
        warnings=[*registry.unreadable, *registry.conflicts(entries)],
    )
