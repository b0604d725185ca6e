"""A rise of a signal that came with a change in another column of the log, and so may be no wear."""

import numpy as np

from fitrules.analysis.lifedata.degradation import SignalVerdict
from fitrules.analysis.lifedata.log import Log
from fitrules.analysis.lifedata.sample import Floats
from fitrules.base.errors import Notice

_SIDE = 5  # readings
_SHARE_OF_LIMIT = 0.25
_LEAST_CHANGE = 0.01
_MOST_JUMPS = 5


def _step(values: Floats, at: int) -> tuple[float, float] | None:
    """The levels before and from `at` on, if they differ by far more than the readings about them."""
    before, after = values[at - _SIDE : at], values[at : at + _SIDE]
    old, new = float(np.median(before)), float(np.median(after))
    is_step = abs(new - old) > max(2 * (np.ptp(before) + np.ptp(after)), _LEAST_CHANGE * abs(old))
    return (old, new) if is_step else None


def load_step(
    log: Log, device: str, name: str, verdict: SignalVerdict, limit: float
) -> tuple[float, Notice] | None:
    """A warning, with its cycle, for a jump that helped the signal `name` over its `limit` (%)."""
    if verdict.failed_at is None:
        return None
    own, (cycles, readings) = log.rows_with(device, name), log.series(device, name)
    jumps = 100 * np.diff(readings, prepend=readings[0]) / verdict.baseline
    # Only a signal that was at its baseline or above can have jumped towards its limit.
    counts = (cycles <= verdict.failed_at) & (jumps > _SHARE_OF_LIMIT * limit) & (readings > verdict.baseline)
    for at in sorted(np.flatnonzero(counts).tolist(), key=lambda at: -jumps[at])[:_MOST_JUMPS]:
        if not _SIDE <= at < len(own) - 1 or not _step(readings, at):
            continue
        for header, values in log.other_numbers.items():
            if levels := _step(values[own], at):
                old, new = levels
                notice = Notice(
                    "load-step", cycle=cycles[at], rise=jumps[at], header=header, old=old, new=new
                )
                return float(cycles[at]), notice
    return None
