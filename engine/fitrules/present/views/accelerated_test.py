"""The acceleration factor between use and test, and how long the test takes."""

from collections.abc import Mapping

from fitrules.analysis.lifedata.planning import AcceleratedTest
from fitrules.api.ruleset import identity_of
from fitrules.base.language import Message
from fitrules.present.document import Document, Headline, Metric
from fitrules.present.parts.assumptions import closing, ruleset_line
from fitrules.present.parts.cells import metric
from fitrules.present.parts.frames import Sheets
from fitrules.present.phrases import caveats, number, rounded, with_unit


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
        days = with_unit(rounded(hours / 24, 3), "days") if hours >= 48 else ""
        text = number(hours, 4) if hours < 1e4 else f"{hours:.0f}"
        metrics.insert(1, Metric("test_hours", Message("view.test-takes"), hours, text, "h", days))
    notes = caveats(result)
    if (share := result.failure_probability) is not None:
        notes.insert(1, Message("view.test-share", share=share))
    return Document(
        [Headline(metrics), *closing(result.defaults, (), notes), ruleset_line(identity_of(result.ruleset))]
    )


def sheets(result: AcceleratedTest, lang: str) -> Sheets:
    return {"plan": result.table().assign(caveat=result.caveats(lang)["same_mechanism"])}
