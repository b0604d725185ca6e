"""A number that rests on a sample, with its bounds."""

from dataclasses import dataclass

from fitrules.base.serial import Record


@dataclass(frozen=True)
class Estimate(Record):
    """A value with its two-sided confidence bounds. A bound is None where the data set none."""

    value: float
    lower: float | None
    upper: float | None
