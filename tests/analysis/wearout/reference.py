"""Rainflow counting written straight from ASTM E1049 and the definition of heating time: slow and plain."""

from itertools import pairwise


def reversals(times, values):
    points = [(t, v) for t, v, after in zip(times, values, [*values[1:], None], strict=True) if v != after]
    turns = [
        b for a, b, c in zip(points, points[1:], points[2:], strict=False) if (a[1] < b[1]) != (b[1] < c[1])
    ]
    return [points[0], *turns, points[-1]] if len(points) > 1 else []


def half(times, values):
    """(start, swing, mean, count, on_time) of each cycle, in order of start."""
    cycles, stack, residue = [], [], []

    def add(one, other, count, on_time):
        cycles.append((one[0], abs(one[1] - other[1]), (one[1] + other[1]) / 2, count, on_time))

    points = reversals(list(times), list(values))
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1][1] - stack[-2][1]) >= abs(stack[-2][1] - stack[-3][1]):
            if len(stack) == 3:
                residue.append(stack.pop(0))
                continue
            one, other = stack[-3:-1]
            del stack[-3:-1]
            if one[1] < other[1]:
                add(one, other, 1.0, other[0] - one[0])
            else:
                end = next(t for t, value in points if t > other[0] and value >= one[1])
                add(one, other, 1.0, end - other[0])
    halves = list(pairwise(residue + stack))
    for index, (one, other) in enumerate(halves):
        heating = (one, other)
        if one[1] > other[1] and len(halves) > 1:
            heating = halves[index - 1] if index else halves[1]
        add(one, other, 0.5, heating[1][0] - heating[0][0])
    return sorted(cycles)


def repeat(times, values):
    """The cycles that start in the middle one of five periods; the largest range pairs up from its valley."""
    period = 2 * times[-1] - times[-2] - times[0]
    tiled = [t + turn * period for turn in range(-2, 3) for t in times]
    points = dict(zip(tiled, list(values) * 5, strict=True))
    return [
        (start, swing, mean, 1.0, on_time)
        for start, swing, mean, count, on_time in half(tiled, list(values) * 5)
        if times[0] <= start <= times[-1] and (count == 1 or points[start] < mean)
    ]
