from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.analysis.studies.records import OUTSIDE, with_unit
from fitrules.api.ruleset import Ruleset, load
from fitrules.base.errors import InputError
from fitrules.base.text import plain_number
from fitrules.cli import common
from fitrules.cli import study_options as shared
from fitrules.cli.output import check_output, emit
from fitrules.cli.plotting import PlotOption, check_plot, save_plot
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.studies.sweep import Sweep

VaryOption = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="NAME=VALUES",
        help="A,B,C or LOW:HIGH:COUNT or LOW:HIGH:COUNT:log. Repeat it for a grid; the first is the x axis.",
    ),
]
RulesetsOption = Annotated[
    list[str] | None,
    typer.Option("--ruleset", metavar="REF", help="The ruleset. Repeat it to put several side by side."),
]
ContourOption = Annotated[
    str | None,
    typer.Option(
        "--contours", metavar="A,B,C", help="Plot two variables, with lines at these output values."
    ),
]


def _screen(result: "Sweep", rulesets: Sequence[Ruleset], lang: str) -> str:
    table, names = result.table(), list(result.bases)
    count = len(table) // len(names)
    parts = [table.iloc[at * count : (at + 1) * count].head(shared.LISTED) for at in range(len(names))]
    columns = [
        (with_unit(q, q.address), list(map(shared.cell, parts[0][q.address]))) for q in result.variables
    ]
    for quantity in result.outputs:
        for name, part in zip(names, parts, strict=True):
            heading = with_unit(quantity, quantity.address)
            if len(names) > 1:
                heading = name if len(result.outputs) == 1 else f"{name}: {heading}"
            marks = ("* " if names_outside else "" for names_outside in part[OUTSIDE])
            cells = map(shared.cell, part[quantity.address])
            columns.append((heading, [mark + cell for mark, cell in zip(marks, cells, strict=True)]))
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    title = ", ".join(with_unit(quantity, quantity.label(lang)) for quantity in result.outputs)
    text = grid(rows, ">" * len(columns), headers=[heading for heading, _ in columns]) + shared.more_rows(
        count
    )
    if any((part[OUTSIDE] != "").any() for part in parts):
        text += "\n  * outside the model's validity range"
    bases = [shared.basis_screen(*pair, lang) for pair in zip(rulesets, result.bases.values(), strict=True)]
    if len(names) > 1:
        bases = [f"== {name} ==\n{basis}" for name, basis in zip(names, bases, strict=True)]
    return sections((title, text), *bases)


def _levels(text: str | None, has_plot: bool) -> list[float] | None:
    if text is None:
        return None
    levels = [plain_number(part) for part in text.split(",")]
    if None in levels or not has_plot:
        raise InputError("--contours takes numbers, as in --contours 1,30,1000, and needs --plot FILE")
    return [level for level in levels if level is not None]


def command(
    vary: VaryOption,
    case: common.CaseArgument = None,
    ruleset: RulesetsOption = None,
    show: shared.ShowOption = None,
    plot: PlotOption = None,
    contours: ContourOption = None,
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
    """Tabulate or plot outputs over a grid of inputs or parameters."""
    from fitrules.analysis.studies.sweep import sweep

    tables = common.pairs("--table", table)
    inputs = common.input_files(case, tables)
    check_plot(plot, inputs)
    check_output(output, inputs)
    levels = _levels(contours, plot is not None)
    opened, first = common.case_and_ruleset(case, ruleset[0] if ruleset else None, search_path)
    rulesets = [first, *(load(ref, search_path=search_path or ()) for ref in (ruleset or [])[1:])]
    result = sweep(
        rulesets,
        opened,
        vary=common.pairs("--vary", vary),
        outputs=show,
        tables=tables,
        set=common.pairs("--set", settings),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    drawn = save_plot(plot, lambda: result.plot(contours=levels, lang=lang), inputs)
    emit(
        format,
        output,
        screen=lambda: _screen(result, rulesets, lang),
        data=result.to_dict,
        tables=lambda: {
            "sweep": result.table(),
            "basis": shared.basis_table(list(result.bases.values()), result.files, result.warnings),
        },
        warnings=[*result.warnings, *drawn],
        inputs=inputs,
        lang=lang,
    )
