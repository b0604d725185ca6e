from pathlib import Path
from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    shared.RESULTS,
    Option("method", "--method", "mle|rank_x|rank_y", "help.weibull-method", default="mle"),
    Option("ranks", "--ranks", "median|mean", "help.ranks", default="median"),
    Option("b_lives", "--b-life", "PERCENT", "help.b-life", float, repeats=True),
    Option("exclude", "--exclude", "LIFE", "help.exclude", float, repeats=True),
    *shared.GROUPING,
    shared.PLOT,
    shared.PROCEDURE,
    *shared.READING,
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="results.csv --by swing --plot weibull.png",
    has_report=True,
)
def run(out: Output, results: Path, **options: Any) -> None:
    result = fitrules.weibull(results, **options)
    out.emit(result, warnings=out.draw(result))
