"""The sequential steps of rainflow counting, in the plain Python that `compiled.run` can compile.

Each takes `level`, the samples as they are compared, and positions in it. Comparing levels, not their
rounded differences, keeps ties exact.
"""

import math

from fitrules.analysis.wearout.reversals import Floats, Indices

_BAND = 0.1 * (1 + 1e-9)
"""Of the swing. A sample that lies on the edge of a band is inside it, whatever the rounding."""
_CROWDED = 256
_FLANK_STEPS = 4096


def find_reversals(level: Floats, begin: int, direction: int, found: Indices) -> tuple[int, int]:
    """Write the positions at which the samples from `begin` on turn. A flat stretch turns at its last sample.

    `direction` is that of the last move: 1, -1, or 0 before the first. Returns their count and the new one.
    """
    count = 0
    for at in range(max(begin, 1), len(level)):
        move = int(level[at] > level[at - 1]) - int(level[at] < level[at - 1])
        found[count] = at - 1
        count += int(move != 0) & int(move != direction)
        direction = move if move else direction
    return count, direction


def close_loops(
    level: Floats,
    reversals: Indices,
    stack: Indices,
    top: int,
    partner: Indices,
    closer: Indices,
    close_ties: bool,
    hold_records: bool,
) -> tuple[int, int]:
    """Push `reversals` on the `stack` of `top` open ones. Returns its height, and how many did not change.

    Two neighbours are a loop when their range is smaller than the one before and no larger than the one
    after (ASTM E1049, 5.4.4). At the position of the first go the second, and the reversal that closed them.
    `close_ties` also takes loops from within a long train of equal ranges. `hold_records` leaves those open
    that begin at the highest peak so far.
    """
    unchanged = top
    for latest in reversals:
        while top > 2:
            first, second = stack[top - 2], stack[top - 1]
            a, b, c, d = level[stack[top - 3]], level[first], level[second], level[latest]
            if not (((b > c) & (d >= b) & (a < c)) | ((b < c) & (d <= b) & (a > c))):
                in_train = close_ties and top > _CROWDED and d == b > c == a
                if in_train and level[stack[top - 4]] == b and level[stack[top - 5]] == a:
                    partner[stack[top - 3]] = first
                    stack[top - 3] = second
                    top -= 2
                    unchanged = min(unchanged, top - 1)
                break
            if hold_records and b > c and (top < 4 or level[stack[top - 4]] <= b):
                break
            partner[first], closer[first] = second, latest
            top -= 2
            unchanged = min(unchanged, top)
        stack[top] = latest
        top += 1
    return top, unchanged


def find_pulses(level: Floats, first: Indices, second: Indices, start: Indices, end: Indices) -> None:
    """Write where the heating of each cycle starts (-1 if nowhere) and ends, by bands around its peak.

    A search passes only over cycles a tenth smaller than its own, so few searches pass over any one sample.
    """
    for cycle in range(len(first)):
        one, other = level[first[cycle]], level[second[cycle]]
        peak = first[cycle] if one > other else second[cycle]
        band = _BAND * abs(one - other)
        cold, hot = min(one, other) + band, max(one, other) - band
        at = peak - 1
        while at >= 0 and level[at] > cold:
            at -= 1
        start[cycle] = at
        at = peak + 1
        while at < len(level) and level[at] >= hot:
            at += 1
        end[cycle] = at - 1


def mark_flanks(level: Floats, corners: Indices, keep: Indices) -> None:
    """Set `keep`, which starts at the first corner, for the samples at which `find_pulses` can still stop.

    On a rise these are lower than all after them. On a fall they are lower than all before them, or come
    just before such a one, and are then levelled so that the flank has no reversal. A flank with very many
    is thinned to steps of about 1/4096 of its height.
    """
    offset = corners[0]
    for flank in range(len(corners) - 1):
        begin, end = corners[flank], corners[flank + 1]
        rising = level[end] > level[begin]
        step = 0.0
        while True:
            kept, lowest = 0, level[end if rising else begin]
            for distance in range(1, end - begin + 1):
                at = end - distance if rising else begin + distance
                lower = level[at] // step < lowest // step if step else level[at] < lowest
                keep[at - offset] = int(lower)
                if lower and not rising:
                    keep[at - 1 - offset], level[at - 1] = 1, lowest
                if lower:
                    kept, lowest = kept + 1, level[at]
            if step or kept <= 4 * _FLANK_STEPS:
                break
            step = 2.0 ** math.floor(math.log2(abs(level[end] - level[begin]) / _FLANK_STEPS))
        keep[begin - offset] = keep[end - offset] = 1
