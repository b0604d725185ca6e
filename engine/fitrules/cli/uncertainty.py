import enum
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.api.ruleset import Ruleset
from fitrules.base.errors import InputError
from fitrules.base.figures import figure
from fitrules.base.files import check_writable
from fitrules.cli import common
from fitrules.cli import study_options as shared
from fitrules.cli.output import check_output, emit
from fitrules.cli.plotting import PlotOption, check_plot, save_plot
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.studies.uncertainty import Spread, Uncertainty

_DIGITS = 4


class OutOfRange(enum.StrEnum):
    refuse = "refuse"
    truncate = "truncate"
    clip = "clip"


VaryOption = Annotated[
    list[str],
    typer.Option(
        "--vary",
        metavar="NAME=DISTRIBUTION",
        help="normal(mean,sd), lognormal(median,sigma), uniform(low,high), loguniform(low,high), "
        "triangular(low,mode,high), weibull(shape,scale), integers(low,high) or choice(A,B,...).",
    ),
]
SamplesOption = Annotated[int, typer.Option(metavar="COUNT", help="How many samples to draw.")]
SeedOption = Annotated[int, typer.Option(metavar="NUMBER", help="The same seed gives the same draws.")]
OutOfRangeOption = Annotated[
    OutOfRange,
    typer.Option(help="For draws that an input does not allow: stop, draw again, or use the limit."),
]
PercentileOption = Annotated[
    list[float] | None,
    typer.Option("--percentile", metavar="PERCENT", help="Report this percentile. [default: 5, 50, 95]"),
]
BLifeOption = Annotated[
    list[float] | None,
    typer.Option("--b-life", metavar="PERCENT", help="Report this B-life of a life. [default: 1, 10, 50]"),
]
DrawsOption = Annotated[
    Path | None, typer.Option("--draws", metavar="FILE", help="Save every sample as .csv, .parquet or .xlsx.")
]


def _spread(spread: "Spread", result: "Uncertainty", lang: str) -> str:
    from fitrules.analysis.studies.uncertainty import named_percentiles

    def shown(value: float | None) -> str:
        return "?" if value is None else figure(float(f"{value:.{_DIGITS}g}"))

    output = spread.output
    rows = [
        [name, shown(found.value), f"{shown(found.lower)} to {shown(found.upper)}"]
        for name, found in named_percentiles(spread).items()
    ]
    rows += [["mean", shown(spread.mean), ""], ["sd", shown(spread.sd), ""]]
    ranking = [[name, result.distributions[name], f"{value:+.3f}"] for name, value in spread.ranking.items()]
    return sections(
        (
            f"{output.label(lang)} ({output.address})",
            grid(rows, "<>", headers=["", output.unit or "value", "sampling error (95 %)"]),
        ),
        (f"What matters most, by {result.ranking_method}", grid(ranking, "<<>")),
    )


def _screen(result: "Uncertainty", rules: Ruleset, lang: str) -> str:
    meanings = list(dict.fromkeys(s.b_life_meaning for s in result.outputs.values() if s.b_lives))
    # The meaning of the B-lives states the failure probability already.
    basis = replace(result.basis, failure_probability=None) if meanings else result.basis
    return sections(
        *(_spread(spread, result, lang) for spread in result.outputs.values()),
        f"{result.samples:,} samples, seed {result.seed}",
        shared.basis_screen(rules, basis, lang, meanings),
    )


def command(
    vary: VaryOption,
    case: common.CaseArgument = None,
    ruleset: common.RulesetOption = None,
    show: shared.ShowOption = None,
    samples: SamplesOption = 10_000,
    seed: SeedOption = 0,
    out_of_range: OutOfRangeOption = OutOfRange.refuse,
    percentile: PercentileOption = None,
    b_life: BLifeOption = None,
    plot: PlotOption = None,
    draws: DrawsOption = None,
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
    """Monte Carlo on inputs or parameters: percentiles, what matters most, and B-lives."""
    from fitrules.analysis.studies.uncertainty import PERCENTILES, uncertainty
    from fitrules.io.writer import write_tables

    tables = common.pairs("--table", table)
    inputs = common.input_files(case, tables)
    check_plot(plot, inputs)
    check_output(output, inputs)
    if draws is not None:
        check_writable(draws, inputs=inputs)
        if draws == output:
            raise InputError("--draws and --output name the same file")
    opened, rules = common.case_and_ruleset(case, ruleset, search_path)
    result = uncertainty(
        rules,
        opened,
        vary=common.pairs("--vary", vary),
        outputs=show,
        samples=samples,
        seed=seed,
        out_of_range=out_of_range.value,
        percentiles=percentile or PERCENTILES,
        b_lives=b_life or None,
        tables=tables,
        set=common.pairs("--set", settings),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    if draws is not None:
        write_tables(draws, {"draws": result.draws()}, inputs=inputs)
    drawn = save_plot(plot, lambda: result.plot(lang=lang), inputs)
    notes = [f"{result.samples} samples, seed {result.seed}"]
    notes += [spread.b_life_meaning for spread in result.outputs.values() if spread.b_lives]
    emit(
        format,
        output,
        screen=lambda: _screen(result, rules, lang),
        data=result.to_dict,
        tables=lambda: {
            "statistics": result.table(),
            "ranking": result.ranking(),
            "basis": shared.basis_table([result.basis], result.files, result.warnings, notes),
        },
        warnings=[*result.warnings, *drawn],
        inputs=inputs,
        lang=lang,
    )
