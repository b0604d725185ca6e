"""Rainflow counting written straight from ASTM E1049 and the definitions of heating time: slow and plain."""

from itertools import pairwise


def reversals(values):
    points = [at for at, value in enumerate(values) if values[at + 1 : at + 2] != [value]]
    turns = [
        b
        for a, b, c in zip(points, points[1:], points[2:], strict=False)
        if (values[a] < values[b]) != (values[b] < values[c])
    ]
    return [points[0], *turns, points[-1]] if len(points) > 1 else []


def pulse(values, one, other):
    """The first and the last sample of the heating; None if it has no start."""
    valley, peak = sorted((one, other), key=values.__getitem__)
    band = (values[peak] - values[valley]) / 10 + 1e-12
    start = next((at for at in reversed(range(peak)) if values[at] <= values[valley] + band), None)
    after = next((at for at in range(peak, len(values)) if values[at] < values[peak] - band), len(values))
    return None if start is None else (start, after - 1)


def half(times, values, rule="pulse"):
    """(start, swing, mean, count, on_time) of each cycle, in order of start."""
    cycles, stack, residue = [], [], []

    def add(one, other, count, heating):
        a, b = values[one], values[other]
        cycles.append((times[one], abs(a - b), (a + b) / 2, count, times[heating[1]] - times[heating[0]]))

    def span(one, other):
        return abs(values[one] - values[other])

    points = reversals(values)
    for point in points:
        stack.append(point)
        while len(stack) > 2 and span(*stack[-2:]) >= span(*stack[-3:-1]):
            if len(stack) == 3:
                residue.append(stack.pop(0))
                continue
            one, other = stack[-3:-1]
            del stack[-3:-1]
            if rule == "pulse":
                add(one, other, 1.0, pulse(values, one, other))
            elif values[one] < values[other]:
                add(one, other, 1.0, (one, other))
            else:
                add(
                    one,
                    other,
                    1.0,
                    (other, next(p for p in points if p > other and values[p] >= values[one])),
                )
    halves = list(pairwise(residue + stack))
    for index, (one, other) in enumerate(halves):
        heating = (one, other)
        if rule == "pulse":
            after = halves[index + 1 : index + 2]
            heating = pulse(values, one, other) or (pulse(values, *after[0]) if after else heating)
        elif values[one] > values[other] and len(halves) > 1:
            heating = halves[index - 1] if index else halves[1]
        add(one, other, 0.5, heating)
    return sorted(cycles)


def repeat(times, values, rule="pulse"):
    """The cycles that start in the middle one of five periods; the largest range pairs up from its valley."""
    period = 2 * times[-1] - times[-2] - times[0]
    tiled = [t + turn * period for turn in range(-2, 3) for t in times]
    points = dict(zip(tiled, list(values) * 5, strict=True))
    return [
        (start, swing, mean, 1.0, on_time)
        for start, swing, mean, count, on_time in half(tiled, list(values) * 5, rule)
        if times[0] <= start <= times[-1] and (count == 1 or points[start] < mean)
    ]
