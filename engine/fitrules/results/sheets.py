"""A result as named tables, for workbooks, CSV and Parquet."""

from typing import Any

from fitrules.results import columns
from fitrules.results.result import Result, breakdowns_of, evaluation_of
from fitrules.results.wording import assumed_value, assumed_where, say
from fitrules.rules.plan import Item
from fitrules.text import translated
from fitrules.version import __version__


def result_sheets(result: Result, lang: str = "en") -> dict[str, Any]:
    """The main table comes first. English headers are the items' names; Chinese, their labels."""
    import pandas as pd

    evaluation = evaluation_of(result)
    plan, sheets = evaluation.plan, {}

    def frame(rows: list[list[Any]], *headers: str) -> Any:
        return pd.DataFrame(rows, columns=[say(header, lang) for header in headers])

    for entity in columns.result_entities(evaluation):
        table = result.table(entity)
        if lang != "en":
            headers = {item.name: _header(item, lang) for item in columns.output_items(evaluation, entity)}
            table = table.rename(
                columns=lambda name, known=headers: known.get(
                    name, say(name, lang) if name in ("name", "error") else name
                )
            )
        sheets[entity if lang == "en" else translated(plan.entities.specs[entity]["label"], lang)] = table
    outputs = [
        [key, plan.items[key].label(lang), value, plan.items[key].unit]
        for key, value in result.outputs.items()
    ]
    sheets[say("Summary", lang)] = frame(outputs, "name", "item", "value", "unit")
    for found in breakdowns_of(result):
        if total := found.total:
            rows = [
                [found.share_label(at, lang), found.values[at], found.whole.unit, found.values[at] / total]
                for at in found.ranked()
            ]
            sheets[translated(found.spec["label"], lang)] = frame(rows, "name", "value", "unit", "share")
    for title, entries in (("Defaults used", result.defaults), ("Caps that acted", result.caps)):
        rows = [
            [
                e.name,
                plan.items[e.name].label(lang),
                assumed_value(e, lang),
                e.source,
                assumed_where(e, lang, 10),
            ]
            for e in entries
        ]
        sheets[say(title, lang)] = frame(rows, "name", "item", "value", "source", "where")
    notices = [[n.where, n.translations.get(lang, n.message), n.source] for n in result.warnings]
    sheets[say("Warnings", lang)] = frame(notices, "where", "message", "source")
    status = say("draft" if result.ruleset.draft else "sealed", lang)
    about = [
        [say("Ruleset", lang), f"{result.ruleset} ({status})"],
        ["hash", result.ruleset.hash],
        [say("engine", lang), __version__],
    ]
    about += [[file, f"sha256:{digest}"] for file, digest in result.files.items()]
    about += [[say("Notes", lang), text] for text in result.caveats(lang).values()]
    sheets[say("Ruleset", lang)] = frame(about, "item", "value")
    return sheets


def _header(item: Item, lang: str) -> str:
    return item.label(lang) + (f" ({item.unit})" if item.unit else "")
