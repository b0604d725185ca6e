"""The weather that a design stands in through the year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.analysis.converter.device import Columns
from fitrules.analysis.converter.profile import READ_OPTIONS, LoadProfile, in_design_terms
from fitrules.analysis.wearout.reversals import Floats, Indices
from fitrules.base.errors import InputError, Notice
from fitrules.core.cases.changes import OPERATIONS
from fitrules.core.cases.rows import Origin
from fitrules.io.fields import WantedColumn
from fitrules.io.reader import read_table

HOURS_PER_YEAR = 8760.0
_TEMP_BIN = 2.0
_FEWEST_A_DAY = 4
_SAME_AIR = 1.0
"""In K, on average."""
WEATHER_COLUMNS = (
    WantedColumn(
        "ambient_temp",
        "number",
        "°C",
        ("Dry-bulb", "Dry-bulb temperature", "Temperature", "temp_air", "气温"),
        {"en": "Ambient temperature", "zh": "环境温度"},
    ),
    WantedColumn(
        "humidity", "number", "%", ("RHum", "RH", "湿度"), {"en": "Relative humidity", "zh": "相对湿度"}
    ),
    WantedColumn("duration", "number", "h", ("hours",), {"en": "Duration", "zh": "时长"}, is_weight=True),
)
_RANGES = {"ambient_temp": (-100.0, 200.0), "humidity": (0.0, 100.0), "duration": (0.0, 1e9)}

WeatherChange = tuple[str, str, float]
"""Of a column of the weather: its name, the sign and the amount."""


@dataclass(frozen=True)
class Climate:
    """Periods, each with its `hours` in a year, its `ambient_temp` in °C and its `humidity` in %, or NaN."""

    hours: Floats
    ambient_temp: Floats
    humidity: Floats

    def temperatures(self) -> tuple[Floats, Floats]:
        """The mean temperature in each narrow band, and the band's share of the year."""
        band = ((self.ambient_temp - self.ambient_temp.min()) / _TEMP_BIN).astype(np.intp)
        hours, sums = np.bincount(band, self.hours), np.bincount(band, self.hours * self.ambient_temp)
        return sums[hours > 0] / hours[hours > 0], hours[hours > 0] / hours.sum()

    def period_at(self, time: Floats) -> Indices:
        """For seconds from the start of the year."""
        ends = 3600 * np.cumsum(self.hours)
        return np.searchsorted(ends[:-1], time % float(ends[-1]), "right")

    def runs_beside(self, profile: LoadProfile, name: str) -> bool:
        """Whether a profile's column of air temperatures is this very year, so that it has its humidity."""
        is_a_year = abs(profile.duration / 3600 - HOURS_PER_YEAR) <= 1
        if not is_a_year or name not in profile.trial or self.days() is None or np.isnan(self.humidity).any():
            return False
        apart = 0.0
        for piece in profile.pieces():
            beside = self.ambient_temp[self.period_at(piece.time + piece.length / 2)]
            apart += float(np.abs(piece.columns[name] - beside) @ piece.length)
        return apart <= _SAME_AIR * profile.duration

    def days(self) -> Floats | None:
        """The temperatures with a row for each day, if the periods are a year in even steps within a day."""
        for days in (365, 366):
            each, rest = divmod(len(self.hours), days)
            if each >= _FEWEST_A_DAY and not rest and np.allclose(self.hours, self.hours[0]):
                return self.ambient_temp.reshape(days, each)
        return None


def read_weather(spec: Mapping[str, Any], source: Any) -> tuple[Columns, list[Notice], Origin]:
    # An EPW file's rows are all of one length, and its "Hour" is the time of day.
    is_epw = str(spec.get("file", "")).lower().endswith(".epw")
    wanted = [column for column in WEATHER_COLUMNS if not (is_epw and column.is_weight)]
    try:
        rows = read_table(source, wanted, **{key: spec[key] for key in READ_OPTIONS if key in spec})
    except InputError as error:
        raise InputError(map(in_design_terms, error.problems)) from None
    columns = {name: np.asarray(values, float) for name, values in rows.columns.items()}
    for name, values in columns.items():
        low, high = _RANGES[name]
        if (bad := ~((values >= low) & (values <= high))).any():
            place = rows.origin.locate(int(np.argmax(bad)), name)
            raise InputError(
                Notice("bad-sample.climate", where=f"climate.{name}", source=place, low=low, high=high)
            )
    if not rows.count or not columns.get("duration", np.ones(1)).any():
        raise InputError(Notice("empty-series.climate", where="climate", source=rows.origin.locate()))
    return columns, list(map(in_design_terms, rows.notices)), rows.origin


def climate_of(spec: Mapping[str, Any], weather: Columns, changes: Sequence[WeatherChange]) -> Climate:
    """A constant of the design's `climate` takes the place of that column, and of any changes to it."""
    for name, sign, amount in changes:
        if name not in weather:
            raise InputError(Notice("address.design-change", where=f"climate.{name}{sign}"))
        low, high = _RANGES[name]
        values = OPERATIONS[sign](weather[name], amount)
        # Air that would be more than saturated is saturated.
        values = values.clip(low, high) if name == "humidity" else values
        if not ((values >= low) & (values <= high)).all():
            raise InputError(Notice("bad-sample.climate", where=f"climate.{name}", low=low, high=high))
        weather = weather | {name: values}
    columns = weather | {
        name: np.array([float(spec[name])]) for name in ("ambient_temp", "humidity") if name in spec
    }
    if "ambient_temp" not in columns:
        raise InputError(Notice("missing.climate", where="climate.ambient_temp"))
    duration, ambient, humidity = np.broadcast_arrays(
        columns.get("duration", 1.0), columns["ambient_temp"], columns.get("humidity", np.nan)
    )
    return Climate(duration * (HOURS_PER_YEAR / duration.sum()), ambient, humidity)
