from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output
from fitrules.cli.progress import progress_bar

COUNTING = (
    Option("heating_time", "--heating-time", "", "help.heating-time", ("pulse", "valley-to-peak"), "pulse"),
    Option("skip_start", "--skip-start", "SECONDS", "help.skip-start", float),
)


@command(
    shared.SERIES,
    shared.residue("half"),
    *COUNTING,
    *shared.SERIES_READING,
    *shared.PRINTING,
    example="logger.csv -o cycles.xlsx",
)
def run(out: Output, series: Path, **options: Any) -> None:
    with progress_bar(series.name) as progress:
        result = fitrules.count_cycles(series, progress=progress, **shared.with_foster_network(options))
    out.emit(result)
