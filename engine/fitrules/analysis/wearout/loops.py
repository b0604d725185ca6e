"""Pairing reversals into closed loops.

The functions here take `extent`: the level of each reversal, negated for valleys, so that a larger
number is further out on either side. Comparing levels, not their rounded differences, keeps ties exact.
"""

import numpy as np

from fitrules.analysis.wearout.reversals import Floats, Indices

# A pass costs about as much for 40 reversals as the stack does for one.
_WORTHWHILE_SHARE = 1 / 80


def close_loops(extent: Floats) -> tuple[Indices, Indices, Indices]:
    """The first and the second reversal of each loop, in order of the first, and the reversals left over.

    Two neighbours are a loop when their range is smaller than the one before and no larger than the one
    after (ASTM E1049, 5.4.4). Loops can be taken out in any order, so all innermost ones go in one pass.
    Where passes find little, as on constant amplitudes, a stack finishes the work in linear time.
    """
    partner = np.zeros(len(extent), np.intp)
    left = np.arange(len(extent))
    while True:
        reached = extent[2:] >= extent[:-2]
        opens = reached[1:] > reached[:-1]
        first = np.flatnonzero(opens) + 1
        if not len(first):
            break
        if len(first) < _WORTHWHILE_SHARE * len(extent):
            first, second, rest = _close_on_stack(extent)
            partner[left[first]] = left[second]
            left = left[rest]
            break
        partner[left[first]] = left[first + 1]
        stays = np.ones(len(extent), bool)
        stays[1:-2] = ~opens
        stays[2:-1] &= ~opens
        rest = np.flatnonzero(stays)
        extent, left = extent[rest], left[rest]
    first = np.flatnonzero(partner > 0)
    return first, partner[first], left


def _close_on_stack(extent: Floats) -> tuple[Indices, Indices, Indices]:
    extents = extent.tolist()
    stack: list[int] = []
    closed: list[int] = []
    for index, latest in enumerate(extents):
        while len(stack) > 2 and latest >= extents[stack[-2]] and extents[stack[-3]] > extents[stack[-1]]:
            closed.append(stack.pop())
            closed.append(stack.pop())
        stack.append(index)
    pairs = np.array(closed, np.intp)
    return pairs[1::2], pairs[::2], np.array(stack, np.intp)


def first_reaching(peaks: Floats, start: Indices, height: Floats) -> Indices:
    """For each search, the first of `peaks` from `start` on that is at least `height`. There must be one.

    Searches that miss go on among the maxima of pairs, so the steps are logarithmic in the distance.
    """
    found = start.copy()
    missed = np.flatnonzero(peaks[start] < height)
    if len(missed):
        pairs = peaks[::2].copy()
        whole = pairs[: len(peaks) // 2]
        np.maximum(whole, peaks[1::2], out=whole)
        height = height[missed]
        earlier = 2 * first_reaching(pairs, (start[missed] + 1) // 2, height)
        found[missed] = earlier + (peaks[earlier] < height)
    return found
