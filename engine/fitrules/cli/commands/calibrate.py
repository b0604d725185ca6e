from pathlib import Path
from typing import Any

import fitrules
from fitrules.api.ruleset import plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.parsers import names
from fitrules.core.rules.bundled import RULESETS


@command(
    shared.RESULTS,
    shared.MODEL,
    Option("fit", "--fit", "NAME,NAME", "help.fit", required=True, repeats=True, parse=names),
    Option("method", "--method", "least_squares|weibull", "help.calibrate-method"),
    shared.SET,
    Option("failure_probability", "--failure-probability", "PERCENT", "help.failure-probability", float),
    *shared.GROUPING,
    shared.PLOT,
    Option("folder", "--write-overlay", "FOLDER", "help.write-overlay", Path),
    Option("id", "--id", "ID", "help.overlay-id"),
    Option("version", "--version", "X.Y.Z", "help.overlay-version", default="1.0.0"),
    Option("lower_bound", "--lower-bound", "", "help.lower-bound", bool),
    *shared.READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="results.csv --ruleset skim63 --fit scale_factor --write-overlay our-module",
    has_report=True,
)
def run(
    out: Output,
    results: Path,
    ruleset: str,
    version: str,
    lower_bound: bool,
    folder: Path | None = None,
    id: str | None = None,
    **options: Any,
) -> None:
    if folder is None and (id or version != "1.0.0"):
        raise InputError(Notice("usage.needs-option", flags=["--id", "--version"], needed="--write-overlay"))
    if folder is None and lower_bound:
        raise InputError(Notice("usage.lower-bound"))
    for path in filter(None, (out.file, out.plot)):
        if folder and path.resolve().is_relative_to(folder.resolve()):
            raise InputError(Notice("output.inside-ruleset", source=str(path), folder=folder))
    result = fitrules.calibrate(results, ruleset, **options)
    overlays = result.write_overlay(folder, id=id, version=version, lower_bound=lower_bound) if folder else []
    warnings = [*out.draw(result)]
    base = plan_of(result.ruleset).definition.layers[-1].path
    if overlays and not base.resolve().is_relative_to(RULESETS):
        warnings.append(Notice("base-not-bundled", folder=base))
    out.emit(
        result, data=result.to_dict(out.lang) | {"overlays": overlays}, warnings=warnings, overlays=overlays
    )
