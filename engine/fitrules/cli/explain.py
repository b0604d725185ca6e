from pathlib import Path
from typing import Annotated, Any

import typer

from fitrules.base.errors import InputError
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.cli import common
from fitrules.cli.output import emit
from fitrules.cli.result_screen import ruleset_line
from fitrules.cli.screen import sections
from fitrules.core.evaluation.display import as_text
from fitrules.core.results.explanation import Explanation

_COLUMNS = (
    "address",
    "label",
    "unit",
    "origin",
    "method",
    "formula",
    "numbers",
    "row",
    "source",
    "layer",
    "reason",
)


def command(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[CASE] ADDRESS", help="A case, and a value such as 'devices[Q1].failure_rate'."
        ),
    ],
    depth: Annotated[
        int | None, typer.Option(min=0, metavar="COUNT", help="Levels to show; all by default.")
    ] = None,
    ruleset: common.RulesetOption = None,
    table: common.TableOption = None,
    settings: common.SetOption = None,
    column: common.ColumnOption = None,
    sheet: common.SheetOption = None,
    encoding: common.EncodingOption = None,
    decimal: common.DecimalOption = None,
    ignore: common.IgnoreOption = None,
    search_path: common.SearchPathOption = None,
    lang: common.LangOption = common.Lang.en,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Show the calculation behind one value, down to its inputs and clauses."""
    if len(words) > 2 or (len(words) == 1 and ruleset is None):
        raise InputError("give a case and one address, or --ruleset and one address")
    case = Path(words[0]) if len(words) == 2 else None
    opened, rules = common.case_and_ruleset(case, ruleset, search_path)
    tables = common.pairs("--table", table)
    reading = common.read_options(column, sheet, encoding, decimal, ignore)
    result = rules.evaluate(opened, tables=tables, set=common.pairs("--set", settings), **reading)
    tree = result.explain(words[-1], depth=depth, lang=lang)
    emit(
        format,
        output,
        screen=lambda: sections(str(tree), ruleset_line(result.ruleset, lang)),
        data=lambda: {
            "format_version": FORMAT_VERSION,
            "ruleset": result.ruleset.to_dict(),
            **tree.to_dict(),
        },
        tables=lambda: {"explanation": _frame(tree)},
        warnings=result.warnings,
        inputs=common.input_files(case, tables),
        lang=lang,
    )


def _frame(tree: Explanation) -> Any:
    import pandas as pd

    def rows(node: Explanation, level: int) -> list[dict[str, Any]]:
        value = repr(node.value) if isinstance(node.value, float) else as_text(node.value)
        own = {"level": level, "address": node.address, "value": value} | {
            c: getattr(node, c) for c in _COLUMNS
        }
        return [own, *(row for child in node.children for row in rows(child, level + 1))]

    return pd.DataFrame(rows(tree, 0))
