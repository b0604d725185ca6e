"""The curves of an imported device, laid out as a datasheet has them."""

import math

from matplotlib.figure import Figure

from fitrules.authoring.devices.device import CHARACTERISTICS
from fitrules.authoring.devices.importing import DeviceImport
from fitrules.base.language import Message, worded
from fitrules.present.charts.figure import chart
from fitrules.present.charts.style import shortened

_ACROSS = 3


def device_plot(found: DeviceImport, lang: str) -> Figure:
    curves = dict(list(found.table().groupby("curve", sort=False)))
    across = min(len(curves), _ACROSS) or 1
    down = math.ceil(len(curves) / across) or 1
    current = f"{worded(Message('device.current'), lang)} (A)"
    with chart(3.6 * across, 3.2 * down + 0.4) as (figure, whole):
        whole.remove()
        figure.suptitle(shortened(found.title, 80), x=0.01, ha="left")
        for place, name in enumerate(sorted(curves, key=list(CHARACTERISTICS).index), 1):
            axes, curve, one = figure.add_subplot(down, across, place), curves[name], CHARACTERISTICS[name]
            order = ["current", "value"] if one.is_energy else ["value", "current"]
            for temp, line in curve.groupby("junction_temp"):
                axes.plot(*(line[column] for column in order), label=f"{temp:g} °C")
            labels = {"current": current, "value": one.unit}
            title = worded(one.label, lang) + f", {curve['voltage'].iloc[0]:g} V" * one.is_energy
            axes.set(
                title=title, xlabel=labels[order[0]], ylabel=labels[order[1]], xlim=(0, None), ylim=(0, None)
            )
            axes.legend()
    return figure
