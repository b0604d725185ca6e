"""A result as named tables, for workbooks, CSV and Parquet."""

from typing import Any

from fitrules.base.language import worded
from fitrules.base.version import __version__
from fitrules.base.wording import say
from fitrules.core.results import columns
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.present.assumed import assumed_value, assumed_where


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
            table = table.set_axis(_headers(evaluation, entity, list(table.columns), lang), axis="columns")
        sheets[entity if lang == "en" else worded(plan.entities.specs[entity]["label"], lang)] = table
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
            sheets[worded(found.spec["label"], lang)] = frame(rows, "name", "value", "unit", "share")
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


def _headers(evaluation: Evaluation, entity: str, keys: list[str], lang: str) -> list[str]:
    from fitrules.io.entities import name_header, unit_text

    items = {item.name: item for item in columns.output_items(evaluation, entity)}
    headers = []
    for key in keys:
        name, at, axis_row = key.partition("@")
        if item := items.get(name):
            unit = unit_text(item, lang)
            headers.append(item.label(lang) + (f" ({unit})" if unit else "") + at + axis_row)
        else:
            headers.append(
                say(key, lang) if key == columns.ERROR else name_header(evaluation.plan, entity, key, lang)
            )
    return [
        header if headers.count(header) == 1 else f"{header} {key}"
        for header, key in zip(headers, keys, strict=True)
    ]
