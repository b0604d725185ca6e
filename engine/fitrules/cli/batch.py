from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fitrules.cli import common
from fitrules.cli.output import emit
from fitrules.cli.progress import progress_bar
from fitrules.cli.result_screen import result_screen
from fitrules.cli.screen import complain, sections

if TYPE_CHECKING:
    from fitrules.analysis.batch.run import Batch

OutputOption = Annotated[
    Path,
    typer.Option("--output", "-o", metavar="FILE", help="The file for the rows: .parquet, .csv or .xlsx."),
]
ShowOption = Annotated[
    list[str] | None,
    typer.Option("--show", metavar="ADDRESS", help="An item to write for each row, in place of the outputs."),
]
PieceOption = Annotated[
    int | None, typer.Option("--piece-rows", metavar="COUNT", help="How many rows to hold in memory at once.")
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", metavar="COUNT", help="By default one for each core, up to eight.")
]


def _screen(result: "Batch", lang: str) -> str:
    written = f"{result.rows:,} rows of {result.entity} written to {result.output}"
    if result.skipped:
        written += f"; {result.skipped:,} of them have no result, and the column error says why"
    return sections(written, result_screen(result.totals, lang))


def _totals(result: "Batch") -> dict[str, Any]:
    import pandas as pd

    return {"totals": pd.DataFrame([{**result.outputs, "rows": result.rows, "skipped": result.skipped}])}


def command(
    output: OutputOption,
    case: common.CaseArgument = None,
    ruleset: common.RulesetOption = None,
    table: common.TableOption = None,
    settings: common.SetOption = None,
    show: ShowOption = None,
    skip_bad_rows: common.SkipOption = False,
    piece_rows: PieceOption = None,
    threads: ThreadsOption = None,
    column: common.ColumnOption = None,
    sheet: common.SheetOption = None,
    encoding: common.EncodingOption = None,
    decimal: common.DecimalOption = None,
    ignore: common.IgnoreOption = None,
    search_path: common.SearchPathOption = None,
    lang: common.LangOption = common.Lang.en,
    format: common.FormatOption = common.Format.table,
) -> None:
    """Evaluate a table of any length from file to file, in bounded memory, and print the totals."""
    from fitrules.analysis.batch.run import evaluate_batch

    opened, rules = common.case_and_ruleset(case, ruleset, search_path)
    with progress_bar(output.name) as progress:
        result = evaluate_batch(
            rules,
            opened,
            tables=common.pairs("--table", table),
            output=output,
            set=common.pairs("--set", settings),
            outputs=show,
            on_error="skip" if skip_bad_rows else "raise",
            piece_rows=piece_rows,
            progress=progress,
            threads=threads,
            **common.read_options(column, sheet, encoding, decimal, ignore),
        )
    emit(
        format,
        None,
        screen=lambda: _screen(result, lang),
        data=result.to_dict,
        tables=lambda: _totals(result),
        warnings=result.warnings,
        lang=lang,
    )
    complain("skipped", result.errors, lang)
