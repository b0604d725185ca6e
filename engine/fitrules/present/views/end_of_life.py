"""When each device of a power-cycling log reached the end of its life."""

from fitrules.analysis.lifedata.end_of_life import EndOfLife
from fitrules.api.ruleset import identity_of
from fitrules.base.language import Message
from fitrules.base.serial import plain
from fitrules.present.document import Document, Notes, Table, run
from fitrules.present.parts.assumptions import ruleset_line
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import number, with_unit


def summary(result: EndOfLife) -> Document:
    rows = {
        row["device"]: [
            row["device"],
            number(row["life"]),
            row["criterion"] or Message("view.still-running-lower"),
        ]
        for row in plain(result.table())
    }
    for signal in plain(result.signals()):
        rise = "" if signal["rise"] is None else f"{round(signal['rise'], 1) + 0.0:+.1f} %"
        rows[signal["device"]] += [with_unit(number(signal["baseline"], 4), signal["unit"]), rise]
    headers = [Message("view.device"), Message("view.cycles-lower"), Message("view.criterion")]
    for name in result.limits:
        headers += [Message("view.baseline", signal=name), Message("view.rise")]
    limits = [f"{name} +{limit:g} %" for name, limit in result.limits.items()]
    notes = [
        *result.assumed,
        Message("view.life-ends", limits=limits, **result.procedure),
        Message("view.baseline-is", **result.procedure),
    ]
    counts = run(
        Message("view.count-failed", count=result.failures),
        Message("view.count-running", count=result.running),
    )
    table = Table(headers, [*rows.values()], "tnt".ljust(len(headers), "n"), counts)
    return Document(
        [
            table,
            Notes(notes, Message("view.notes")),
            *read_in_brief(result.tables_read),
            ruleset_line(identity_of(result.ruleset)),
        ]
    )


def sheets(result: EndOfLife, lang: str) -> Sheets:
    return {"results": result.table(), "signals": result.signals()}
