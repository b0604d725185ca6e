"""The acceleration factor between use and test, and how long the test takes."""

from collections.abc import Mapping

from fitrules.analysis.lifedata.demonstration import Demonstration
from fitrules.analysis.lifedata.planning import AcceleratedTest
from fitrules.api.ruleset import identity_of
from fitrules.base.language import Message
from fitrules.present.document import Block, Document, Headline, Metric, Paragraph
from fitrules.present.parts.assumptions import closing, ruleset_line
from fitrules.present.parts.cells import metric
from fitrules.present.parts.frames import Sheets
from fitrules.present.phrases import caveats, number, rounded, sentences, with_unit


def summary(result: AcceleratedTest) -> Document:
    def life(name: str, label: str, value: float, condition: Mapping[str, object]) -> Metric:
        return metric(
            name, label, value, result.unit, note=", ".join(f"{k}={v}" for k, v in condition.items())
        )

    metrics = [
        metric("acceleration", Message("view.acceleration"), result.acceleration, "", 4),
        life("use_life", Message("view.life-in-use"), result.use_life, result.use),
        life("test_life", Message("view.life-on-test"), result.test_life, result.test),
    ]
    if (hours := result.test_hours) is not None:
        metrics.insert(1, _hours(hours))
    notes = caveats(result)
    if (share := result.failure_probability) is not None:
        notes.insert(1, Message("view.test-share", share=share))
    blocks: list[Block] = [Headline(metrics)]
    if plan := result.demonstration:
        others = [one for one in metrics if one.name != "test_hours"]
        blocks = [*_demonstration(result, plan), Headline(others)]
    return Document(
        [*blocks, *closing(result.defaults, (), notes), ruleset_line(identity_of(result.ruleset))]
    )


def _hours(hours: float) -> Metric:
    days = with_unit(rounded(hours / 24, 3), "days") if hours >= 48 else ""
    text = number(hours, 4) if hours < 1e4 else f"{hours:.0f}"
    return Metric("test_hours", Message("view.test-takes"), hours, text, "h", days)


def _demonstration(result: AcceleratedTest, plan: Demonstration) -> list[Block]:
    metrics = [
        Metric("samples", Message("life.samples"), plan.samples, str(plan.samples)),
        Metric("failures", Message("life.failures-allowed"), plan.failures, str(plan.failures)),
        metric("test_life", Message("life.test-length"), plan.test_life, result.unit),
        *([_hours(plan.test_hours)] if plan.test_hours else []),
    ]
    life = with_unit(number(result.use_life), result.unit)
    title = Message(
        "life.demonstrates", share=plan.failure_probability, life=life, confidence=plan.confidence
    )
    method = Message("life.for-any-shape" if plan.shape is None else "life.for-this-shape", shape=plan.shape)
    return [Headline(metrics, title), Paragraph(sentences(method, *plan.assumed))]


def sheets(result: AcceleratedTest, lang: str) -> Sheets:
    return {"plan": result.table().assign(caveat=result.caveats(lang)["same_mechanism"])}
