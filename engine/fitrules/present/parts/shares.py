"""How the rows and terms of a result add up to its total."""

from collections.abc import Iterator, Sequence

import numpy as np

from fitrules.base.figures import percent
from fitrules.base.language import Message, Translated
from fitrules.core.results.breakdown import Breakdown
from fitrules.core.results.result import Result, breakdowns_of, evaluation_of
from fitrules.core.rules.plan import Item
from fitrules.present import charts
from fitrules.present.document import Block, Chart, Row, Table
from fitrules.present.parts.rows import damage_item, full_name, row_weights
from fitrules.present.phrases import shown, unit_name

LISTED_SHARES = 12
_DIGITS = 3
_LARGEST_DRAWN_REST = 0.5
"""A longer bar for all the other shares would leave the named ones too short to see."""
_MOST_BARS_BY_ROW = 60


def breakdown_blocks(result: Result, without: str | None = None) -> Iterator[Block]:
    """All but those over the rows of `without`."""
    for found in breakdowns_of(result):
        if without and found.spec.get("over") == without:
            continue
        places = [place for place in found.ranked() if found.values[place] or "terms" not in found.spec]
        if found.total and (len(places) > 1 or "terms" not in found.spec):
            names = [_share_name(found, place) for place in places[: LISTED_SHARES + 1]]
            title = Translated(found.spec["label"])
            yield _pareto(title, found.whole, names, found.values[places])


def _share_name(found: Breakdown, place: int) -> str:
    if "terms" in found.spec:
        return found.share_label(place)
    return full_name(found.evaluation.case, found.spec["over"], place)


def _pareto(title: str, whole: Item, names: Sequence[str], values: np.ndarray) -> Block:
    """`values` are all the shares, largest first, and `names` are those of the first of them."""
    total, amounts, note = float(values.sum()), values.tolist(), ""
    if len(values) > LISTED_SHARES + 1:
        names = [*names[:LISTED_SHARES], Message("view.the-other", count=len(values) - LISTED_SHARES)]
        amounts = [*amounts[:LISTED_SHARES], float(values[LISTED_SHARES:].sum())]
        note = Message("view.largest-shares", listed=LISTED_SHARES, count=len(values))
    rows: list[Row] = [
        [name, shown(amount, _DIGITS), percent(amount / total)]
        for name, amount in zip(names, amounts, strict=True)
    ]
    footer = [Message("view.total"), shown(total, _DIGITS), ""] if len(rows) > 1 else []
    headers = [Message("view.name"), unit_name(whole.unit) or Message("view.value"), Message("view.share")]
    # A running total means nothing where some shares take away from the whole.
    if len(amounts) == 1 or values.min() < 0 or not np.isfinite(total):
        return Table(headers, rows, "tnn", title, note, footer)
    shares = [amount / total for amount in amounts]
    drawn = shares[:-1] if note and shares[-1] > _LARGEST_DRAWN_REST else shares

    def draw(lang: str) -> str:
        return charts.pareto_chart(
            names[: len(drawn)], drawn, lang, last_is_rest=bool(note) and drawn is shares
        )

    return Chart(draw, title, title, note, Table(headers, rows, "tnn", footer=footer))


def damage_by_row(result: Result) -> Iterator[Block]:
    """For a ruleset that declares no breakdown of its damage: by row, or as it builds up over many."""
    item, case = damage_item(result), evaluation_of(result).case
    if item is None or item.entity is None or case.tables[item.entity].count < 2:
        return
    weights = row_weights(result, item.entity)
    if weights is None or any(found.spec.get("over") == item.entity for found in breakdowns_of(result)):
        return
    values, title = np.nan_to_num(weights[1]), item.label()
    if not values.sum():
        return
    if len(values) > _MOST_BARS_BY_ROW:
        in_order = values[np.argsort(case.tables[item.entity].position_array())]
        rows = Translated(case.entities.specs[item.entity]["label"])
        title = Message("view.how-damage-builds-up")
        yield Chart(lambda lang: charts.running_total_chart(in_order, rows, lang), title, title)
        return
    order = [row for row in np.argsort(-values, kind="stable").tolist() if not np.isnan(weights[1][row])]
    yield _pareto(title, item, [full_name(case, item.entity, row) for row in order], values[order])
