from __future__ import annotations

from typing import TYPE_CHECKING

from fitrules.base.figures import figure
from fitrules.cli import common, series_options
from fitrules.cli.output import emit
from fitrules.cli.progress import progress_bar
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.wearout.cycles import CycleCount

LISTED = 20


def command(
    series: series_options.SeriesArgument,
    residue: series_options.ResidueOption = series_options.Residue.half,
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
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """Count the thermal cycles of a series: swing, mean, heating time and count."""
    from fitrules.analysis.wearout.cycles import count_cycles

    with progress_bar(series.name) as progress:
        result = count_cycles(
            series,
            residue=residue.value,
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
        screen=lambda: _screen(result),
        data=result.to_dict,
        tables=lambda: {"cycles": result.table()},
        warnings=result.warnings,
        inputs=[series],
    )


def _screen(result: CycleCount) -> str:
    cycles = result.table()
    headline = [
        ["Cycles", figure(cycles["count"].sum(), 12), f"(residue: {result.residue})"],
        ["Largest swing", figure(cycles["swing"].max() if len(cycles) else 0), "K"],
        ["Samples", str(result.samples), ""],
        ["Duration", figure(result.duration), "s"],
    ]
    rows = [
        [*map(figure, values), figure(start, 12)]
        for *values, start in cycles.nlargest(LISTED, "swing").itertuples(index=False)
    ]
    headers = ["Swing (K)", "Mean (°C)", "Heating time (s)", "Count", "Start (s)"]
    table = grid(rows, ">" * len(headers), headers=headers) if rows else ""
    if len(cycles) > LISTED:
        table += f"\n  {len(cycles) - LISTED} more rows; -o FILE or --format csv gives them all"
    return sections(grid(headline, "<>", indent=0), ("Largest cycles", table))
