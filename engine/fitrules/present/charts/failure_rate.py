"""How the rows and terms of a result add up to its total."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import COLOURS, INK, MUTED, chart, shortened
from fitrules.present.phrases import headed

_NAME_SIZE = 8.5
_MOST_CHARACTERS = 60
_MOST_POINTS = 1000


def _fitted(name: str, points: float) -> str:
    """A name no wider than `points`. Long names often differ only at one end, so the middle gives way."""
    name, font = shortened(name, len(name) + 1), FontProperties(size=_NAME_SIZE)
    for kept in range(min(len(name), _MOST_CHARACTERS), 2, -1):
        text = name if kept == len(name) else f"{name[: kept // 3]}…{name[kept // 3 - kept :]}"
        if text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] <= points:
            return text
    return name[:2]


def pareto_chart(
    names: Sequence[str], shares: Sequence[float], lang: str, *, last_is_rest: bool = False
) -> Figure:
    """Shares (0 to 1, largest first) as bars, with their running total. The last may stand for all others."""
    places, percentages = np.arange(len(shares)), 100 * np.asarray(shares)
    colours = [COLOURS[0]] * (len(shares) - 1) + [MUTED if last_is_rest else COLOURS[0]]
    height = 0.85 + 0.275 * len(shares)
    with chart(5.0, height) as (figure, axes):
        # The same margins in every chart line up their scales, and their bars with a table's rows.
        figure.set_layout_engine("none")
        axes.set_position((0.36, 0.55 / height, 0.625, 1 - 0.8 / height))
        bars = axes.barh(places, percentages, height=0.62, color=colours)
        (line,) = axes.plot(
            percentages.cumsum(), places, color=COLOURS[1], marker="o", markersize=3.5, lw=1.2
        )
        axes.set_yticks(places, [_fitted(worded(name, lang), 120) for name in names])
        axes.set(xlim=(0, 1.03 * percentages.sum()), ylim=(len(shares) - 0.45, -0.55))
        axes.tick_params(labelsize=_NAME_SIZE)
        axes.tick_params("y", length=0)
        axes.grid(False, axis="y")
        labels = [worded(Message("view.share-percent"), lang), worded(Message("view.running-total"), lang)]
        figure.legend([bars.patches[0], line], labels, loc="lower right", ncols=2, frameon=False, borderpad=0)
    return figure


def running_total_chart(damage: NDArray[np.float64], rows_label: str, lang: str) -> Figure:
    """The damage of a long table, summed in the order of its rows."""
    running = np.concatenate([[0], 100 * damage.cumsum() / damage.sum()])
    rows = np.unique(np.linspace(0, len(damage), _MOST_POINTS).round().astype(int))
    with chart(7.2, 2.9) as (figure, axes):
        axes.plot(rows, running[rows])
        axes.set(
            xlim=(0, len(damage)), ylim=(0, 102), ylabel=worded(Message("view.share-damage-so-far"), lang)
        )
        axes.set_xlabel(worded(headed(shortened(worded(rows_label, lang)), Message("view.row-lower")), lang))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def effects_chart(effects: Sequence[tuple[str, float]], axis_label: str, lang: str) -> Figure:
    """Named amounts of either sign as bars. The last is their total."""
    places, amounts = np.arange(len(effects)), [amount for _, amount in effects]
    colours = [COLOURS[1] if amount > 0 else COLOURS[0] for amount in amounts[:-1]] + [MUTED]
    with chart(7.2, 0.75 + 0.235 * len(effects)) as (figure, axes):
        bars = axes.barh(places, amounts, height=0.66, color=colours)
        axes.bar_label(bars, [f"{amount:+.4g}" for amount in amounts], padding=3, fontsize=8.5)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks(places, [_fitted(worded(name, lang), 220) for name, _ in effects])
        axes.use_sticky_edges = False
        axes.margins(x=0.25)
        axes.set(xlabel=shortened(worded(axis_label, lang), 60), ylim=(len(effects) - 0.45, -0.55))
        axes.tick_params(labelsize=_NAME_SIZE)
        axes.tick_params("y", length=0)
        axes.grid(False, axis="y")
    return figure
