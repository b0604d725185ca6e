"""A design's share failed over time, and the load, losses and temperatures of a stage."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import chart
from fitrules.present.charts.style import COLOURS, INK, MUTED, shortened
from fitrules.present.phrases import headed, rounded

if TYPE_CHECKING:
    from fitrules.analysis.converter.causes.reliability import Reliability
    from fitrules.analysis.converter.results import Stage

_MOST_CAUSES = 6
_LEAST_DRAWN = 0.002
"""A cause below this share of the highest curve would lie on the axis."""
_SECONDS = {"days": 86400, "h": 3600, "min": 60}
_DASHES = ("-", "--", "-.", (0, (5, 1.5)), (0, (1, 1)), (0, (3, 1, 1, 1)))


def failure_curve(whole: "Reliability", *, lang: str = "en") -> Figure:
    """All causes together, and each of the largest alone."""
    curve = whole.curve().dropna(axis="columns")
    labels = {cause.name: cause.label for cause in whole.causes if cause.name in curve}
    if not labels:
        raise InputError(whole.needs or Notice("curve-needs.cause"))
    ends = curve.iloc[-1].drop("years")
    ranked = sorted(labels, key=lambda name: -ends[name])
    drawn = [name for name in ranked if ends[name] >= _LEAST_DRAWN * ends.max()][:_MOST_CAUSES]
    with chart(7.2, 2.9) as (figure, axes):
        if "all" in curve:
            label = worded(Message("chart.all-causes"), lang)
            axes.plot(curve["years"], curve["all"], color=INK, linewidth=2.4, label=label)
        for name, colour, dashes in zip(drawn, COLOURS, _DASHES, strict=False):
            label = shortened(worded(labels[name], lang), 36).lstrip("_")
            axes.plot(curve["years"], curve[name], color=colour, linestyle=dashes, label=label)
        if rest := len(ranked) - len(drawn):
            axes.plot([], [], " ", label=worded(Message("chart.smaller-causes", count=rest), lang))
        _mark_target(axes, whole, lang)
        axes.set(xlim=(0, curve["years"].iloc[-1]), ylim=(0, None))
        axes.set_xlabel(worded(Message("chart.years-in-service"), lang))
        axes.set_ylabel(worded(Message("chart.share-failed"), lang))
        figure.legend(loc="outside right center", frameon=False)
    return figure


def _mark_target(axes: Axes, whole: "Reliability", lang: str) -> None:
    if not (years := whole.target_years):
        return
    axes.axvline(years, color=MUTED, linewidth=1, linestyle=":")
    if whole.b_lives:
        share = whole.failed_at(years)
        text = worded(Message("chart.at-target", share=rounded(share, 3), years=years), lang)
        axes.plot([years], [share], "o", color=INK)
        axes.annotate(text, (years, share), (-7, 5), textcoords="offset points", ha="right")


def profile_plot(stage: "Stage", profile: str, load: Mapping[str, str], *, lang: str = "en") -> Figure:
    """The `load` (a column of the trace, with its label), the losses, and the temperatures' envelope."""
    trace = stage.trace(profile)
    unit = next((unit for unit, seconds in _SECONDS.items() if trace["time"].iloc[-1] >= 2.5 * seconds), "s")
    # Each row is a stretch that ends at its time.
    trace = trace.iloc[[0, *range(len(trace))]].assign(
        time=np.append(0, trace["time"]) / _SECONDS.get(unit, 1)
    )
    time, line = trace["time"], {"linewidth": 0.8, "drawstyle": "steps-pre"}
    with chart(7.2, 3.5) as (figure, unused):
        unused.remove()
        top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=(2, 2, 3.6))
        for name, label in load.items():
            top.plot(time, trace[name], color=INK, **line)
            top.set_ylabel(worded(label, lang))
        for chip, colour in zip(stage.chips, COLOURS, strict=False):
            middle.plot(time, trace[f"{chip.name}_loss"], color=colour, **line)
            low, high = trace[f"{chip.name}_min"], trace[f"{chip.name}_max"]
            bottom.fill_between(time, low, high, color=colour, alpha=0.3, linewidth=0, step="pre")
            bottom.plot(
                time, trace[f"{chip.name}_temp"], color=colour, label=worded(chip.label, lang), **line
            )
        bottom.plot(
            time,
            trace["sink_temp"],
            color=MUTED,
            zorder=1.5,
            label=worded(Message("chart.sink"), lang),
            **line,
        )
        middle.set_ylabel(worded(Message("chart.loss"), lang))
        bottom.set_ylabel(worded(Message("chart.temperature"), lang))
        bottom.set(xlabel=worded(headed(Message("view.time"), unit), lang), xlim=(0, time.iloc[-1]))
        figure.align_ylabels()
        _legend_above(figure)
    return figure


def period_plot(stage: "Stage", profile: str, *, lang: str = "en") -> Figure:
    """Each chip's loss and junction temperature over one period of the output."""
    period = stage.period(profile)
    with chart(7.2, 2.6) as (figure, unused):
        unused.remove()
        left, right = figure.subplots(1, 2, sharex=True)
        for chip, colour in zip(stage.chips, COLOURS, strict=False):
            left.plot(period["angle"], period[f"{chip.name}_loss"], color=colour)
            right.plot(
                period["angle"], period[f"{chip.name}_temp"], color=colour, label=worded(chip.label, lang)
            )
        for axes, key in ((left, "chart.loss"), (right, "view.junction-temperature-c")):
            axes.set(xlim=(0, 360), xticks=range(0, 361, 90), ylabel=worded(Message(key), lang))
            axes.set_xlabel(worded(Message("chart.current-angle"), lang))
        _legend_above(figure)
    return figure


def _legend_above(figure: Figure) -> None:
    for handle in figure.legend(loc="outside upper right", ncols=3, frameon=False).get_lines():
        handle.set_linewidth(2)
