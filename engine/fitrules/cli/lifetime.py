from typing import Annotated

import typer

from fitrules.cli import common, series_options
from fitrules.cli.output import emit
from fitrules.cli.progress import progress_bar

RulesetsOption = Annotated[
    list[str],
    typer.Option("--ruleset", metavar="REF", help="A power-cycling model. Give several to compare them."),
]
TopOption = Annotated[
    int, typer.Option(metavar="COUNT", help="How many of the most damaging cycles to list.")
]


def command(
    series: series_options.SeriesArgument,
    rulesets: RulesetsOption,
    settings: common.SetOption = None,
    residue: series_options.ResidueOption = series_options.Residue.repeat,
    top: TopOption = 10,
    time_step: series_options.TimeStepOption = None,
    max_step: series_options.MaxStepOption = None,
    rth: series_options.RthOption = None,
    tau: series_options.TauOption = None,
    coolant_temp: series_options.CoolantOption = None,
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
    """Power-cycling damage and life in years, from junction temperature or power loss against time."""
    from fitrules.analysis.wearout.lifetime import lifetime
    from fitrules.cli.lifetime_screen import lifetime_screen, lifetime_sheets

    with progress_bar(series.name) as progress:
        result = lifetime(
            series,
            rulesets,
            set=common.pairs("--set", settings),
            residue=residue.value,
            top=top,
            search_path=search_path or (),
            time_step=time_step,
            max_step=max_step,
            foster=series_options.foster_network(rth, tau),
            coolant_temp=coolant_temp,
            progress=progress,
            **common.read_options(column, sheet, encoding, decimal, ignore),
        )
    emit(
        format,
        output,
        screen=lambda: lifetime_screen(result, lang),
        data=result.to_dict,
        tables=lambda: lifetime_sheets(result, lang),
        warnings=result.warnings,
        inputs=[series],
        report=result,
        lang=lang,
    )
