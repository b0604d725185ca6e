"""What a screen or a report says of a series beside its result."""

from fitrules.analysis.wearout.cycles import CycleCount
from fitrules.analysis.wearout.life_result import Profile
from fitrules.base.language import Message
from fitrules.present.phrases import number, sentences, with_unit

_LARGER_UNITS = (("d", 86400), ("h", 3600), ("min", 60))


def series_basis(series: CycleCount | Profile) -> str:
    """The duration, and each choice or assumption about the series that moves the result."""
    duration = with_unit(number(series.duration), "s")
    for unit, seconds in _LARGER_UNITS:
        if series.duration >= 2 * seconds:
            larger = with_unit(number(series.duration / seconds, 3), unit)
            duration = Message("series.also", seconds=duration, larger=larger)
            break
    return sentences(
        Message("series.lasts-assumed" if series.assumes_seconds else "series.lasts", duration=duration),
        Message("series.start-skipped", seconds=series.skip_start) if series.skip_start else "",
        Message("series.repeats" if series.residue == "repeat" else "series.halves"),
        "" if series.heating_time == "pulse" else Message("series.valley-to-peak"),
    )
