"""How the rows and terms of a result add up to its total."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import chart
from fitrules.present.charts.style import COLOURS, INK, MUTED, NAME_SIZE, fitted, shortened
from fitrules.present.phrases import headed

_MOST_POINTS = 1000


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
        axes.set_yticks(places, [fitted(worded(name, lang), 220) for name, _ in effects])
        axes.use_sticky_edges = False
        axes.margins(x=0.25)
        axes.set(xlabel=shortened(worded(axis_label, lang), 60), ylim=(len(effects) - 0.45, -0.55))
        axes.tick_params(labelsize=NAME_SIZE)
        axes.tick_params("y", length=0)
        axes.grid(False, axis="y")
    return figure
