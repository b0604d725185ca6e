"""When one logged signal of one device has risen too far above its settled early value."""

from dataclasses import dataclass

import numpy as np

from fitrules.analysis.lifedata.sample import Flags, Floats
from fitrules.base.errors import InputError, Notice

# A reading exactly on the limit meets it, whichever way the product rounds.
_ROUNDING = 1e-12
# For warnings only: the share of the allowed rise by which a baseline may move, and of a life that may lie
# between two readings.
_UNSETTLED = 0.25
_COARSE = 0.1


@dataclass(frozen=True)
class Procedure:
    """The baseline is the median reading after `settling_cycles`, up to `baseline_end` (cycles) or for
    `baseline_samples` readings, whichever is longer. `confirming_samples` in a row make a failure."""

    settling_cycles: int
    baseline_end: int
    baseline_samples: int
    confirming_samples: int


@dataclass(frozen=True)
class Verdict:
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
        message = (
            f"the baseline needs {procedure.baseline_samples} readings after cycle "
            f"{procedure.settling_cycles:.0f}, and the log has {len(cycles) - first}"
        )
        raise InputError(Notice("no-baseline", message))
    return slice(int(first), int(end))


def judge(cycles: Floats, readings: Floats, limit: float, procedure: Procedure) -> Verdict:
    """Judge readings at increasing `cycles` against a rise of `limit` %."""
    window = baseline_window(cycles, procedure)
    baseline = float(np.median(readings[window]))
    if baseline <= 0:
        raise InputError(Notice("no-baseline", "the early readings are zero, so there is no baseline"))
    cycles, rise = cycles[window.start :], (readings[window.start :] / baseline - 1) * 100
    over, run = rise >= limit - 100 * _ROUNDING, procedure.confirming_samples
    failure = _first_run(over, run)
    if failure == 0:
        message = (
            f"the readings at cycle {cycles[0]:.0f} lie {rise[0]:.3g} % above the baseline that follows: "
            "the test had not settled. Start the baseline later"
        )
        raise InputError(Notice("no-baseline", message))
    sound = failure - 1 if failure else int(np.flatnonzero(~over)[-1])

    warnings: list[tuple[float, Notice]] = []

    def warn(index: int, code: str, message: str) -> None:
        warnings.append((float(cycles[index]), Notice(code, message)))

    early = rise[: window.stop - window.start]
    third = max(len(early) // 3, 1)
    drift = float(np.median(early[-third:]) - np.median(early[:third]))
    noise = float(np.median(np.abs(np.diff(rise[: len(early) + 50])))) if len(rise) > 1 else 0.0
    if abs(drift) > _UNSETTLED * limit + 3 * noise / third**0.5:
        span = f"cycles {cycles[0]:.0f} to {cycles[len(early) - 1]:.0f}"
        warn(
            0,
            "unsettled-baseline",
            f"moves by {drift:+.2g} % within the baseline ({span}), so it had not settled",
        )
    if (drop := _first_run(rise[: sound + 1] <= -limit, run)) is not None:
        message = (
            f"lies {-rise[drop]:.3g} % below its baseline at cycle {cycles[drop]:.0f}; check the measurement"
        )
        warn(drop, "below-baseline", message)
    if failure is None and over[-1]:
        message = (
            f"is over its limit from cycle {cycles[sound + 1]:.0f}, but the log ends before {run} readings "
            "in a row confirm it, so this does not count as a failure"
        )
        warn(sound, "unconfirmed-failure", message)
    if failure is not None:
        if np.median(rise[failure:]) < limit / 2:
            message = (
                f"met its limit at cycle {cycles[failure]:.0f} and then fell back; check for a disturbance"
            )
            warn(failure, "recovered", message)
        if cycles[failure] - cycles[sound] > _COARSE * cycles[failure]:
            message = f"has no reading between cycles {cycles[sound]:.0f} and {cycles[failure]:.0f}"
            warn(sound, "coarse-log", f"{message}; the failure may be that much earlier")
    failed_at = None if failure is None else float(cycles[failure])
    return Verdict(baseline, failed_at, float(cycles[sound]), bool(over[-1]), tuple(warnings))
