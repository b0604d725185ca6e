import textwrap
from collections.abc import Iterable
from typing import Annotated, Any

import typer
from rich.cells import cell_len

from fitrules.api.ruleset import identity_of, load, plan_of
from fitrules.authoring.maintenance.table_export import stored_files
from fitrules.authoring.reference.catalogue import INDEX, Catalogue, Selection
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.cli import common
from fitrules.cli.output import emit
from fitrules.cli.screen import grid
from fitrules.present.reference import pages
from fitrules.present.reference.blocks import Block, Facts, Heading, Paragraph, markdown, plain_text
from fitrules.present.reference.entries import Describer, exact

ROWS_SHOWN = 100
WIDTH = 120
NARROWEST_COLUMN = 40


def command(
    ref: common.RefArgument,
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="An input, parameter, rule, table or table row; a clause of the source; "
            "or a section such as parameters, tables, readings or clauses.",
        ),
    ] = None,
    rows: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="COUNT",
            help=f"Rows of each table; by default {ROWS_SHOWN}, or all in JSON and CSV.",
        ),
    ] = None,
    search_path: common.SearchPathOption = None,
    lang: common.LangOption = common.Lang.en,
    format: Annotated[
        common.FormatOrMarkdown, typer.Option("--format", help="markdown gives the full reference.")
    ] = common.FormatOrMarkdown.table,
    output: common.OutputOption = None,
) -> None:
    """Show what a ruleset asks for and how it calculates, or one item or clause of it."""
    ruleset = load(ref, search_path=search_path or ())
    identity, catalogue = identity_of(ruleset), Catalogue(plan_of(ruleset))
    describe = Describer(catalogue, lang, rows or ROWS_SHOWN)
    chosen = Selection(list(catalogue.entries.values())) if name is None else catalogue.select(name.strip())

    def page(*, full: bool) -> list[Block]:
        if name is not None:
            return list(pages.selected(describe, chosen))
        return list((pages.whole if full else pages.overview)(describe, identity))

    def data() -> dict[str, Any]:
        document: dict[str, Any] = {"format_version": FORMAT_VERSION, "ruleset": identity.to_dict()}
        if name is None:
            content = catalogue.plan.document
            fields = ("title", "description", "abstract", "extends", "sources", "outputs", "roles")
            document |= {field: content[field] for field in fields if field in content}
            document["changes"] = catalogue.changes()
        if name is None or chosen.section == INDEX:
            document[INDEX] = catalogue.index
        entries = [catalogue.record(entry, row=chosen.row, limit=rows) for entry in chosen.entries]
        return document | {"entries": entries}

    emit(
        format,
        output,
        screen=lambda: _screen(page(full=False)),
        data=data,
        tables=lambda: {"reference": _frame(catalogue, chosen, rows, lang)},
        markdown=lambda: markdown(page(full=True)),
        inputs=stored_files(ruleset),
    )


def _frame(catalogue: Catalogue, chosen: Selection, limit: int | None, lang: str) -> Any:
    """The rows of one table, the index of clauses, or else a list of the entries."""
    import pandas as pd

    if chosen.section == INDEX:
        cited = [(clause, path) for clause, paths in catalogue.index.items() for path in paths]
        return pd.DataFrame(cited, columns=["clause", "path"])
    if not chosen.section and [entry.section for entry in chosen.entries] == ["tables"]:
        rows = catalogue.rows(chosen.entries[0].name, chosen.row)[:limit]
        return pd.DataFrame({**row, "aliases": exact(row.get("aliases") or None)} for row in rows)
    fields = ("symbol", "unit", "value", "formula", "source")
    listed = [
        [entry.section, entry.name, entry.label(lang), *(exact(entry.spec.get(field)) for field in fields)]
        for entry in chosen.entries
    ]
    return pd.DataFrame(listed, columns=["section", "name", "label", *fields])


def _screen(blocks: Iterable[Block]) -> str:
    texts = []
    for block in blocks:
        if isinstance(block, Heading):
            section = block.anchor.partition("/")[0] if block.level > 2 else ""
            texts.append("\n" + plain_text(block.text) + (f" ({section})" if section else ""))
        elif isinstance(block, Paragraph):
            texts += [f"  {line}" for line in _wrapped(plain_text(block.text), WIDTH)]
        elif isinstance(block, Facts):
            texts.append(_folded_grid([], [[name, plain_text(text)] for name, text in block.lines]))
        elif (filled := block.filled()).rows:
            cells = [[plain_text(cell) for cell in row] for row in filled.rows]
            texts.append(_folded_grid([plain_text(header) for header in filled.headers], cells))
    return "\n".join(filter(None, texts)).strip("\n")


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _folded_grid(headers: list[str], rows: list[list[str]]) -> str:
    """A grid whose last column, where the long texts are, continues on the next line."""
    taken = sum(2 + max(map(cell_len, column)) for column in zip(*(row[:-1] for row in rows), strict=True))
    lines = []
    for *first, last in rows:
        pieces = _wrapped(last, max(WIDTH - taken, NARROWEST_COLUMN)) or [""]
        lines += [[*first, pieces[0]], *([*[""] * len(first), piece] for piece in pieces[1:])]
    return grid(lines, headers=headers)
