from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.api.ruleset import identity_of
from fitrules.base.figures import figure
from fitrules.base.text import listing
from fitrules.cli import common
from fitrules.cli import lifedata_options as shared
from fitrules.cli.output import emit
from fitrules.cli.result_screen import paragraphs, ruleset_line
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.lifedata.end_of_life import EndOfLife

LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="A table of device, cycle and the signals that end a life.")
]
CriterionOption = Annotated[
    list[str] | None, typer.Option("--criterion", metavar="SIGNAL", help="Judge by this signal only.")
]
CarryOption = Annotated[
    list[str] | None,
    typer.Option("--carry", metavar="COLUMN", help="Pass on the settled early value of a logged condition."),
]


def _screen(result: "EndOfLife") -> str:
    document = result.to_dict()
    rows = {
        row["device"]: [row["device"], figure(row["life"]), row["criterion"] or "still running"]
        for row in document["devices"]
    }
    for signal in document["signals"]:
        rise = "" if signal["rise"] is None else f"{round(signal['rise'], 1) + 0.0:+.1f} %"
        rows[signal["device"]] += [f"{figure(signal['baseline'], 4)} {signal['unit']}", rise]
    headers = ["device", "cycles", "criterion"]
    headers += [title for name in result.limits for title in (f"{name} baseline", "rise")]
    procedure = result.procedure
    limits = listing([f"{name} +{limit:g} %" for name, limit in result.limits.items()], "or")
    notes = [
        f"A life ends at {limits}, held for {procedure['confirming_samples']} in a row of the logged "
        "readings.",
        f"The baseline is the median reading after cycle {procedure['settling_cycles']}, up to cycle "
        f"{procedure['baseline_end']} or for {procedure['baseline_samples']} readings, whichever is longer.",
    ]
    return sections(
        grid(list(rows.values()), "<><" + ">" * len(headers), headers=headers, indent=0),
        ("Notes", paragraphs(notes)),
        ruleset_line(identity_of(result.ruleset)),
    )


def command(
    log: LogArgument,
    ruleset: shared.ProcedureOption = None,
    settings: common.SetOption = None,
    criterion: CriterionOption = None,
    carry: CarryOption = None,
    column: common.ColumnOption = None,
    sheet: common.SheetOption = None,
    encoding: common.EncodingOption = None,
    decimal: common.DecimalOption = None,
    ignore: common.IgnoreOption = None,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """From a power-cycling log, find each device's cycles to failure and the criterion met first."""
    from fitrules.analysis.lifedata.end_of_life import end_of_life
    from fitrules.analysis.lifedata.procedure import DEFAULT_PROCEDURE

    result = end_of_life(
        log,
        ruleset=ruleset or DEFAULT_PROCEDURE,
        search_path=search_path or (),
        set=common.pairs("--set", settings),
        criteria=criterion or (),
        carry=carry or (),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )
    emit(
        format,
        output,
        screen=lambda: _screen(result),
        data=result.to_dict,
        tables=lambda: {"results": result.table(), "signals": result.signals()},
        warnings=result.warnings,
        inputs=[log],
    )
