"""A stage's year: its runs, its idle time, and the weather around both."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitrules.analysis.converter.causes.owner import Owner
from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.device import Columns
from fitrules.analysis.converter.exposure import DAY, Exposure, rebinned, rows_of, stacked
from fitrules.analysis.converter.results import Stage
from fitrules.analysis.converter.year import ProfileUse
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.results.basis import Assumption

_LEAST_IDLE = 1e-6
_LIKE_TEMP = 2.0
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class Service:
    owner: Owner
    stage: Stage
    climate: Climate | None
    idle_hours: float

    @property
    def runs(self) -> Iterator[tuple[ProfileUse, Exposure]]:
        return ((run.use, run.exposure) for run in self.stage._runs.values() if run.exposure)

    @property
    def switches(self) -> int:
        return round(next(iter(self.stage._runs.values())).device.pairs)

    @property
    def is_ever_idle(self) -> bool:
        return self.idle_hours > _LEAST_IDLE

    def without_starts(self) -> Iterator[Notice]:
        """Short runs in a year with idle time may well cool down, which would add large cycles."""
        if not (self.is_ever_idle and self.owner.spec.keys() & {"failure_rate", "power_cycling"}):
            return
        uses = [run.use for run in self.stage._runs.values()]
        # Beside a profile that starts cold, a warm one is as likely to be a later part of the same day.
        if "failure_rate" in self.owner.spec or not any(use.cold_start for use in uses):
            warm = (use for use in uses if not use.cold_start and use.duration < DAY)
            yield from (Notice("no-starts", where=f"profiles[{use.name}].cold_start") for use in warm)

    @cached_property
    def _damp(self) -> list[Columns]:
        return [exposure.damp(use.hours_per_year) for use, exposure in self.runs]

    @cached_property
    def weather(self) -> Columns:
        """`hours`, `ambient_temp` and any `humidity`: the climate's, or else what the profiles give."""
        if self.climate is None:
            if not (tables := [table for table in self._damp if "ambient_temp" in table]):
                return {}
            found = stacked(tables)
            return {name: found[name] for name in ("hours", "ambient_temp", "humidity") if name in found}
        found = {"hours": self.climate.hours, "ambient_temp": self.climate.ambient_temp}
        if not np.isnan(self.climate.humidity).any():
            found["humidity"] = self.climate.humidity
        return rows_of(found, found["hours"] > 0)

    def idle(self) -> Columns:
        """Idle time falls on every hour of the weather alike, and nothing warms the stage."""
        if not self.weather:
            raise InputError(Notice("missing.idle-climate", where="climate", hours=self.idle_hours))
        hours = self.weather["hours"] * (self.idle_hours / self.weather["hours"].sum())
        return self.in_weather({**self.weather, "hours": hours, "sink_temp": self.weather["ambient_temp"]})

    def in_weather(self, rows: Columns) -> Columns:
        """Rows with the air that they lack: that of the whole year, or of its hours of like temperature."""
        if "humidity" not in self.weather or {"ambient_temp", "humidity"} <= rows.keys():
            return rows
        weather = self._weather_bins
        weight = np.broadcast_to(weather["hours"], (len(rows["hours"]), len(weather["hours"])))
        if "ambient_temp" in rows:
            apart = np.abs(rows["ambient_temp"][:, None] - weather["ambient_temp"])
            weight = weight * (apart <= apart.min(axis=1, keepdims=True) + _LIKE_TEMP / 2)
        row, hour = np.nonzero(weight)
        share = weight[row, hour] / weight.sum(axis=1)[row]
        return rows_of(weather, hour) | rows_of(rows, row) | {"hours": rows["hours"][row] * share}

    @cached_property
    def _weather_bins(self) -> Columns:
        return rebinned(self.weather, [2 * self.weather["ambient_temp"], self.weather["humidity"]])

    def assumed_weather(self) -> list[Assumption]:
        if self.climate is not None or not self.is_ever_idle:
            return []
        return [assumed("climate", Message("causes.idle-weather"), Message("causes.as-in-profiles"))]

    @cached_property
    def idle_voltage(self) -> float:
        """By default the mean of the running voltage, where there is any."""
        if "idle_voltage" in self.owner.spec:
            return float(self.owner.spec["idle_voltage"])
        found = stacked(self._damp)
        applied = found["hours"] * (found["voltage"] > 0)
        return float(f"{np.average(found['voltage'], weights=applied):.12g}") if applied.any() else 0.0

    def assumed_voltage(self, where: str, idle_share: float) -> list[Assumption]:
        """Also warns, if the assumption matters to the cause at `where`."""
        if "idle_voltage" in self.owner.spec or not self.is_ever_idle:
            return []
        if idle_share >= _NOTABLE_SHARE:
            percent, voltage = round(100 * idle_share), round(self.idle_voltage)
            self.owner.notices.append(Notice("idle-voltage", where=where, percent=percent, voltage=voltage))
        label, source = Message("causes.idle-voltage"), Message("causes.stays-applied")
        return [assumed("idle_voltage", label, source, round(self.idle_voltage, 1), "V")]


def assumed(name: str, label: str, text: str, value: float | None = None, unit: str = "") -> Assumption:
    """Without a `value`, the text stands for it; with one, the text is its reason."""
    if value is None:
        return Assumption(name, label, text, "", "", (), 0, _choice=text)
    return Assumption(name, label, value, unit, text, (), 0)
