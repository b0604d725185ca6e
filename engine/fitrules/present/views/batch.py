"""The totals of a table that went from file to file."""

from fitrules.analysis.batch.run import Batch
from fitrules.base.language import Joined, Message
from fitrules.present.document import Document, Paragraph
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.views import evaluation


def summary(result: Batch) -> Document:
    written = Message("view.batch-written", rows=result.rows, entity=result.entity, file=result.output)
    skipped = Message("view.batch-skipped", count=result.skipped) if result.skipped else ""
    return Document(
        [Paragraph(Joined((written, skipped), "clauses")), *evaluation.summary(result.totals).blocks]
    )


def sheets(result: Batch, lang: str) -> Sheets:
    return {"totals": frame([{**result.outputs, "rows": result.rows, "skipped": result.skipped}])}
