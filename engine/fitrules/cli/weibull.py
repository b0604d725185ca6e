from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.base.wording import say
from fitrules.cli import common, plotting
from fitrules.cli import lifedata_options as shared
from fitrules.cli.output import check_output, emit
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.lifedata.weibull_result import Weibull

MethodOption = Annotated[
    str,
    typer.Option(
        metavar="mle|rank_x|rank_y", help="Maximum likelihood, or rank regression on X (life) or Y."
    ),
]
RanksOption = Annotated[str, typer.Option(metavar="median|mean", help="The plotting positions.")]
BLifeOption = Annotated[
    list[float] | None,
    typer.Option(
        "--b-life", metavar="PERCENT", help="Give the life at this share failed. [default: 1, 5, 10, 50]"
    ),
]
ExcludeOption = Annotated[
    list[float] | None,
    typer.Option(metavar="LIFE", help="Keep this failure in the ranking, but leave it out of the line."),
]
_RANK_METHODS = {
    "median": "rank regression on {} with median ranks",
    "mean": "rank regression on {} with mean ranks",
}


def _screen(result: "Weibull", lang: str) -> str:
    method = say("maximum likelihood", lang)
    if result.method != "mle":
        method = say(_RANK_METHODS[result.ranks], lang, result.method[-1].upper())
    blocks = []
    for group in result.groups:
        lives = {say("scale", lang): group.scale} | {
            f"B{share:g}": life for share, life in group.b_lives.items()
        }
        rows = [[say("shape", lang), *shared.estimate_cells(group.shape, lang), ""]]
        rows += [[name, *shared.estimate_cells(life, lang), result.unit] for name, life in lives.items()]
        heading = shared.group_heading(group.name, group.units, group.failures, lang)
        if left_out := group.points()["excluded"].sum():
            heading += say("; {} left out of the line", lang, left_out)
        blocks.append(
            (heading, grid(rows, "<>>>", headers=["", *shared.bound_headers(result.confidence, lang), ""]))
        )
    return sections(say("Weibull distribution by {}", lang, method), *blocks)


def command(
    results: shared.ResultsArgument,
    method: MethodOption = "mle",
    ranks: RanksOption = "median",
    confidence: shared.ConfidenceOption = 90,
    b_life: BLifeOption = None,
    exclude: ExcludeOption = None,
    by: shared.ByOption = None,
    only: shared.OnlyOption = None,
    competing: shared.CompetingOption = False,
    plot: plotting.PlotOption = None,
    ruleset: shared.ProcedureOption = None,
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
    """Fit a Weibull distribution to test results: shape, scale and B-lives, with bounds."""
    from fitrules.analysis.lifedata.procedure import DEFAULT_PROCEDURE
    from fitrules.analysis.lifedata.weibull import B_LIVES, weibull

    plotting.check_plot(plot, [results])
    check_output(output, [results], has_report=True)
    result = weibull(
        results,
        method=method,
        ranks=ranks,
        confidence=confidence,
        b_lives=b_life or B_LIVES,
        exclude=exclude or (),
        by=by,
        only=only or (),
        competing=competing,
        ruleset=ruleset or DEFAULT_PROCEDURE,
        search_path=search_path or (),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )

    emit(
        format,
        output,
        screen=lambda: _screen(result, lang),
        data=result.to_dict,
        tables=lambda: {"weibull": result.table(), "data": result.data()},
        warnings=[*result.warnings, *plotting.save_plot(plot, lambda: result.plot(lang=lang), [results])],
        inputs=[results],
        report=result,
        lang=lang,
    )
