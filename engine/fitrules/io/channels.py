"""A logger's channels that take turns in the rows of one table, and so would be read as one signal."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fitrules.io.cells import quoted, some, text_of
from fitrules.io.layout import Matching
from fitrules.io.numbers import Floats
from fitrules.io.sample import take_sample

_FEWEST_TURNS = 4
_OWN_RANGE = 0.05


def check_channels(match: Matching) -> None:
    """Warn of an unread column that names the channels; refuse it if they also share their times."""
    times = [column for column in match.columns.values() if column.field.type == "time"]
    if not times or match.request.is_log:
        return
    body, filtered = match.source.head[match.header.first_row :], {at for at, _ in match.filters}
    turning = [
        at
        for at in match.others
        if at not in filtered and _take_turns([text_of(row[at]) for row in body if at < len(row)])
    ]
    if not turning:
        return
    sample = take_sample(match).columns
    signals = [sample[c.position].numbers for c in match.columns.values() if c.field.type == "number"]
    for at in turning:
        names = sample[at].texts
        if _take_turns(names) and any(_zigzags(signal, names) for signal in signals):
            facts = {
                "channels": some([*map(quoted, dict.fromkeys(names))], 4),
                "header": match.titles[at].shown or match.place(at),
                "value": names[0],
            }
            is_shared = len(set(sample[times[0].position].texts)) < 0.75 * len(names)
            notice = match.source.notice("mixed-channels", None, match.label(at), **facts)
            (match.faults if is_shared else match.notices).append(notice)
            return


def _take_turns(names: Sequence[str]) -> bool:
    cells = np.array(names, object)
    return 1 < len(set(names)) <= len(names) / _FEWEST_TURNS and bool((cells[1:] != cells[:-1]).mean() > 0.9)


def _zigzags(signal: Floats, names: Sequence[str]) -> bool:
    """Whether readings follow those of their own channel more closely than the row before them.

    So do the corners of equal pulses beside `on` and `off`, but these do not move.
    """
    whole = pd.Series(signal)
    own = whole.groupby(np.array(names))
    moves = (own.max() - own.min()).max() > _OWN_RANGE * (whole.max() - whole.min())
    return bool(moves and own.diff().abs().mean() < 0.8 * whole.diff().abs().mean())
