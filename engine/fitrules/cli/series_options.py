"""The options of the commands that read a mission profile."""

from __future__ import annotations

import enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.base.errors import InputError
from fitrules.base.text import plain_number

if TYPE_CHECKING:
    from fitrules.analysis.wearout.foster import FosterNetwork


class Residue(enum.StrEnum):
    half = "half"
    repeat = "repeat"


SeriesArgument = Annotated[
    Path,
    typer.Argument(metavar="SERIES", help="A table of time and junction_temp: CSV, xlsx, Parquet or .mat."),
]
ResidueOption = Annotated[
    Residue, typer.Option(help="Count open cycles as halves, or close them as the profile repeats.")
]
TimeStepOption = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="The time between samples, if there is no time column."),
]
MaxStepOption = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="The longest time step that is not a gap.")
]
RthOption = Annotated[
    str | None,
    typer.Option("--rth", metavar="R1,R2,...", help="Foster resistances in K/W, for a series of power in W."),
]
TauOption = Annotated[
    str | None, typer.Option("--tau", metavar="T1,T2,...", help="Foster time constants in s.")
]
CoolantOption = Annotated[
    float | None,
    typer.Option("--coolant-temp", metavar="CELSIUS", help="With --rth: a constant coolant temperature."),
]


def foster_network(rth: str | None, tau: str | None) -> FosterNetwork | None:
    from fitrules.analysis.wearout.foster import FosterNetwork

    if rth is None and tau is None:
        return None
    if rth is None or tau is None:
        raise InputError("a Foster network needs both --rth and --tau")
    return FosterNetwork(_numbers("--rth", rth), _numbers("--tau", tau))


def _numbers(flag: str, text: str) -> list[float]:
    numbers = [plain_number(part) for part in text.split(",")]
    if None in numbers:
        raise InputError(f"{flag} {text}: write numbers with a decimal point, and commas between them")
    return [number for number in numbers if number is not None]
