"""A mission profile, its rainflow matrix, and the lives that several models give it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import chart, log_axis, short_number
from fitrules.present.charts.style import COLOURS, shortened
from fitrules.present.phrases import headed

if TYPE_CHECKING:
    from fitrules.analysis.wearout.life_result import Lifetime, ModelLife, Profile

_SECONDS = {"days": 86400, "h": 3600, "min": 60}
# Even the palest cell must show on white paper.
_COUNT_COLOURS = LinearSegmentedColormap.from_list("count", ["#C6E0F2", COLOURS[0], "#04243A"])
_DAMAGE_COLOURS = LinearSegmentedColormap.from_list("damage", ["#FBE5D2", COLOURS[1], "#4D1F00"])


def series_plot(profile: "Profile", *, lang: str = "en") -> Figure:
    """Junction temperature against the time since the first sample."""
    time = profile.trace()["time"].to_numpy() - profile.trace()["time"].iloc[0]
    unit = next((unit for unit, seconds in _SECONDS.items() if time[-1] >= 5 * seconds), "s")
    with chart(7.2, 2.7) as (figure, axes):
        axes.plot(time / _SECONDS.get(unit, 1), profile.trace()["junction_temp"], linewidth=0.8)
        axes.margins(x=0.01)
        axes.set_xlabel(worded(headed(Message("view.time"), unit), lang))
        axes.set_ylabel(worded(Message("view.junction-temperature-c"), lang))
    return figure


def _cells(
    figure: Figure, axes: Axes, matrix: pd.DataFrame, values: pd.Series, scale: ScalarMappable
) -> None:
    corners = [("from", "from"), ("to", "from"), ("to", "to"), ("from", "to")]
    outlines = np.stack([matrix[[f"swing_{x}", f"mean_temp_{y}"]].to_numpy() for x, y in corners], axis=1)
    colours = scale.to_rgba(values.to_numpy())
    axes.add_collection(
        PolyCollection(list(outlines), facecolors=colours, edgecolors="white", linewidths=0.3)
    )
    axes.autoscale_view()
    axes.set_xlim(left=0)
    bar = figure.colorbar(
        scale, ax=axes, format=FuncFormatter(lambda value, _: short_number(value)), pad=0.02
    )
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    bar.ax.spines["outline"].set_visible(False)


def matrix_plot(model: "ModelLife", *, lang: str = "en") -> Figure:
    """The cycles by swing and mean: how many there are, and what damage they do. It needs one cycle."""
    matrix = model.matrix()
    counts, shares = matrix["count"], 100 * matrix["damage"] / (matrix["damage"].sum() or 1)
    count_scale = LogNorm(min(counts.min(), 1), max(counts.max(), 10))
    with chart(7.2, 3.1) as (figure, _):
        figure.clear()
        left, right = figure.subplots(1, 2, sharey=True)
        _cells(figure, left, matrix, counts, ScalarMappable(count_scale, _COUNT_COLOURS))
        _cells(
            figure, right, matrix, shares, ScalarMappable(Normalize(0, shares.max() or 1), _DAMAGE_COLOURS)
        )
        for axes, title in (
            (left, Message("view.number-of-cycles")),
            (right, Message("view.share-damage-percent")),
        ):
            axes.set_title(worded(title, lang), fontsize=9.5)
            axes.set_xlabel(worded(Message("view.swing-k"), lang))
        left.set_ylabel(worded(Message("view.mean-temperature-c"), lang))
    return figure


def comparison_plot(result: "Lifetime", *, lang: str = "en") -> Figure:
    """The life by each model that gives a finite one, on a log scale. At least one must."""
    models = [model for model in result.models if 0 < model.life_years < np.inf]
    lives, places = np.array([model.life_years for model in models]), np.arange(len(models))
    with chart(7.2, 0.8 + 0.27 * len(models)) as (figure, axes):
        log_axis(axes, "x")
        axes.plot(lives, places, linestyle="", marker="o", markersize=7)
        for life, place in zip(lives, places, strict=True):
            text = short_number(float(f"{life:.4g}"))
            axes.annotate(text, (life, place), xytext=(7, 0), textcoords="offset points", va="center")
        axes.set_yticks(places, [shortened(str(model.ruleset)) for model in models])
        room = max((lives.max() / lives.min()) ** 0.15, 1.5)
        axes.set(xlim=(lives.min() / room, lives.max() * room), ylim=(len(models) - 0.5, -0.5))
        axes.set_xlabel(worded(Message("view.life-years"), lang))
    return figure
