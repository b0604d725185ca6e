"""The first page of a design's report."""

import math
from collections.abc import Iterator
from dataclasses import replace

from fitrules.analysis.converter.assessment import Assessment
from fitrules.base.language import Joined, Message
from fitrules.present import charts
from fitrules.present.document import Block, Chart, Headline, Metric, Notes, Verdict
from fitrules.present.parts.reliability import verdict
from fitrules.present.phrases import of, rounded, sentences

_DIGITS = 3
_MOST_NAMED = 4


def first_page(result: Assessment) -> list[Block]:
    whole = result.reliability
    totals = [one for block in verdict(result) if isinstance(block, Headline) for one in block.metrics]
    metrics = [replace(one, note="") if one.name == "b10_years" else one for one in totals]
    blocks: list[Block] = [
        Notes([one.message for one in result.warnings if one.code == "invented-data"], is_alert=True),
        Verdict(sentences(*_in_words(result))),
        Headline([*metrics, _hottest(result)]),
    ]
    if any(cause.b10_years is not None for cause in whole.causes):
        title = Message("report.curve")
        blocks.append(Chart(lambda lang: charts.failure_curve(whole, lang=lang), title, title))
    lacking = [Joined((need.where, need.message), "places") for need in whole.needs]
    return [*blocks, Notes(lacking, is_alert=True), Notes(list(_limits(result)), Message("report.limits"))]


def _in_words(result: Assessment) -> Iterator[str]:
    whole, life = result.reliability, result.outputs["b10_years"]
    if not whole.causes:
        yield Message("report.no-cause")
    elif life is None:
        yield Message("report.no-verdict")
    elif not math.isfinite(life):
        yield Message("report.no-failure")
    elif not whole.target_years:
        yield Message("report.no-target", life=rounded(life, _DIGITS))
    else:
        key = "report.meets-target" if life >= whole.target_years else "report.misses-target"
        # Rounding must not make a life that falls short look equal to the target.
        digits = next((n for n in range(_DIGITS, 8) if float(f"{life:.{n}g}") != whole.target_years), _DIGITS)
        yield Message(key, life=rounded(life, digits), years=whole.target_years)
    for cause in whole.causes:
        if cause.name == whole.leading_cause:
            yield Message("report.leading", cause=cause.label)


def _hottest(result: Assessment) -> Metric:
    chips = ((stage, chip) for stage in result.stages for chip in stage.chips)
    stage, chip = max(chips, key=lambda pair: pair[1].max_temp)
    profile = max(chip.profiles, key=lambda part: part.max_temp).name if result.profiles[1:] else ""
    note = of(stage.name, Joined([chip.label, profile], "within"))
    text = rounded(chip.max_temp, _DIGITS)
    return Metric("max_temp", Message("report.hottest"), chip.max_temp, text, "°C", note)


def _limits(result: Assessment) -> Iterator[str]:
    """What a reader who stops at this page must still know."""
    whole = result.reliability
    beyond = [
        Message("report.quoted", text=text.arguments["cause"])
        for text in whole.extrapolated
        if isinstance(text, Message)
    ]
    if len(beyond) > _MOST_NAMED:
        beyond[_MOST_NAMED:] = [Message("view.more", count=len(beyond) - _MOST_NAMED)]
    if beyond:
        yield Message("report.extrapolated", causes=beyond)
    if whole.left_out:
        yield Message("report.left-out", causes=whole.left_out)
    if whole.causes:
        yield Message("report.assumed")
