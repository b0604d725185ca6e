"""A number that rests on a sample, with its bounds."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class Estimate:
    """A value with its two-sided confidence bounds. A bound is None where the data set none."""

    value: float
    lower: float | None
    upper: float | None

    def to_dict(self) -> dict[str, float | None]:
        return asdict(self)
