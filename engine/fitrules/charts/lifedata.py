"""The Weibull probability plot, and predicted against observed life."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fitrules.charts.figure import COLOURS, INK, MARKERS, MUTED, chart, log_axis, short_number, shortened
from fitrules.lifedata.sample import Floats
from fitrules.lifedata.weibull_likelihood import log_hazard
from fitrules.text import translated

if TYPE_CHECKING:
    from fitrules.lifedata.calibration_result import Calibration
    from fitrules.lifedata.weibull_result import Weibull, WeibullGroup

_WORDS = {
    "life": {"en": "Life", "zh": "寿命"},
    "failed": {"en": "Failed (%)", "zh": "累积失效概率 (%)"},
    "mle": {"en": "Weibull, maximum likelihood", "zh": "威布尔分布，极大似然估计"},
    "rank_x": {"en": "Weibull, rank regression on X", "zh": "威布尔分布，X 方向秩回归"},
    "rank_y": {"en": "Weibull, rank regression on Y", "zh": "威布尔分布，Y 方向秩回归"},
    "fit": {"en": "shape {}, scale {}", "zh": "形状参数 {}，尺度参数 {}"},
    "survivors": {"en": " ({} still running)", "zh": "（{} 个未失效）"},
    "bounds": {"en": "{:g} % bounds", "zh": "{:g} % 置信区间"},
    "excluded": {"en": "Left out of the line", "zh": "不参与拟合"},
    "more": {"en": "and {} more groups", "zh": "另有 {} 组"},
    "comparison": {"en": "Predicted against observed life", "zh": "预测寿命与试验寿命"},
    "predicted": {"en": "Predicted life, {:.3g} % failed", "zh": "预测寿命，失效概率 {:.3g} %"},
    "observed": {"en": "Observed life", "zh": "试验寿命"},
    "failures": {"en": "Failed", "zh": "已失效"},
    "running": {"en": "Still running", "zh": "未失效"},
    "equal": {"en": "Observed = predicted", "zh": "试验值 = 预测值"},
    "margin": {"en": "With margin, {:g} % failed", "zh": "计入裕量因子，失效概率 {:g} %"},
    "cycles": {"en": "cycles", "zh": "次"},
}
_PERCENTAGES = (*(10.0**power for power in range(-12, 0)), 1, 2, 5, 10, 20, 30, 50, 63.2, 80, 90, 99, 99.9)
_MOST_NAMED_GROUPS = 12
_MOST_BANDS = 4
_MOST_VECTOR_POINTS = 2000

Legend = list[tuple[Any, str]]


def _say(key: str, lang: str, *values: object) -> str:
    return translated(_WORDS[key], lang).format(*values)


def _with_unit(label: str, unit: str, lang: str) -> str:
    return f"{label} ({_say(unit, lang) if unit == 'cycles' else shortened(unit)})" if unit else label


def _dots(axes: Axes, x: Any, y: Any, **style: Any) -> None:
    if len(x):
        axes.plot(x, y, linestyle="", rasterized=len(x) > _MOST_VECTOR_POINTS, zorder=3, **style)


def _legend(figure: Figure, groups: Legend, keys: Legend, lang: str, columns: int) -> None:
    entries = groups[:_MOST_NAMED_GROUPS]
    if len(groups) > len(entries):
        entries.append((Line2D([], [], linestyle=""), _say("more", lang, len(groups) - len(entries))))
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
            label = _say(
                "fit", lang, f"{group.shape.value:.3g}", short_number(float(f"{group.scale.value:.4g}"))
            )
            if group.units > group.failures:
                label += _say("survivors", lang, group.units - group.failures)
            label = f"{shortened(group.name)}: {label}" if group.name else label
            groups.append((Line2D([], [], color=colour, marker=marker), label))

        gap, ticks = (heights[-1] - heights[0]) / 26, [63.2]
        for tick in sorted(_PERCENTAGES, key=lambda value: value != 10):
            if np.abs(log_hazard(np.array(ticks) / 100) - log_hazard(tick / 100)).min() > gap:
                ticks.append(tick)
        axes.set_yticks(log_hazard(np.array(ticks) / 100), [short_number(tick) for tick in ticks])
        axes.set(xlim=_span(shown, 0.12), ylim=(heights[0], heights[-1]), title=_say(result.method, lang))
        axes.set(xlabel=_with_unit(_say("life", lang), result.unit, lang), ylabel=_say("failed", lang))
        keys: Legend = [(Patch(color=MUTED, alpha=0.25), _say("bounds", lang, result.confidence))] * banded
        if any(group.points()["excluded"].any() for group in result.groups):
            hollow = Line2D([], [], color=MUTED, marker="o", markerfacecolor="white", linestyle="")
            keys.append((hollow, _say("excluded", lang)))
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
        keys: Legend = [(axes.plot(limits, limits, color=INK, linewidth=1)[0], _say("equal", lang))]
        keys.append(
            (Line2D([], [], color=MUTED, linestyle="--"), _say("margin", lang, result.failure_probability))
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
            groups.append((dot, shortened(group.name) or _say("failures", lang)))
        if any(group.units > group.failures for group in result.groups):
            hollow = Line2D([], [], color=MUTED, marker="^", markerfacecolor="none", linestyle="")
            keys.append((hollow, _say("running", lang)))
        axes.set(xlim=limits, ylim=limits, title=_say("comparison", lang))
        axes.set_xlabel(_with_unit(_say("predicted", lang, result.fitted_probability), result.unit, lang))
        axes.set_ylabel(_with_unit(_say("observed", lang), result.unit, lang))
        _legend(figure, groups, keys, lang, 2)
    return figure
