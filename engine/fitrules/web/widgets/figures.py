"""The leading numbers of a result and its shares: light enough to be drawn anew after every edit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from nicegui import ui
from nicegui.elements.echart import EChart

from fitrules.base.figures import percent
from fitrules.base.language import Message
from fitrules.present.document import Metric
from fitrules.present.html import typeset, with_power
from fitrules.present.phrases import shown
from fitrules.web.widgets.frame import Tab, clickable

DIGITS = 4


@dataclass(frozen=True)
class Share:
    label: str
    value: float | None
    share: float
    address: str = ""


def build_metrics(
    tab: Tab, metrics: Sequence[Metric], before: Sequence[Metric], explain: Callable[[str], Any]
) -> None:
    """`before` are those of the baseline."""
    earlier = {metric.name: metric for metric in before}
    with ui.element().classes("figures"):
        for metric in metrics:
            with clickable("figure", partial(explain, metric.name)) as card:
                card.props.update({"data-name": metric.name, "data-value": str(metric.value)})
                card.props["title"] = tab.say("web.click-for-calculation")
                ui.label(tab.word(metric.label)).classes("muted")
                with ui.element().classes("amount"):
                    text = typeset(metric.text, tab.lang)
                    ui.label(text if isinstance(metric.value, str) else with_power(text)).classes("digits")
                    ui.label(tab.word(metric.unit))
                if metric.note:
                    ui.label(tab.word(metric.note)).classes("muted")
                if old := earlier.get(metric.name):
                    ui.label(tab.word(_change(old, metric))).classes("change")


def _change(old: Metric, new: Metric) -> str:
    if old.value == new.value:
        return Message("web.as-baseline")
    if isinstance(old.value, float) and isinstance(new.value, float) and 0 < old.value < np.inf > new.value:
        change = f"{100 * (new.value / old.value - 1):+.1f} %"
        return Message("web.against-baseline", change=change, before=old.text)
    return Message("web.baseline-was", before=old.text)


def build_curve(tab: Tab, title: str, points: Sequence[Sequence[float]]) -> None:
    ui.label(tab.word(title)).classes("subheading")
    line = {
        "type": "line",
        "data": points,
        "showSymbol": False,
        "color": "#0072b2",
        "areaStyle": {"opacity": 0.1},
    }
    options = {"animation": False, "grid": {"left": 4, "right": 10, "top": 8, "bottom": 4}, "series": [line]}
    EChart(options | {"xAxis": {"type": "value"}, "yAxis": {"type": "value"}}).style("height: 130px")


def build_shares(tab: Tab, title: str, shares: Sequence[Share], explain: Callable[[str], Any]) -> None:
    largest = max(abs(share.share) for share in shares) or 1
    with ui.element().classes("shares"):
        ui.label(tab.word(title)).classes("subheading")
        for share in shares:
            line = (
                clickable("share", partial(explain, share.address))
                if share.address
                else ui.element().classes("share")
            )
            with line.style(f"--part: {100 * abs(share.share) / largest:.1f}%"):
                line.props["title"] = tab.word(share.label)
                ui.label(tab.word(share.label)).classes("ellipsis")
                ui.element().classes("track")
                ui.label(tab.word(shown(share.value, DIGITS if abs(share.value or 0) >= 0.01 else 2)))
                ui.label(percent(share.share))
