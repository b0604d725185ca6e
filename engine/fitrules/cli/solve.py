from typing import TYPE_CHECKING, Annotated, Any

import typer

from fitrules.analysis.studies.records import OUTSIDE, amount, with_unit
from fitrules.api.ruleset import Ruleset
from fitrules.base.errors import InputError
from fitrules.base.figures import figure
from fitrules.cli import common
from fitrules.cli import study_options as shared
from fitrules.cli.output import check_output, emit
from fitrules.cli.plotting import PlotOption, check_plot, save_plot
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.studies.solve import Solution

VaryOption = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="NAME[=LOW:HIGH]",
        help="What to solve for, and where; by default all that it allows.",
    ),
]
TargetOption = Annotated[
    list[str],
    typer.Option("--target", metavar="OUTPUT=VALUE", help="The value to meet, or several: life_years=1,30."),
]
AlongOption = Annotated[
    list[str] | None,
    typer.Option("--along", metavar="NAME=VALUES", help="Solve for each of A,B,C or LOW:HIGH:COUNT[:log]."),
]


def _answer(row: Any, address: str) -> str:
    value, until = shared.cell(row[address]), shared.cell(row["until"])
    words = {"root": value, "flat": f"{value} to {until}", "jump": f"jump at {until}", "none": "none"}
    return words[row["status"]]


def _screen(result: "Solution", rules: Ruleset, lang: str) -> str:
    table, variable, output = result.table(), result.variable, result.output
    searched = f"{figure(result.between[0])} to {amount(variable, result.between[1])}"
    if len(table) == 1 and not result.along:
        row = table.iloc[0]
        answer = (
            f"{variable.label(lang)} ({variable.address}) = {_answer(row, variable.address)} {variable.unit}"
        )
        goal = f"{output.address} = {amount(output, row['target'])}"
        text = f"{answer.rstrip()}\n  gives {goal}; searched {searched}"
    else:
        conditions = [*(quantity.address for quantity in result.along), "target"]
        rows = [
            [*(shared.cell(row[name]) for name in conditions), _answer(row, variable.address), row[OUTSIDE]]
            for row in table.head(shared.LISTED).to_dict("records")
        ]
        headers = [with_unit(quantity, quantity.address) for quantity in (*result.along, output, variable)]
        align = ">" * len(headers)
        headers.append("outside validity" if any(row[-1] for row in rows) else "")
        text = f"{variable.label(lang)}, searched {searched}\n{grid(rows, align, headers=headers)}"
        text += shared.more_rows(len(table))
    return sections(text, shared.basis_screen(rules, result.basis, lang))


def command(
    vary: VaryOption,
    target: TargetOption,
    case: common.CaseArgument = None,
    ruleset: common.RulesetOption = None,
    along: AlongOption = None,
    plot: PlotOption = None,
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
    """Find the value of an input or parameter at which an output meets a target."""
    from fitrules.analysis.studies.solve import solve

    tables = common.pairs("--table", table)
    inputs = common.input_files(case, tables)
    check_plot(plot, inputs)
    check_output(output, inputs)
    if len(vary) > 1:
        raise InputError("--vary names the one value to solve for; sweep others with --along")
    opened, rules = common.case_and_ruleset(case, ruleset, search_path)
    result = solve(
        rules,
        opened,
        vary=common.pairs("--vary", vary) if "=" in vary[0].rpartition("]")[2] else vary[0].strip(),
        target=common.pairs("--target", target),
        along=common.pairs("--along", along),
        tables=tables,
        set=common.pairs("--set", settings),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    drawn = save_plot(plot, lambda: result.plot(lang=lang), inputs)
    emit(
        format,
        output,
        screen=lambda: _screen(result, rules, lang),
        data=result.to_dict,
        tables=lambda: {
            "solutions": result.table(),
            "basis": shared.basis_table([result.basis], result.files, result.warnings),
        },
        warnings=[*result.warnings, *drawn],
        inputs=inputs,
        lang=lang,
    )
