from collections.abc import Sequence
from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.commands.cycles import COUNTING
from fitrules.cli.output import Output
from fitrules.cli.progress import progress_bar


@command(
    shared.SERIES,
    Option("rulesets", "--ruleset", "REF", "help.models", required=True, repeats=True),
    shared.SET,
    shared.residue("repeat"),
    Option("top", "--top", "COUNT", "help.top", int, 10),
    *COUNTING,
    *shared.SERIES_READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="logger.csv --ruleset skim63 --set hours_per_year=4000",
    has_report=True,
)
def run(out: Output, series: Path, rulesets: Sequence[str], **options: Any) -> None:
    with progress_bar(series.name) as progress:
        result = fitrules.lifetime(series, rulesets, progress=progress, **shared.with_foster_network(options))
    out.emit(result)
