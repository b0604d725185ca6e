"""From a power-cycling log to each device's cycles to failure."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.lifedata.degradation import SignalVerdict, baseline_window, judge
from fitrules.analysis.lifedata.life_table import CRITERION
from fitrules.analysis.lifedata.load_steps import load_step
from fitrules.analysis.lifedata.log import Log, read_log
from fitrules.analysis.lifedata.outcome import TableResult, sources_of
from fitrules.analysis.lifedata.procedure import DEFAULT_PROCEDURE, read_procedure
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.io.fields import ReadOptions, check_options

# For a warning only: a signal whose readings stop before this share of a device's life was not watched.
_WATCHED = 0.9


@dataclass(frozen=True, eq=False)
class EndOfLife(TableResult):
    """What `end_of_life` returns."""

    limits: Mapping[str, float]
    """The rise over its baseline (%) at which each signal ends a life."""
    procedure: Mapping[str, int]
    """`settling_cycles` and `baseline_end` (cycles), `baseline_samples` and `confirming_samples`."""
    _devices: pd.DataFrame = field(repr=False)
    _signals: pd.DataFrame = field(repr=False)

    @property
    def failures(self) -> int:
        return int(self._devices["failed"].sum())

    @property
    def running(self) -> int:
        return len(self._devices) - self.failures

    def table(self) -> pd.DataFrame:
        """One row a device, as `weibull` and `calibrate` take it: `device`, `life` (cycles), `failed`,
        `criterion`, and the conditions that the log gives."""
        return self._devices.copy()

    def signals(self) -> pd.DataFrame:
        """For each device and signal: `baseline`, `unit`, and `rise` (%) when the life or the log ended."""
        return self._signals.copy()

    _json = (
        "*_head",
        "limits",
        "procedure",
        "devices=_devices",
        "signals",
        "failures",
        "running",
        "assumed",
        "tables_read",
        "warnings",
    )


def _placed(log: Log, device: str, name: str, notice: Notice) -> Notice:
    return replace(notice, where=f"devices[{device}].{name}", source=log.rows.origin.locate())


def _outcome(
    log: Log, device: str, verdicts: Mapping[str, SignalVerdict]
) -> tuple[dict[str, Any], list[Notice]]:
    failures = {name: found.failed_at for name, found in verdicts.items() if found.failed_at is not None}
    doubts = [found.sound_until for found in verdicts.values() if found.ends_over_limit]
    life = min(failures.values() or doubts or [max(found.sound_until for found in verdicts.values())])
    warnings = []
    for name, found in verdicts.items():
        warnings += [_placed(log, device, name, notice) for cycle, notice in found.warnings if cycle <= life]
        if found.failed_at is None and not found.ends_over_limit and found.sound_until < _WATCHED * life:
            warnings.append(_placed(log, device, name, Notice("unwatched-signal", cycle=found.sound_until)))
    criterion = "+".join(name for name, cycle in failures.items() if cycle == life) or None
    life = int(life) if life.is_integer() else life
    return {"device": device, "life": life, "failed": bool(failures), CRITERION: criterion}, warnings


def end_of_life(
    log: Any,
    *,
    ruleset: Ruleset | FilePath = DEFAULT_PROCEDURE,
    set: Mapping[str, Any] | None = None,
    criteria: Sequence[str] = (),
    carry: Sequence[str] = (),
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> EndOfLife:
    """Find when each device of a power-cycling test failed and by which criterion, or that it still runs.

    Args:
        log: A file, a DataFrame or a dict of columns: `device`, `cycle`, and a column for each of the
            ruleset's criteria, in any unit. A blank is a reading not taken. A log of one device needs
            no `device`, nor does one with columns for each, such as `A vce` or `vce_sat@A`.
        ruleset: Holds the criteria and the baseline window.
        set: Replacements for the ruleset's parameters or table cells, by address.
        criteria: The signals to judge by; by default, all of the ruleset's.
        carry: Columns that change during the test, such as a measured temperature swing. Their median over
            the baseline window joins the result. Columns that are constant for each device always do.
        search_path: More folders to look in for the ruleset.
        reading: How to read the table: `columns`, `sheet`, `encoding`, `decimal`, `ignore`.
    """
    check_options(reading)
    rules = as_ruleset(ruleset, search_path)
    procedure, signals = read_procedure(rules, set or {}, criteria)
    read = read_log(log, [signal.field for signal in signals], carry, reading)
    devices, details, faults, warnings = [], [], [], list(read.warnings)
    for index, device in enumerate(read.devices):
        verdicts, name = {}, ""
        conditions = {title: cells[index] for title, cells in read.constants.items()}
        try:
            for signal in signals:
                name = signal.field.name
                verdicts[name] = found = judge(*read.series(device, name), signal.limit, procedure)
                if step := load_step(read, device, name, found, signal.limit):
                    others = [one for one in found.warnings if one[1].code != step[1].code]
                    verdicts[name] = replace(found, warnings=(*others, step))
            for name in carry:
                cycles, readings = read.series(device, name)
                unit = read.rows.units.get(read.key(device, name), "")
                title = f"{name} [{unit}]" if unit else name
                conditions[title] = float(np.median(readings[baseline_window(cycles, procedure)]))
        except InputError as error:
            faults += [_placed(read, device, name, problem) for problem in error.problems]
            continue
        outcome, notices = _outcome(read, device, verdicts)
        devices.append(outcome | conditions)
        warnings += notices
        for signal in signals:
            name = signal.field.name
            cycles, readings = read.series(device, name)
            baseline, latest = verdicts[name].baseline, readings[cycles <= outcome["life"]][-1:]
            rise = float(100 * (latest[0] / baseline - 1)) if len(latest) else None
            details.append(
                {
                    "device": device,
                    "signal": name,
                    "baseline": baseline,
                    "unit": read.rows.units.get(read.key(device, name), ""),
                    "rise": rise,
                }
            )
    if faults:
        raise InputError(faults)
    return EndOfLife(
        ruleset=rules,
        limits={signal.field.name: signal.limit for signal in signals},
        procedure=asdict(procedure),
        _signals=pd.DataFrame(details),
        **sources_of(read.rows.origin),
        assumed=read.assumed,
        warnings=tuple(warnings),
        _devices=pd.DataFrame(devices),
    )
