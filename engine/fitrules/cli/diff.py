import itertools
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from fitrules.authoring.audit.difference import diff
from fitrules.authoring.audit.records import Change, Difference, rulesets_of
from fitrules.authoring.maintenance.table_export import stored_files
from fitrules.base.wording import say
from fitrules.cli import common
from fitrules.cli.output import emit
from fitrules.cli.screen import grid, sections
from fitrules.present import difference as presentation
from fitrules.present.difference import more_note, reach_text, value_text

MAX_CHANGES = 1000
MAX_ROWS = 50
SHORT_VALUE = 24


def command(
    old: Annotated[str, typer.Argument(metavar="OLD", help="A ruleset: id, id@version or a folder.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The ruleset to compare with it.")],
    case: Annotated[
        Path | None, typer.Option("--case", metavar="CASE", help="Show what the changes do to this case.")
    ] = None,
    table: common.TableOption = None,
    settings: common.SetOption = None,
    column: common.ColumnOption = None,
    sheet: common.SheetOption = None,
    encoding: common.EncodingOption = None,
    decimal: common.DecimalOption = None,
    ignore: common.IgnoreOption = None,
    search_path: common.SearchPathOption = None,
    lang: common.LangOption = common.Lang.en,
    format: Annotated[
        common.FormatOrMarkdown, typer.Option("--format", help="How to print the result.")
    ] = common.FormatOrMarkdown.table,
    output: common.OutputOption = None,
) -> None:
    """Show what differs between two rulesets. Exits with 1 if anything does."""
    tables = common.pairs("--table", table)
    found = diff(
        old,
        new,
        case=case,
        tables=tables,
        set=common.pairs("--set", settings),
        search_path=search_path or (),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    emit(
        format,
        output,
        screen=lambda: _screen(found, lang),
        data=found.to_dict,
        tables=lambda: presentation.frames(found, lang),
        markdown=lambda: presentation.markdown(found, lang),
        warnings=found.warnings,
        inputs=[
            *common.input_files(case, tables),
            *itertools.chain(*map(stored_files, rulesets_of(found))),
        ],
        report=found,
        lang=lang,
    )
    if not found.identical:
        raise typer.Exit(1)


def _screen(found: Difference, lang: str) -> str:
    parts: list[str | tuple[str, str]] = [grid(presentation.identities(found, lang), indent=0)]
    for kind, title in presentation.TITLES.items():
        changes = [change for change in found.changes if change.kind == kind]
        groups = itertools.groupby(changes[:MAX_CHANGES], lambda change: (change.reaches, change.reason))
        texts = ["\n".join(_group_lines(list(group), lang)) for _, group in groups]
        parts.append((say(title, lang), sections(*texts, more_note(len(changes), MAX_CHANGES, lang))))
    for block in presentation.impact_blocks(found.impact, lang, MAX_ROWS) if found.impact else ():
        body = grid(block.rows, block.align, headers=block.headers if len(block.headers) > 1 else ())
        parts.append((block.title, f"{body}\n  {block.note}".rstrip()))
    return sections(*parts, presentation.summary(found, lang))


def _group_lines(changes: list[Change], lang: str) -> Iterator[str]:
    """Changes that share their reason and their reach, which then stand once."""
    for is_short, run in itertools.groupby(changes, _is_short):
        if is_short:
            yield grid([[c.path, value_text(c.old), "→", value_text(c.new), c.unit] for c in run], "<>")
            continue
        for change in run:
            yield f"  {change.path}"
            for sign, value in (("-", change.old), ("+", change.new)):
                if value is not None:
                    yield from (f"    {sign} {line}" for line in value_text(value).splitlines())
    for word, text in (("Reaches", reach_text(changes[0], lang)), ("Reason", changes[0].reason)):
        yield from textwrap.wrap(
            text, 110, initial_indent=f"    {say(word, lang)}: ", subsequent_indent="      "
        )


def _is_short(change: Change) -> bool:
    texts = value_text(change.old), value_text(change.new)
    return all(len(text) <= SHORT_VALUE and "\n" not in text for text in texts)
