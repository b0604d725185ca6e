from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure
from fitrules.base.wording import say
from fitrules.cli import common, plotting
from fitrules.cli import lifedata_options as shared
from fitrules.cli.output import check_output, emit
from fitrules.cli.result_screen import LISTED, assumption_sections, paragraphs, ruleset_line
from fitrules.cli.screen import grid, sections
from fitrules.core.rules.bundled import RULESETS

if TYPE_CHECKING:
    from fitrules.analysis.lifedata.calibration_result import Calibration, CalibrationGroup

FitOption = Annotated[
    list[str], typer.Option("--fit", metavar="NAME,NAME", help="The parameters or table cells to fit.")
]
MethodOption = Annotated[
    str | None,
    typer.Option(metavar="least_squares|weibull", help="By default least squares, unless units still run."),
]
ProbabilityOption = Annotated[
    float | None,
    typer.Option(metavar="PERCENT", help="The share failed for the margin. By default the ruleset's, or 10."),
]
OverlayOption = Annotated[
    Path | None,
    typer.Option("--write-overlay", metavar="FOLDER", help="Write the result as a draft overlay."),
]
IdOption = Annotated[str | None, typer.Option("--id", metavar="ID", help="The overlay's id.")]
VersionOption = Annotated[str, typer.Option("--version", metavar="X.Y.Z", help="The overlay's version.")]


def _estimates(result: "Calibration", group: "CalibrationGroup", lang: str) -> str:
    from fitrules.analysis.lifedata.roles import coefficient

    rows = []
    for name, estimate in group.estimates.items():
        field = coefficient(plan_of(result.ruleset), name).field
        cells = [*shared.estimate_cells(estimate, lang), figure(group.starts[name], 5), field.unit]
        rows.append([name, field.limits.get("symbol", ""), *cells])
    scatter = say("Weibull shape" if result.method == "weibull" else "scatter of ln(life)", lang)
    rows.append([scatter, "", *shared.estimate_cells(group.scatter, lang), "", ""])
    rows.append(
        [
            say("margin for {:g} % failed", lang, result.failure_probability),
            "",
            *shared.estimate_cells(group.margin, lang),
            "",
            "",
        ]
    )
    return grid(
        rows,
        "<<>>>>",
        headers=["", "", *shared.bound_headers(result.confidence, lang), say("start", lang), ""],
    )


def _residuals(group: "CalibrationGroup", lang: str) -> tuple[str, str]:
    table = group.residuals()
    # A unit that still runs is a surprise only if it has outlasted its prediction.
    surprise = table["residual"].abs().where(table["failed"], table["residual"].clip(lower=0))
    largest = table.loc[surprise.nlargest(LISTED).index].sort_index()
    rows = []
    for row in largest.to_dict("records"):
        lives = figure(row["life"]), figure(float(f"{row['predicted']:.4g}"))
        rows.append(
            [
                str(row["row"]),
                *lives,
                f"{row['residual']:+.3f}",
                say("still running", lang) * (not row["failed"]),
            ]
        )
    title = (
        say("Residuals", lang)
        if len(rows) == len(table)
        else say("The {} largest of {} residuals", lang, len(rows), len(table))
    )
    return title, grid(
        rows,
        ">>>>",
        headers=[say(word, lang) for word in ("row", "life", "predicted", "ln(life/predicted)", "")],
    )


def _screen(result: "Calibration", overlays: Sequence[Path], lang: str) -> str:
    from fitrules.analysis.lifedata.calibration_result import METHOD_TEXTS

    plan = plan_of(result.ruleset)
    blocks: list[str | tuple[str, str]] = []
    for group in result.groups:
        ranges = [
            [plan.items[key].name, figure(low) + f" to {figure(high)}" * (high > low), plan.items[key].unit]
            for key, (low, high) in group.ranges.items()
        ]
        heading = shared.group_heading(group.name, group.units, group.failures, lang)
        blocks += [
            (heading, _estimates(result, group, lang)),
            _residuals(group, lang),
            (say("Tested ranges", lang), grid(ranges)),
        ]
    meaning = say(
        "The estimates give the life by which {:.3g} % have failed, and hold no margin. Times the margin "
        "above, in place of any that the ruleset has, it is the life at {:g} %.",
        lang,
        result.fitted_probability,
        result.failure_probability,
    )
    return sections(
        say("Calibration by {}", lang, METHOD_TEXTS[result.method][lang]),
        *blocks,
        *assumption_sections(plan, list(result.defaults), list(result.caps), lang),
        (say("Notes", lang), paragraphs([meaning, *result.caveats(lang).values()])),
        (say("Draft overlays written", lang), grid([[str(folder)] for folder in overlays])),
        ruleset_line(identity_of(result.ruleset), lang),
    )


def _base_notice(result: "Calibration") -> list[Notice]:
    base = plan_of(result.ruleset).definition.layers[-1].path
    if base.resolve().is_relative_to(RULESETS):
        return []
    return [Notice("base-not-bundled", f"the overlay needs its base: use it with --search-path {base}")]


def command(
    results: shared.ResultsArgument,
    ruleset: shared.ModelOption,
    fit: FitOption,
    method: MethodOption = None,
    settings: common.SetOption = None,
    failure_probability: ProbabilityOption = None,
    confidence: shared.ConfidenceOption = 90,
    by: shared.ByOption = None,
    only: shared.OnlyOption = None,
    competing: shared.CompetingOption = False,
    plot: plotting.PlotOption = None,
    write_overlay: OverlayOption = None,
    overlay_id: IdOption = None,
    version: VersionOption = "1.0.0",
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
    """Fit coefficients of a life ruleset to test results, and write them as an overlay."""
    from fitrules.analysis.lifedata.calibration import calibrate

    plotting.check_plot(plot, [results])
    check_output(output, [results], has_report=True)
    if write_overlay is None and (overlay_id or version != "1.0.0"):
        raise InputError("--id and --version name the overlay of --write-overlay")
    result = calibrate(
        results,
        ruleset,
        fit=shared.names(fit),
        method=method,
        set=common.pairs("--set", settings),
        failure_probability=failure_probability,
        confidence=confidence,
        by=by,
        only=only or (),
        competing=competing,
        search_path=search_path or (),
        **common.read_options(column, sheet, encoding, decimal, ignore),
    )

    overlays = result.write_overlay(write_overlay, id=overlay_id, version=version) if write_overlay else []
    warnings = [*result.warnings, *plotting.save_plot(plot, lambda: result.plot(lang=lang), [results])]
    emit(
        format,
        output,
        screen=lambda: _screen(result, overlays, lang),
        data=lambda: result.to_dict() | {"overlays": [str(folder) for folder in overlays]},
        tables=lambda: {"estimates": result.table(), "residuals": result.residuals()},
        warnings=warnings + (_base_notice(result) if overlays else []),
        inputs=[results],
        report=result,
        lang=lang,
    )
