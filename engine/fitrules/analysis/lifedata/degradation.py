"""When one logged signal of one device has risen too far above its settled early value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.analysis.lifedata.sample import Flags, Floats
from fitrules.base.errors import InputError, Notice

# A reading exactly on the limit meets it, whichever way the product rounds.
_ROUNDING = 1e-12
# For warnings only: the share of the allowed rise by which a baseline may move, and of a life that may lie
# between two readings.
_UNSETTLED = 0.25
_COARSE = 0.1
# The share of the limit by which a signal must fall below it to have come back, and of a life by which the
# baseline should be taken.
_BACK = 0.2
_LATE = 0.25
# No wear doubles a reading and then heals (%).
_WILD = 100.0
# The readings, and the share of a log, for which a signal must stand still or stay level to draw a warning.
_FEWEST_STILL, _STILL = 10, 0.1


@dataclass(frozen=True)
class Procedure:
    """The baseline is the median reading after `settling_cycles`, up to `baseline_end` (cycles) or for
    `baseline_samples` readings, whichever is longer. `confirming_samples` in a row make a failure."""

    settling_cycles: int
    baseline_end: int
    baseline_samples: int
    confirming_samples: int


@dataclass(frozen=True)
class SignalVerdict:
    baseline: float
    failed_at: float | None
    sound_until: float
    """The last cycle at which the signal was still below its limit."""
    ends_over_limit: bool
    warnings: tuple[tuple[float, Notice], ...]
    """Each with the cycle from which it matters."""


def _first_run(flags: Flags, length: int) -> int | None:
    totals = np.concatenate([[0], np.cumsum(flags)])
    starts = np.flatnonzero(totals[length:] - totals[:-length] == length)
    return int(starts[0]) if len(starts) else None


def baseline_window(cycles: Floats, procedure: Procedure) -> slice:
    first, end = np.searchsorted(cycles, [procedure.settling_cycles, procedure.baseline_end], side="right")
    end = max(end, first + procedure.baseline_samples)
    if end > len(cycles):
        raise InputError(
            Notice(
                "no-baseline.short",
                needed=procedure.baseline_samples,
                cycle=procedure.settling_cycles,
                count=len(cycles) - first,
            )
        )
    return slice(int(first), int(end))


def _excursion(rise: Floats, limit: float, run: int, noise: float) -> tuple[int | None, int | None]:
    """Where the first confirmed run over the limit starts, and where the signal is clearly below again."""
    start = _first_run(rise >= limit - 100 * _ROUNDING, run)
    if start is None:
        return None, None
    back = _first_run(rise[start:] < limit - max(_BACK * limit, 4 * noise), run)
    return start, None if back is None else start + back


def _starts_late(cycles: Floats, window: slice, end: float, procedure: Procedure) -> bool:
    """Whether the device may have worn before its baseline: the log lacks its start, or is sparse."""
    first, middle = cycles[0], np.median(cycles[window])
    missing = len(cycles) > 1 and first > max(
        procedure.baseline_end, 2.5 * np.median(np.diff(cycles)), end / 50
    )
    return bool(missing or middle > max(procedure.baseline_end, _LATE * end))


def _stuck(rise: Floats) -> slice | None:
    """The longest run of equal readings, if it is long and those before it were noisy."""
    edges = np.flatnonzero(np.diff(rise, prepend=np.nan, append=np.nan))
    at = int(np.diff(edges).argmax())
    start, end = edges[at : at + 2].tolist()
    if min(start, end - start) < _FEWEST_STILL or end - start < _STILL * len(rise):
        return None
    steps = np.diff(rise[: start + 1])
    return slice(start, end) if (steps != 0).mean() > 0.7 and (steps < 0).mean() > 0.2 else None


def _is_new_level(rise: Floats, failure: int, limit: float) -> bool:
    """Whether a sound signal crossed its whole limit in one step and then stayed level. Wear speeds up."""
    length = max(2 * _FEWEST_STILL, int(_STILL * failure))
    after = rise[failure : failure + length]
    is_level = len(after) == length and 0 < np.ptp(after) < _UNSETTLED * limit
    return bool(is_level and rise[failure - 1] < _UNSETTLED * limit)


def judge(cycles: Floats, readings: Floats, limit: float, procedure: Procedure) -> SignalVerdict:
    """Judge readings at increasing `cycles` against a rise of `limit` %."""
    window = baseline_window(cycles, procedure)
    baseline = float(np.median(readings[window]))
    if baseline <= 0:
        raise InputError(Notice("no-baseline.zero"))
    logged, run = cycles, procedure.confirming_samples
    cycles, rise = cycles[window.start :], (readings[window.start :] / baseline - 1) * 100
    early = rise[: window.stop - window.start]
    noise = float(np.median(np.abs(np.diff(rise[: len(early) + 50])))) if len(rise) > 1 else 0.0
    warnings: list[tuple[float, Notice]] = []

    def warn(index: int, key: str, **arguments: Any) -> None:
        warnings.append((float(cycles[index]), Notice(key, **arguments)))

    failure, back = _excursion(rise, limit, run, noise)
    while (
        failure
        and back
        and rise[failure - 1] < (1 - _BACK) * limit
        and (wild := rise[failure:back] > _WILD)[0]
    ):
        times = 1 + rise[failure] / 100
        warn(failure, "recovered.passed-over", cycle=cycles[failure], times=times, back=cycles[back])
        kept = np.delete(np.arange(len(rise)), failure + np.flatnonzero(wild))
        cycles, rise = cycles[kept], rise[kept]
        failure, back = _excursion(rise, limit, run, noise)
    over = rise >= limit - 100 * _ROUNDING
    if failure == 0:
        raise InputError(Notice("no-baseline.unsettled", cycle=cycles[0], rise=rise[0]))
    sound = failure - 1 if failure else int(np.flatnonzero(~over)[-1])

    if _starts_late(logged, window, cycles[failure or -1], procedure):
        warn(0, "late-baseline", start=cycles[0], end=logged[window.stop - 1])
    third = max(len(early) // 3, 1)
    drift = float(np.median(early[-third:]) - np.median(early[:third]))
    if abs(drift) > _UNSETTLED * limit + 3 * noise / third**0.5:
        warn(0, "unsettled-baseline", drift=drift, start=cycles[0], end=cycles[len(early) - 1])
    if (drop := _first_run(rise[: sound + 1] <= -limit, run)) is not None:
        warn(drop, "below-baseline", fall=-rise[drop], cycle=cycles[drop])
    # A rise that the run hid shows as soon as the readings move again.
    if (run_of := _stuck(rise)) and run_of.start < sound < run_of.stop:
        warn(run_of.start, "stuck-sensor.log", start=cycles[run_of.start], end=cycles[run_of.stop - 1])
    if failure is None and over[-1]:
        warn(sound, "unconfirmed-failure", cycle=cycles[sound + 1], run=run)
    if failure is not None:
        if back is not None:
            later = _first_run(over[back:], run)
            facts = {"cycle": cycles[failure], "back": cycles[back], "run": int(over[failure:back].sum()) + 1}
            key = "recovered.for-good" if later is None else "recovered.until"
            warn(failure, key, later=cycles[back + (later or 0)], **facts)
        elif rise[failure] > _WILD and rise[sound] < limit / 2:
            warn(failure, "sudden-jump", cycle=cycles[failure], times=1 + rise[failure] / 100)
        elif _is_new_level(rise, failure, limit):
            warn(failure, "load-step.level", cycle=cycles[failure], rise=rise[failure] - rise[sound])
        if cycles[failure] - cycles[sound] > _COARSE * cycles[failure]:
            warn(sound, "coarse-log", start=cycles[sound], end=cycles[failure])
    failed_at = None if failure is None else float(cycles[failure])
    return SignalVerdict(baseline, failed_at, float(cycles[sound]), bool(over[-1]), tuple(warnings))
