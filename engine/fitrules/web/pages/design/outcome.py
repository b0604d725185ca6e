"""The result of a design, as the side of the page shows it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fitrules import Assessment
from fitrules.base.language import Joined, Message
from fitrules.present.document import Metric
from fitrules.present.parts.cells import metric
from fitrules.present.parts.stages import KIND_HEADERS
from fitrules.present.phrases import of
from fitrules.web.widgets.figures import Share

_DIGITS = 3
_OUTPUTS = {
    "failed_at_target": ("web.failed-at-target", "%"),
    "b10_years": ("web.b10", "years"),
}


@dataclass(frozen=True)
class DesignOutcome:
    result: Assessment
    metrics: Sequence[Metric]
    shares: Sequence[tuple[str, Sequence[Share]]]
    curve: Sequence[Sequence[float]]
    """Years, and the % that has failed by then."""


def outcome_of(result: Assessment) -> DesignOutcome:
    curve = result.reliability.curve()[["years", "all"]].dropna() if result.reliability.b_lives else None
    points = [] if curve is None else curve.to_numpy().tolist()
    return DesignOutcome(result, list(_metrics(result)), list(_shares(result)), points)


def _metrics(result: Assessment) -> Iterator[Metric]:
    for name, (label, unit) in _OUTPUTS.items():
        if (value := result.outputs.get(name)) is not None:
            yield metric(name, Message(label), value, unit, _DIGITS)
    for stage in result.stages:
        for chip in stage.chips:
            owner = Joined((stage.name if result.stages[1:] else "", chip.label), "words")
            address = f"stages[{stage.name}].chips[{chip.name}]"
            yield metric(f"{address}.max_temp", of(owner, Message("web.hottest")), chip.max_temp, "°C", 4)
            if life := min(chip.lives, key=lambda one: one.life_years, default=None):
                failed = life.failure_probability
                note = (
                    Message("web.share-not-stated")
                    if failed is None
                    else Message("web.share-failed", share=failed)
                )
                label = of(owner, Message("web.cycling-life"))
                yield metric(f"{address}.life_years", label, life.life_years, "years", _DIGITS, note)


def _shares(result: Assessment) -> Iterator[tuple[str, Sequence[Share]]]:
    causes = [
        (cause.label, cause.failed_at_target) for cause in result.reliability.causes if cause.failed_at_target
    ]
    if len(causes) > 1 and result.outputs["failed_at_target"]:
        whole = sum(failed for _, failed in causes)
        ranked = sorted(causes, key=lambda cause: -cause[1])
        yield (
            Message("web.failed-by-cause"),
            [Share(label, failed, failed / whole) for label, failed in ranked],
        )
    for stage in result.stages:
        owner = stage.name if result.stages[1:] else ""
        losses = [
            (of(chip.label, Message(key)), value, f"stages[{stage.name}].chips[{chip.name}].{name}")
            for chip in stage.chips
            for key, name, value in (
                ("web.conduction", "conduction_loss", chip.conduction_loss),
                ("web.switching", "switching_loss", chip.switching_loss),
            )
        ]
        if total := sum(value for _, value, _ in losses):
            yield (
                of(owner, Message("web.losses")),
                [Share(label, v, v / total, at) for label, v, at in losses],
            )
        lives = [(life, chip) for chip in stage.chips for life in chip.lives if life.damage]
        if lives:
            life, chip = min(lives, key=lambda pair: pair[0].life_years)
            shares = [Share(Message(key), None, life.by_kind[kind]) for kind, key in KIND_HEADERS.items()]
            yield of(owner, Message("web.damage-of", chip=chip.label)), shares
