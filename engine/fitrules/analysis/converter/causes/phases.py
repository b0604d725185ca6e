"""A life profile from a stage's year. The surroundings of its devices are at the temperature of the sink."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitrules.analysis.converter.causes.service import Service, assumed
from fitrules.analysis.converter.climate import HOURS_PER_YEAR
from fitrules.analysis.converter.device import Columns
from fitrules.analysis.converter.exposure import (
    DAY,
    HUMIDITY_BIN,
    TEMP_BIN,
    Exposure,
    rebinned,
    rows_of,
    stacked,
)
from fitrules.analysis.converter.schema import default_of
from fitrules.analysis.converter.year import ProfileUse
from fitrules.analysis.wearout.reversals import Floats
from fitrules.api.ruleset import plan_of
from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.core.results.basis import Assumption

IDLE = "idle"
CYCLES = ("cycles_per_year", "cycle_swing", "cycle_hours", "cycle_max_temp")
_DAYS = HOURS_PER_YEAR / 24
_HALF_A_DAY = 12.0
_LEAST_SWING = 0.01
_SWING_BINS = 16
"""To each factor of e: a fourth power of their means is then within 0.2 %."""
_PEAK_BIN = 10.0
_DRY = 1.5
"""Drier air is written as 0 %, so that it is not taken for a fraction."""
_DECIMALS = 3


@dataclass(frozen=True)
class Phases:
    """`table` has each phase's `name`, `profile` (blank when idle) and conditions; NaN is not known."""

    table: pd.DataFrame
    defaults: tuple[Assumption, ...]


def phases_of(service: Service, where: str) -> Phases:
    groups: list[tuple[str, pd.DataFrame]] = []
    defaults = [assumed("surroundings", Message("causes.surroundings"), Message("causes.at-the-sink"))]
    for use, exposure in service.runs:
        found = exposure.heat(use.hours_per_year)
        loaded = found["loaded"] > 0.5
        tables = [_powered(service, rows_of(found, loaded))] if loaded.any() else []
        if not loaded.all():
            tables.append(_unpowered(service, service.in_weather(rows_of(found, ~loaded))))
            defaults.append(assumed("powered", Message("causes.no-load"), Message("causes.not-powered")))
        groups.append((use.name, _with_cycles(tables, list(_run_cycles(use, exposure)))))
    if service.is_ever_idle:
        cycles = list(_daily_cycles(service, where))
        groups.append(("", _with_cycles([_unpowered(service, service.idle())], cycles)))
        defaults += service.assumed_weather()
    table = pd.concat([table.assign(profile=name) for name, table in groups], ignore_index=True)
    # A phase is named in addresses and headers, where these signs have a meaning.
    stems = table["profile"].replace("", IDLE).str.replace(r"[\W_]+", "-", regex=True).str.strip("-")
    table["name"] = stems + "-" + (table.index + 1).astype(str)
    chips = [f"{chip.name}_temp" for chip in service.stage.chips]
    table = table.reindex(
        columns=["name", "profile", "hours", "powered", "ambient_temp", "humidity", *CYCLES, *chips]
    )
    rounded = ["ambient_temp", "humidity", "cycle_swing", "cycle_max_temp", *chips]
    return Phases(table.round(dict.fromkeys(rounded, _DECIMALS)), tuple(dict.fromkeys(defaults)))


def _powered(service: Service, rows: Columns) -> pd.DataFrame:
    temps = {f"{chip.name}_temp": rows[chip.name] for chip in service.stage.chips}
    # The sink's temperature is that at the end of a step, and a junction's is the mean over it.
    ambient = np.min([rows["sink_temp"], *temps.values()], axis=0)
    return pd.DataFrame({"hours": rows["hours"], "powered": True, "ambient_temp": ambient} | temps)


def _unpowered(service: Service, rows: Columns) -> pd.DataFrame:
    found = {"hours": rows["hours"], "ambient_temp": rows["sink_temp"]}
    places = [rows["sink_temp"] / TEMP_BIN]
    if "humidity" in rows:
        found["humidity"] = _humidity_at_sink(service, rows)
        places.append(found["humidity"] / HUMIDITY_BIN)
    found = rebinned(found, places)
    if "humidity" in found:
        found["humidity"] = found["humidity"] * (found["humidity"] >= _DRY)
    return pd.DataFrame(found).assign(powered=False)


def _humidity_at_sink(service: Service, rows: Columns) -> Floats:
    humidity = rows["humidity"].clip(0, 100)
    if "ambient_temp" not in rows or np.array_equal(rows["ambient_temp"], rows["sink_temp"]):
        return humidity
    ref = service.owner.spec["failure_rate"].get("warmed_air", default_of("failure_rate", "warmed_air"))
    ruleset = service.owner.design.ruleset(ref)
    plan, roles = plan_of(ruleset), plan_of(ruleset).document["roles"]
    given = {"ambient_temp": rows["ambient_temp"], "humidity": humidity, "local_temp": rows["sink_temp"]}
    case = {roles["rows"]: {plan.items[roles[role]].name: values for role, values in given.items()}}
    return np.asarray(ruleset.evaluate(case, threads=1).value(roles["local_humidity"]), float)


def _cycles(count: Floats | float, one_end: Floats | float, other_end: Floats | float) -> Columns:
    count, one_end, other_end = np.broadcast_arrays(count, one_end, other_end)
    swing, peak = np.abs(one_end - other_end), np.maximum(one_end, other_end)
    return {"cycles_per_year": count, "cycle_swing": swing, "cycle_max_temp": peak}


def _run_cycles(use: ProfileUse, exposure: Exposure) -> Iterator[Columns]:
    """One for each cold start, and one for each day of a run that lasts days."""
    highs, lows = exposure.highs, exposure.lows
    if exposure.start is not None:
        temps, shares = exposure.start
        yield _cycles(use.runs_per_year * shares, temps, highs.max())
        # The start's cycle is that of the first day.
        highs, lows = highs[1:], lows[1:]
    if use.duration >= DAY:
        sampled = np.isfinite(highs)
        yield _cycles(use.runs_per_year, highs[sampled], lows[sampled])


def _daily_cycles(service: Service, where: str) -> Iterator[Columns]:
    """One for each day that no run fills, and fewer where under half a day is idle."""
    filled = sum(use.hours_per_year / 24 for use, _ in service.runs if use.duration >= DAY)
    days = min(_DAYS - filled, service.idle_hours / _HALF_A_DAY)
    swing = service.owner.design.content.get("climate", {}).get("daily_swing")
    by_day = service.climate.days() if service.climate else None
    if swing is None and by_day is not None:
        yield _cycles(days / len(by_day), by_day.max(axis=1), by_day.min(axis=1))
    elif swing is not None:
        idle = service.idle()
        middle = idle["ambient_temp"] if by_day is None else by_day.mean(axis=1)
        shares = idle["hours"] / service.idle_hours if by_day is None else 1 / len(by_day)
        yield _cycles(days * shares, middle + swing / 2, middle - swing / 2)
    else:
        service.owner.notices.append(Notice("no-daily-cycles", where="climate.daily_swing", cause=where))


def _with_cycles(tables: list[pd.DataFrame], found: list[Columns]) -> pd.DataFrame:
    """A phase has one kind of cycle. So hours and cycles, coolest first, are cut where either ends."""
    table = pd.concat(tables).sort_values("ambient_temp", kind="stable", ignore_index=True)
    cycles = stacked(found) if found else _cycles(np.empty(0), 0.0, 0.0)
    cycles = rows_of(cycles, cycles["cycle_swing"] >= _LEAST_SWING)
    if not (count := cycles["cycles_per_year"].sum()):
        still = {"cycles_per_year": 0.0, "cycle_swing": 0.0, "cycle_hours": 0.0}
        return table.assign(**still, cycle_max_temp=table["ambient_temp"])
    places = [cycles["cycle_max_temp"] / _PEAK_BIN, _SWING_BINS * np.log(cycles["cycle_swing"])]
    cycles = rebinned(cycles, places, "cycles_per_year")
    cycles = rows_of(cycles, np.argsort(cycles["cycle_max_temp"], kind="stable"))
    hours = float(table["hours"].sum())
    row_ends = np.cumsum(table["hours"].to_numpy())[:-1] / hours
    cycle_ends = np.cumsum(cycles["cycles_per_year"])[:-1] / count
    cuts = np.unique(np.concatenate([[0.0, 1.0], row_ends, cycle_ends]).round(12))
    share, middle = np.diff(cuts), (cuts[1:] + cuts[:-1]) / 2
    table, cycles = (
        table.iloc[np.searchsorted(row_ends, middle)],
        rows_of(cycles, np.searchsorted(cycle_ends, middle)),
    )
    return table.assign(
        hours=hours * share,
        cycles_per_year=count * share,
        cycle_swing=cycles["cycle_swing"],
        cycle_hours=hours / count,
        cycle_max_temp=np.maximum(cycles["cycle_max_temp"], table["ambient_temp"].to_numpy()),
    )
