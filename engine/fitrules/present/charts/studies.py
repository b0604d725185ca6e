"""Charts of sweeps, solutions and Monte Carlo samples."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fitrules.analysis.studies.basis import OUTSIDE, Basis, Quantity
from fitrules.analysis.studies.solve import STATUS, TARGET, Solution
from fitrules.analysis.studies.sweep import Sweep
from fitrules.analysis.studies.uncertainty import Spread, Uncertainty
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure as number_text
from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import chart, log_axis, short_number
from fitrules.present.charts.style import COLOURS, INK, MARKERS, MUTED, shortened
from fitrules.present.phrases import amount, headed

MOST_CURVES = 2 * len(COLOURS)
_LOG_SPAN = 30
_MOST_POINTS_MARKED = 12
_MOST_BARS = 12
_SHADE = "#E4E7EB"
_DASHED = (0, (3, 2))


def _heading(quantity: Quantity, lang: str) -> str:
    return worded(headed(shortened(quantity.label(lang), 60), quantity.unit), lang)


def _ruleset_name(name: str, basis: Basis, lang: str) -> str:
    remarks = [worded(Message("view.draft"), lang)] * basis.ruleset.draft
    if basis.failure_probability is not None:
        remarks.append(
            worded(Message("view.share-failed", share=number_text(basis.failure_probability, 3)), lang)
        )
    return f"{name} ({', '.join(remarks)})" if remarks else name


def _title(basis: Basis, lang: str) -> str:
    return _ruleset_name(str(basis.ruleset), basis, lang)


def _spans_decades(values: Any) -> bool:
    finite = values[np.isfinite(values)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > _LOG_SPAN * finite.min())


def _is_geometric(values: Any) -> bool:
    """Whether a variable's values are more evenly spaced by ratio than by difference."""
    if values.dtype == object or len(values := np.unique(values)) < 3 or values[0] <= 0:
        return False
    by_difference, by_ratio = np.diff(values), np.diff(np.log(values))
    return bool(by_ratio.max() / by_ratio.min() < by_difference.max() / by_difference.min())


def _scale(axes: Axes, which: Literal["x", "y"], *, log: bool) -> None:
    if log:
        log_axis(axes, which)
    else:  # A small "1e6" in the corner is easily missed.
        axes.ticklabel_format(axis=which, scilimits=(-6, 10))


def _x_axis(axes: Axes, quantity: Quantity, values: Any, lang: str) -> Any:
    """Label the axis, and return the place of each value on it."""
    axes.set_xlabel(_heading(quantity, lang))
    if values.dtype != object:
        _scale(axes, "x", log=_is_geometric(values))
        return values
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if len(places) > 6 else {}
    axes.set_xticks(
        range(len(places)),
        [shortened(worded(amount(quantity, value), lang), 24) for value in places],
        **slant,
    )
    axes.set_xlim(-0.5, len(places) - 0.5)
    return np.array([places[value] for value in values], float)


def _curve(axes: Axes, number: int, x: Any, y: Any, outside: Any, *, joined: bool = True) -> Line2D:
    """Solid inside the validity ranges and dashed outside. Returns the line for the legend."""
    order = np.argsort(x, kind="stable")
    x, y, outside = x[order], np.where(np.isfinite(y), y, np.nan)[order], outside[order]
    colour, lap = COLOURS[number % len(COLOURS)], number // len(COLOURS)
    marker = MARKERS[lap if joined else number % len(MARKERS)]
    inside = np.where(outside, np.nan, y)
    if joined:
        axes.plot(x, y, color=colour, linestyle=_DASHED, linewidth=1.1)
        axes.plot(x, inside, color=colour, linewidth=2)
    gaps = np.isnan(np.concatenate([[np.nan], y, [np.nan]]))
    all_marked = not joined or lap > 0 or len(x) <= _MOST_POINTS_MARKED
    marked = (gaps[:-2] & gaps[2:]) | all_marked
    axes.plot(x[marked], inside[marked], marker, color=colour, markersize=4)
    axes.plot(x[marked & outside], y[marked & outside], marker, color=colour, markersize=4, mfc="white")
    return Line2D([], [], color=colour, linewidth=2 * joined, marker=marker * all_marked, markersize=4)


def _legend(figure: Figure, entries: Sequence[tuple[Any, str]], title: str = "") -> None:
    if entries:
        handles, labels = zip(*entries, strict=True)
        texts = [shortened(label, 60) for label in labels]
        figure.legend(handles, texts, loc="outside right center", title=title or None, frameon=False)


def _outside_entry(outside: Any, lang: str, *, joined: bool = True) -> list[tuple[Any, str]]:
    style: dict[str, Any] = (
        {"linestyle": _DASHED} if joined else {"linewidth": 0, "marker": "o", "mfc": "white"}
    )
    return (
        [(Line2D([], [], color=MUTED, **style), worded(Message("view.outside-the-validity-range"), lang))]
        if outside.any()
        else []
    )


def _conditions(quantities: Iterable[Quantity], row: Any, lang: str) -> list[str]:
    return [f"{one.address} = {worded(amount(one, row[one.address], 4), lang)}" for one in quantities]


def _check_curves(count: int, advice: str = "") -> None:
    if count > MOST_CURVES:
        raise InputError(Notice("plot.too-many-curves", count=count, most=MOST_CURVES, advice=advice))


def sweep_plot(result: Sweep, contours: Sequence[float] | None, lang: str) -> Figure:
    table = result.table()
    for quantity in result.outputs:
        if table[quantity.address].dtype.kind != "f":
            raise InputError(Notice("plot.not-a-number", address=quantity.address))
    sizes = [len(values) for values in result.grid.values() if values.dtype != object]
    is_surface = len(sizes) == len(result.grid) == 2 and min(sizes) > 1 and len(result.outputs) == 1
    if contours is not None and not is_surface:
        raise InputError(Notice("plot.no-surface"))
    if contours is not None or (is_surface and min(sizes) > MOST_CURVES):
        return _contour_plot(result, table, contours, lang)
    return _curve_plot(result, table, lang)


def _curve_plot(result: Sweep, table: Any, lang: str) -> Figure:
    first, *others = result.variables
    values = result.grid[first.address]
    _check_curves(len(table) // len(values), Message("view.fewer-curves"))
    curves = [table.iloc[start : start + len(values)] for start in range(0, len(table), len(values))]
    names = [_ruleset_name(name, basis, lang) for name, basis in result.bases.items()]
    joined = values.dtype != object
    with chart(8.4, 2 + 2.8 * len(result.outputs)) as (figure, _):
        figure.clear()
        panels = figure.subplots(len(result.outputs), sharex=True, squeeze=False)[:, 0]
        x = _x_axis(panels[-1], first, values, lang)
        for axes, output in zip(panels, result.outputs, strict=True):
            entries = []
            for number, curve in enumerate(curves):
                outside = (curve[OUTSIDE] != "").to_numpy()
                handle = _curve(axes, number, x, curve[output.address].to_numpy(), outside, joined=joined)
                name = [names[number * len(names) // len(curves)]] * (len(names) > 1)
                entries.append((handle, ", ".join([*name, *_conditions(others, curve.iloc[0], lang)])))
            axes.set_ylabel(_heading(output, lang))
            _scale(axes, "y", log=_spans_decades(table[output.address].to_numpy()))
        if len(names) == 1:
            panels[0].set_title(_title(next(iter(result.bases.values())), lang))
        named = [entry for entry in entries if entry[1]]
        _legend(figure, named + _outside_entry(table[OUTSIDE] != "", lang, joined=joined))
    return figure


def _amount(quantity: Quantity, value: float, lang: str) -> str:
    return worded(amount(quantity, float(value)), lang).replace(number_text(value), short_number(value), 1)


def _round_levels(values: Any) -> list[float]:
    finite = values[np.isfinite(values)]
    if not len(finite):
        return []
    if _spans_decades(finite):
        powers = MaxNLocator(8, integer=True).tick_values(*np.log10(np.percentile(finite, [0, 90])))
        return [10.0**power for power in powers]
    return list(MaxNLocator(8).tick_values(finite.min(), finite.max()))


def _contour_plot(result: Sweep, table: Any, contours: Sequence[float] | None, lang: str) -> Figure:
    (output,), (across, up) = result.outputs, result.variables
    (x, columns), (y, rows) = (np.unique(values, return_index=True) for values in result.grid.values())
    shape = (len(result.bases), *(len(values) for values in reversed(list(result.grid.values()))))
    surfaces, outside = (
        column.to_numpy().reshape(shape)[:, rows][:, :, columns]
        for column in (table[output.address], table[OUTSIDE] != "")
    )
    low, high = np.nanmin(surfaces), np.nanmax(surfaces)
    levels = sorted(set(_round_levels(surfaces) if contours is None else contours))
    missed = [level for level in levels if not low < level < high]
    if len(missed) == len(levels) or (missed and contours is not None):
        ends: dict[str, Any] = {
            "address": output.address,
            "low": float(low),
            "high": amount(output, float(high)),
        }
        if contours:
            raise InputError(Notice("plot.no-such-line", level=float(missed[0]), **ends))
        raise InputError(Notice("plot.no-line", **ends))
    levels = [level for level in levels if level not in missed]
    # Lines are interpolated between the points, which a steep model needs done on the logarithm.
    scale = np.log if low > 0 else np.asarray
    labels = {float(scale(level)): _amount(output, level, lang) for level in levels}
    wide = min(len(surfaces), 2)
    tall = math.ceil(len(surfaces) / wide)
    with chart(3.6 + 4.2 * wide, 1 + 3.8 * tall) as (figure, _):
        figure.clear()
        for at, basis in enumerate(result.bases.values()):
            axes = figure.add_subplot(tall, wide, at + 1)
            _x_axis(axes, across, x, lang)
            axes.set(ylabel=_heading(up, lang), title=_title(basis, lang))
            _scale(axes, "y", log=_is_geometric(y))
            if outside[at].any():
                axes.contourf(x, y, outside[at].astype(float), [0.5, 1.5], colors=[_SHADE], zorder=0)
            heights = np.ma.masked_invalid(scale(surfaces[at]))
            lines = axes.contour(x, y, heights, list(labels), colors=COLOURS[0], linestyles="solid")
            axes.clabel(lines, fmt=labels, colors=INK, fontsize=8.5)
        entries: list[tuple[Any, str]] = [(Line2D([], [], color=COLOURS[0]), output.label(lang))]
        _legend(
            figure,
            entries
            + [(Patch(color=_SHADE), worded(Message("view.outside-the-validity-range"), lang))]
            * bool(outside.any()),
        )
    return figure


def solution_plot(result: Solution, lang: str) -> Figure:
    if not result.along:
        raise InputError(Notice("plot.nothing-along"))
    table, address = result.table(), result.variable.address
    first, *others = result.along
    curves = table.groupby([TARGET, *(quantity.address for quantity in others)], sort=False)
    _check_curves(len(curves))
    with chart(8.4, 4.8) as (figure, axes):
        values = table[first.address]
        places = _x_axis(axes, first, values.to_numpy(float if values.dtype.kind == "f" else object), lang)
        entries = []
        for number, (_, curve) in enumerate(curves):
            x, y = places[curve.index], curve[address].to_numpy()
            # Several roots at one place belong to branches that a line would mix up.
            joined = values.dtype.kind == "f" and len(np.unique(x)) == len(x)
            handle = _curve(axes, number, x, y, (curve[OUTSIDE] != "").to_numpy(), joined=joined)
            flat = (curve[STATUS] == "flat").to_numpy()
            if flat.any():
                axes.vlines(x[flat], y[flat], curve["until"].to_numpy()[flat], color=handle.get_color())
            row = curve.iloc[0]
            entries.append(
                (
                    handle,
                    ", ".join(
                        [worded(amount(result.output, row[TARGET]), lang), *_conditions(others, row, lang)]
                    ),
                )
            )
        axes.set(ylabel=_heading(result.variable, lang), title=_title(result.basis, lang))
        _scale(axes, "y", log=_spans_decades(table[address].to_numpy()))
        _legend(figure, entries + _outside_entry(table[OUTSIDE] != "", lang), result.output.label(lang))
    return figure


def uncertainty_plot(result: Uncertainty, lang: str) -> Figure:
    draws = result.draws()
    with chart(9.6, 0.6 + 3.6 * len(result.outputs)) as (figure, _):
        figure.clear()
        panels = figure.subplots(len(result.outputs), 2, squeeze=False, width_ratios=[3, 2])
        for (left, right), (address, spread) in zip(panels, result.outputs.items(), strict=True):
            _distribution(left, spread, draws[address].to_numpy(), lang)
            _ranking(right, spread, lang)
        samples = worded(
            Message("view.samples-and-seed", samples=f"{result.samples:,}", seed=result.seed), lang
        )
        panels[0, 0].set_title(f"{_title(result.basis, lang)}; {samples}")
    return figure


def _distribution(axes: Axes, spread: Spread, values: Any, lang: str) -> None:
    percents = np.linspace(0.1, 99.9, 999)
    curve = np.percentile(values, percents, method="inverted_cdf")
    axes.plot(np.where(np.isfinite(curve), curve, np.nan), percents, color=COLOURS[0])
    letter, marked = ("B", spread.b_lives) if spread.b_lives else ("P", spread.percentiles)
    for percent, found in marked.items():
        if math.isfinite(found.value):
            text = f"{letter}{percent:g} = {short_number(float(f'{found.value:.3g}'))}"
            axes.plot(found.value, percent, "o", color=COLOURS[1])
            offset = (7, -12 if percent > 80 else -3)
            axes.annotate(text, (found.value, percent), offset, textcoords="offset points")
    axes.set(
        xlabel=_heading(spread.output, lang),
        ylabel=worded(Message("view.samples-below-percent"), lang),
        ylim=(-4, 104),
    )
    _scale(axes, "x", log=_spans_decades(curve))
    if axes.get_xscale() == "linear":
        axes.locator_params("x", nbins=5)


def _ranking(axes: Axes, spread: Spread, lang: str) -> None:
    names, values = zip(*list(spread.ranking.items())[:_MOST_BARS], strict=True)
    axes.barh(range(len(names)), values, 0.6, color=[COLOURS[value < 0] for value in values])
    axes.set_yticks(range(len(names)), [shortened(name, 32) for name in names])
    axes.set(
        xlim=(-1, 1),
        ylim=(max(len(names), 4) - 0.5, -0.5),
        xlabel=worded(Message("view.spearman-rank-correlation"), lang),
    )
    axes.axvline(0, color=MUTED, linewidth=0.8)
    axes.grid(False, axis="y")
