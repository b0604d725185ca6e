from fitrules.cli import common
from fitrules.cli.output import emit
from fitrules.cli.result_screen import result_screen
from fitrules.cli.screen import complain
from fitrules.present.sheets import result_sheets


def command(
    case: common.CaseArgument = None,
    ruleset: common.RulesetOption = None,
    table: common.TableOption = None,
    settings: common.SetOption = None,
    skip_bad_rows: common.SkipOption = False,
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
    """Evaluate a case: the totals, what drives them, and what was assumed."""
    opened, rules = common.case_and_ruleset(case, ruleset, search_path)
    tables = common.pairs("--table", table)
    result = rules.evaluate(
        opened,
        tables=tables,
        set=common.pairs("--set", settings),
        on_error="skip" if skip_bad_rows else "raise",
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    emit(
        format,
        output,
        screen=lambda: result_screen(result, lang),
        data=result.to_dict,
        tables=lambda: result_sheets(result, lang),
        warnings=result.warnings,
        inputs=common.input_files(case, tables),
        report=result,
        lang=lang,
    )
    complain("skipped", result.errors[:20], lang)
