"""Shares as bars, written as SVG.

Most reports have no other chart, and importing matplotlib for it would take longer than all the rest.
"""

import html
import itertools
import math
from collections.abc import Iterator, Sequence

from fitrules.base.language import Message, worded
from fitrules.present.charts.style import COLOURS, GRID, INK, MUTED, NAME_SIZE, fitted, name_width, shortened

# In points. The same margins in every chart line up their scales, and their bars with a table's rows.
_WIDTH, _LEFT, _RIGHT, _TOP, _FOOT = 360, 130, 355, 20, 41
_ROW, _BAR, _GAP = 19.8, 12.2, 4
_MOST_TICKS = 6


def pareto_chart(
    names: Sequence[str], shares: Sequence[float], lang: str, *, last_is_rest: bool = False
) -> str:
    """Shares (0 to 1, largest first) as bars, with their running total. The last may stand for all others."""
    bottom, most = _TOP + _ROW * len(shares), 1.03 * sum(shares)
    scale = (_RIGHT - _LEFT) / most
    middles = [_TOP + _ROW * (place + 0.5) for place in range(len(shares))]
    colours = [COLOURS[0]] * (len(shares) - 1) + [MUTED if last_is_rest else COLOURS[0]]
    parts = []
    for tick in _ticks(most):
        x = _LEFT + scale * tick
        parts += [_line([(x, _TOP), (x, bottom)], GRID), _text(f"{100 * tick:g}", x, bottom + 11, "middle")]
    for name, share, y, colour in zip(names, shares, middles, colours, strict=True):
        whole = shortened(worded(name, lang), 200)
        label = _text(fitted(whole, _LEFT - _GAP), _LEFT - _GAP, y, "end")
        parts.append(
            f"<g><title>{html.escape(whole)}</title>{label}{_bar(_LEFT, y, scale * share, colour)}</g>"
        )
    parts.append(_line([(_LEFT, _TOP), (_LEFT, bottom), (_RIGHT, bottom)], MUTED))
    running = [
        (_LEFT + scale * total, y) for total, y in zip(itertools.accumulate(shares), middles, strict=True)
    ]
    parts += [_line(running, COLOURS[1], 1.2), *(_dot(x, y) for x, y in running), *_legend(bottom + 30, lang)]
    return (
        f'<svg role="img" viewBox="0 0 {_WIDTH} {bottom + _FOOT:.1f}" font-size="{NAME_SIZE}" fill="{INK}">'
        f"{''.join(parts)}</svg>"
    )


def _ticks(most: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10(most / _MOST_TICKS))
    step = next(decade * size for size in (1, 2, 5, 10, 20) if most < _MOST_TICKS * decade * size)
    return [step * number for number in range(int(most / step) + 1)]


def _legend(y: float, lang: str) -> Iterator[str]:
    bars, line = worded(Message("view.share-percent"), lang), worded(Message("view.running-total"), lang)
    second = _RIGHT - name_width(line)
    first = second - 40 - name_width(bars)
    yield from (_bar(first - 23, y, 17, COLOURS[0], 6), _text(bars, first, y, "start"))
    yield from (_line([(second - 23, y), (second - 6, y)], COLOURS[1], 1.2), _dot(second - 14.5, y))
    yield _text(line, second, y, "start")


def _text(text: str, x: float, middle: float, anchor: str) -> str:
    baseline = middle + 0.35 * NAME_SIZE
    return f'<text x="{x:.1f}" y="{baseline:.1f}" text-anchor="{anchor}">{html.escape(text)}</text>'


def _bar(x: float, middle: float, length: float, colour: str, height: float = _BAR) -> str:
    top = middle - height / 2
    return f'<rect x="{x:.1f}" y="{top:.1f}" width="{length:.2f}" height="{height}" fill="{colour}"/>'


def _line(points: Sequence[tuple[float, float]], colour: str, width: float = 0.8) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _dot(x: float, y: float) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.2" fill="{COLOURS[1]}"/>'
