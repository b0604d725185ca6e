"""What the commands for test results share."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.base.figures import figure
from fitrules.base.wording import say

if TYPE_CHECKING:
    from fitrules.analysis.estimate import Estimate

ResultsArgument = Annotated[
    Path, typer.Argument(metavar="RESULTS", help="A table of life and, optionally, failed and count.")
]
ProcedureOption = Annotated[
    str | None,
    typer.Option("--ruleset", metavar="REF", help="The test procedure, if not power-cycling-test."),
]
ModelOption = Annotated[str, typer.Option("--ruleset", metavar="REF", help="The life model.")]
ByOption = Annotated[str | None, typer.Option("--by", metavar="COLUMN", help="Fit each group on its own.")]
OnlyOption = Annotated[list[str] | None, typer.Option("--only", metavar="GROUP", help="Fit only this group.")]
CompetingOption = Annotated[
    bool,
    typer.Option(
        "--competing",
        help="The groups are failure mechanisms of one population: in each, the other rows count as running.",
    ),
]
ConfidenceOption = Annotated[
    float, typer.Option("--confidence", metavar="PERCENT", help="Of the two-sided bounds.")
]


def names(given: Sequence[str] | None) -> list[str]:
    """The words of a repeated option, each of which may be a list. A comma in brackets is part of a key."""
    parts = (part.strip() for text in given or () for part in re.split(r",(?![^\[]*\])", text))
    return [part for part in parts if part]


def estimate_cells(estimate: "Estimate", lang: str) -> list[str]:
    numbers = (estimate.value, estimate.lower, estimate.upper)
    return [say("none", lang) if number is None else figure(number, 5) for number in numbers]


def bound_headers(confidence: float, lang: str) -> list[str]:
    return [say("estimate", lang), say("{:g} % from", lang, confidence), say("to", lang)]


def group_heading(name: str, units: int, failures: int, lang: str) -> str:
    counts = say("{} failed", lang, failures) + say(", {} still running", lang, units - failures) * (
        units > failures
    )
    return f"{name}: {counts}" if name else counts
