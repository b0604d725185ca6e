"""The Weibull probability plot, and predicted against observed life."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fitrules.analysis.lifedata.sample import Floats
from fitrules.analysis.lifedata.weibull_likelihood import log_hazard
from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import chart, log_axis, short_number
from fitrules.present.charts.style import COLOURS, INK, MARKERS, MUTED, shortened
from fitrules.present.phrases import headed

if TYPE_CHECKING:
    from fitrules.analysis.lifedata.calibration_result import Calibration
    from fitrules.analysis.lifedata.weibull_result import Weibull, WeibullGroup

_TITLES = {
    "mle": Message("view.weibull-maximum-likelihood"),
    "rank_x": Message("view.weibull-rank-regression-x"),
    "rank_y": Message("view.weibull-rank-regression-y"),
}
_PERCENTAGES = (*(10.0**power for power in range(-12, 0)), 1, 2, 5, 10, 20, 30, 50, 63.2, 80, 90, 99, 99.9)
_MOST_NAMED_GROUPS = 12
_MOST_BANDS = 4
_MOST_VECTOR_POINTS = 2000

Legend = list[tuple[Any, str]]


def _with_unit(label: str, unit: str, lang: str) -> str:
    return worded(headed(label, shortened(unit)), lang)


def _dots(axes: Axes, x: Any, y: Any, **style: Any) -> None:
    if len(x):
        axes.plot(x, y, linestyle="", rasterized=len(x) > _MOST_VECTOR_POINTS, zorder=3, **style)


def _legend(figure: Figure, groups: Legend, keys: Legend, lang: str, columns: int) -> None:
    entries = groups[:_MOST_NAMED_GROUPS]
    if len(groups) > len(entries):
        entries.append(
            (
                Line2D([], [], linestyle=""),
                worded(Message("view.more-groups", count=len(groups) - len(entries)), lang),
            )
        )
    handles, labels = zip(*entries, *keys, strict=True)
    figure.set_figheight(figure.get_figheight() + 0.19 * len(handles) / columns)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def _band(axes: Axes, group: "WeibullGroup", heights: Floats, colour: str) -> bool:
    lives = [group.b_life(probability) for probability in -100 * np.expm1(-np.exp(heights))]
    bounds = np.array([[life.lower, life.upper] for life in lives], dtype=float)
    if np.isnan(bounds).any():
        return False
    axes.fill_betweenx(heights, bounds[:, 0], bounds[:, 1], color=colour, alpha=0.13, linewidth=0)
    return True


def _span(values: Sequence[Any], room: float) -> tuple[float, float]:
    """Limits of a log axis that leave a share of `room` on either side."""
    low, high = min(map(np.min, values)), max(map(np.max, values))
    factor = max(np.exp(room * (np.log(high) - np.log(low))), 1.05)
    return float(low / factor), float(high * factor)


def probability_plot(result: "Weibull", *, lang: str = "en") -> Figure:
    """Each group's failures on Weibull paper, with its line and confidence bounds."""
    ranked = np.concatenate([group.points()["probability"] for group in result.groups]) / 100
    lowest = min(0.01, ranked.min(), min(result.groups[0].b_lives, default=1) / 100)
    heights = np.linspace(log_hazard(lowest) - 0.15, log_hazard(max(0.99, ranked.max())) + 0.1, 30)
    groups: Legend = []
    shown, banded = [], False
    with chart() as (figure, axes):
        log_axis(axes, "x")
        for group, colour, marker in zip(result.groups, cycle(COLOURS), cycle(MARKERS), strict=False):
            line = group.scale.value * np.exp(heights / group.shape.value)
            axes.plot(line, heights, color=colour)
            for excluded, points in group.points().groupby("excluded"):
                height, face = log_hazard(points["probability"] / 100), "white" if excluded else colour
                _dots(axes, points["life"], height, color=colour, marker=marker, markerfacecolor=face)
            banded |= len(result.groups) <= _MOST_BANDS and _band(axes, group, heights, colour)
            shown += [line, group.points()["life"]]
            label = worded(
                Message(
                    "view.shape-and-scale",
                    shape=f"{group.shape.value:.3g}",
                    scale=short_number(float(f"{group.scale.value:.4g}")),
                ),
                lang,
            )
            if group.units > group.failures:
                label += worded(Message("view.legend-running", count=group.units - group.failures), lang)
            label = f"{shortened(group.name)}: {label}" if group.name else label
            groups.append((Line2D([], [], color=colour, marker=marker), label))

        gap, ticks = (heights[-1] - heights[0]) / 26, [63.2]
        for tick in sorted(_PERCENTAGES, key=lambda value: value != 10):
            if np.abs(log_hazard(np.array(ticks) / 100) - log_hazard(tick / 100)).min() > gap:
                ticks.append(tick)
        axes.set_yticks(log_hazard(np.array(ticks) / 100), [short_number(tick) for tick in ticks])
        axes.set(
            xlim=_span(shown, 0.12),
            ylim=(heights[0], heights[-1]),
            title=worded(_TITLES[result.method], lang),
        )
        axes.set(
            xlabel=_with_unit(worded(Message("view.life"), lang), result.unit, lang),
            ylabel=worded(Message("view.failed-percent"), lang),
        )
        keys: Legend = [
            (
                Patch(color=MUTED, alpha=0.25),
                worded(Message("view.bounds", confidence=result.confidence), lang),
            )
        ] * banded
        if any(group.points()["excluded"].any() for group in result.groups):
            hollow = Line2D([], [], color=MUTED, marker="o", markerfacecolor="white", linestyle="")
            keys.append((hollow, worded(Message("view.left-out-line"), lang)))
        _legend(figure, groups, keys, lang, 2 if max(len(label) for _, label in groups) < 45 else 1)
    return figure


def prediction_plot(result: "Calibration", *, lang: str = "en") -> Figure:
    """Observed against fitted life, with the line below which the chosen share of units fails."""
    lives = [group.residuals()[column] for group in result.groups for column in ("life", "predicted")]
    limits = np.array(_span(lives, 0.08))
    groups: Legend = []
    with chart(6.0, 5.0) as (figure, axes):
        log_axis(axes, "x")
        log_axis(axes, "y")
        keys: Legend = [
            (
                axes.plot(limits, limits, color=INK, linewidth=1)[0],
                worded(Message("view.observed-predicted"), lang),
            )
        ]
        keys.append(
            (
                Line2D([], [], color=MUTED, linestyle="--"),
                worded(Message("view.with-margin", share=result.failure_probability), lang),
            )
        )
        for group, colour, marker in zip(result.groups, cycle(COLOURS), cycle(MARKERS), strict=False):
            axes.plot(limits, limits * group.margin.value, color=colour, linestyle="--", linewidth=1)
            for failed, rows in group.residuals().groupby("failed"):
                style = (
                    {"marker": marker, "alpha": 0.85}
                    if failed
                    else {"marker": "^", "markerfacecolor": "none"}
                )
                _dots(axes, rows["predicted"], rows["life"], color=colour, **style)
            dot = Line2D([], [], color=colour, marker=marker, linestyle="")
            groups.append((dot, shortened(group.name) or worded(Message("view.failed"), lang)))
        if any(group.units > group.failures for group in result.groups):
            hollow = Line2D([], [], color=MUTED, marker="^", markerfacecolor="none", linestyle="")
            keys.append((hollow, worded(Message("view.still-running"), lang)))
        axes.set(
            xlim=limits, ylim=limits, title=worded(Message("view.predicted-against-observed-life"), lang)
        )
        axes.set_xlabel(
            _with_unit(
                worded(Message("view.predicted-life-at", share=result.fitted_probability), lang),
                result.unit,
                lang,
            )
        )
        axes.set_ylabel(_with_unit(worded(Message("view.observed-life"), lang), result.unit, lang))
        _legend(figure, groups, keys, lang, 2)
    return figure
