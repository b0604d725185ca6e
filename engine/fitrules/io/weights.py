"""How much each row counts, where the table says so by its times or its names."""

from collections.abc import Sequence

import numpy as np

from fitrules.base.errors import Notice
from fitrules.core.cases.rows import Origin
from fitrules.io.cells import quoted, some, text_of
from fitrules.io.clock import durations
from fitrules.io.designators import parts_named
from fitrules.io.fields import WantedColumn
from fitrules.io.numbers import Floats
from fitrules.io.units import conversion

_LONG_GAP = 24  # usual steps


def from_times(
    seconds: Floats | None, field: WantedColumn, origin: Origin
) -> tuple[Floats | None, list[Notice]]:
    key = field.name
    found = None if seconds is None else durations(seconds)
    change = conversion("s", field)
    if found is None or change is None:
        return None, [Notice("unread-times", source=origin.locate(None, key), input=key)]
    lengths, back = found
    notices = []
    if back:
        notices.append(Notice("time-goes-back", source=origin.locate(back[0] + 1, key), count=len(back)))
    gaps = lengths > _LONG_GAP * np.median(lengths)
    if (share := float(lengths[gaps].sum() / lengths.sum())) > 0.05:
        longest = int(lengths.argmax())
        hours = float(lengths[longest]) / 3600
        notices.append(
            Notice("long-gap", source=origin.locate(longest, key), hours=hours, share=share, input=key)
        )
    return np.asarray(change(lengths)), notices


def from_names(
    names: Sequence[object], given: Floats | None, field: WantedColumn, origin: Origin
) -> tuple[Floats | None, list[Notice]]:
    """The count of each row, with blanks filled from lists of designators."""
    listed = np.array([parts_named(text_of(name)) for name in names], np.float64)
    if not (listed > 1).any():
        return given, []
    counts = np.full(len(listed), np.nan) if given is None else given
    notices = []
    if len(filled := np.flatnonzero((listed > 1) & np.isnan(counts))):
        shown = some([f"{quoted(names[row])} = {listed[row]:.0f}" for row in filled.tolist()], 3)
        notices.append(Notice("counted-names", source=origin.locate(), label=field.title, names=shown))
    for row in np.flatnonzero((listed > 1) & (counts != listed) & ~np.isnan(counts))[:10]:
        place, name = origin.locate(int(row), field.name), quoted(names[row])
        notices.append(
            Notice(
                "count-disagrees",
                source=place,
                name=name,
                listed=int(listed[row]),
                label=field.title,
                given=float(counts[row]),
            )
        )
    return np.where((listed > 1) & np.isnan(counts), listed, counts), notices
