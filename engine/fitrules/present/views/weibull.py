"""A Weibull analysis."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.weibull_result import Weibull, WeibullGroup
from fitrules.base.figures import figure
from fitrules.base.language import Message
from fitrules.present import charts
from fitrules.present.document import (
    Chart,
    Document,
    Headline,
    Node,
    Notes,
    Paragraph,
    Row,
    Section,
    Table,
    Tree,
    run,
)
from fitrules.present.parts.assumptions import assumptions_section
from fitrules.present.parts.cells import LISTED_OF_MANY, LISTED_ROWS
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.life_tests import (
    GROUPS_IN_DETAIL,
    GROUPS_IN_HEADLINE,
    data_tables,
    estimate_cells,
    estimate_headers,
    estimate_metric,
    group_title,
    groups_note,
    method_notes,
)
from fitrules.present.parts.report import IN_MEMORY, pinned, report_of
from fitrules.present.parts.tables_read import read_in_brief, read_in_full
from fitrules.present.parts.tree import TreeBuilder
from fitrules.present.phrases import sentences, shown, unit_name, with_unit

_USUAL_B_LIFE = 10.0
_RANK_METHODS = {"median": "view.median-rank-regression", "mean": "view.mean-rank-regression"}


def summary(result: Weibull) -> Document:
    return Document(
        [
            Paragraph(Message("view.weibull-by", method=_method(result))),
            *_estimate_tables(result),
            Notes(method_notes(result), Message("view.notes")),
            *read_in_brief(result.tables_read),
        ]
    )


def sheets(result: Weibull, lang: str) -> Sheets:
    return {"weibull": result.table(), "data": result.data()}


def plot(result: Weibull, lang: str) -> Any:
    return charts.probability_plot(result, lang=lang)


def _method(result: Weibull) -> str:
    if result.method == "mle":
        return Message("view.maximum-likelihood")
    return Message(_RANK_METHODS[result.ranks], axis=result.method[-1].upper())


def _estimate_tables(result: Weibull, most: int | None = None) -> Iterator[Table]:
    for group in result.groups[:most]:
        lives = [
            (Message("view.scale-lower"), group.scale),
            *((f"B{share:g}", life) for share, life in group.b_lives.items()),
        ]
        rows = [[Message("view.shape-lower"), *estimate_cells(group.shape), ""]]
        rows += [[name, *estimate_cells(life), unit_name(result.unit)] for name, life in lives]
        left_out = int(group.points()["excluded"].sum())
        title = run(group_title(group), Message("view.count-left-out", count=left_out) if left_out else "")
        yield Table(["", *estimate_headers(result.confidence), ""], rows, "tnnnt", title)


def report(result: Weibull, command: Sequence[str]) -> Document:
    groups, plot_title = result.groups, Message("view.probability-plot")
    trees = [_tree(result, group) for group in groups[:GROUPS_IN_DETAIL]]
    meaning = sentences(Message("view.b10-life-which-10"), groups_note(LISTED_ROWS, groups))
    settings: list[Row] = [
        [Message("view.method"), _method(result)],
        [
            Message("view.plotting-positions"),
            Message("view.median-ranks-benard") if result.ranks == "median" else Message("view.mean-ranks"),
        ],
        [Message("view.two-sided-confidence"), f"{result.confidence:g} %"],
        *([[Message("view.grouped-by"), result.by]] if result.by else []),
    ]
    return report_of(
        command,
        kind=Message("view.life-test-report"),
        title=Message("view.weibull-analysis"),
        headlines=[_headline(result, group) for group in groups[:GROUPS_IN_HEADLINE]],
        notes=[
            groups_note(GROUPS_IN_HEADLINE, groups),
            Message("view.two-parameter-weibull", method=_method(result)),
            *method_notes(result),
        ],
        sections=[
            Section("plot", plot_title, [Chart(partial(plot, result), plot_title)]),
            Section(
                "estimates",
                Message("view.estimates"),
                [*_estimate_tables(result, LISTED_ROWS), Paragraph(meaning)],
            ),
            Section(
                "inputs",
                Message("view.inputs"),
                [
                    Table([], settings, "tt"),
                    *read_in_full(result.tables_read),
                    *data_tables(result.data(), result.unit, {}),
                ],
            ),
            assumptions_section(result.warnings, []),
            TreeBuilder().section(Tree(trees, note=groups_note(GROUPS_IN_DETAIL, groups), open_levels=1)),
        ],
        rulesets=[pinned(result.ruleset)],
        files=result.files or IN_MEMORY,
        warnings=result.warnings,
    )


def _estimates(result: Weibull, group: WeibullGroup) -> dict[str, tuple[str, Estimate, str]]:
    """By the name in the JSON result: the label, the estimate and its unit."""
    lives: dict[str, tuple[str, Estimate, str]] = {
        f"b{share:g}": (Message("view.b-life", share=share), life, result.unit)
        for share, life in group.b_lives.items()
    }
    return {
        "shape": (Message("view.shape"), group.shape, ""),
        "scale": (Message("view.scale"), group.scale, result.unit),
        **lives,
    }


def _headline(result: Weibull, group: WeibullGroup) -> Headline:
    estimates = _estimates(result, group)
    shares = [_USUAL_B_LIFE] if _USUAL_B_LIFE in group.b_lives else list(group.b_lives)[:1]
    names = [*(f"b{share:g}" for share in shares), "scale", "shape"]
    metrics = [estimate_metric(name, *estimates[name], result.confidence) for name in names]
    return Headline(metrics, group_title(group))


def _tree(result: Weibull, group: WeibullGroup) -> Node:
    shape, scale = figure(group.shape.value), figure(group.scale.value)
    failures = [
        Node(
            with_unit(shown(life, 12), result.unit),
            how=Message("view.left-out-line") if excluded else "",
            origin="default",
            source=Message("view.share-failed", share=shown(probability, 4)),
        )
        for life, probability, excluded in group.points().head(LISTED_OF_MANY).itertuples(index=False)
    ]
    remarks = [Message("view.first-rows", listed=len(failures), count=len(group.points()))]
    distribution = Node(
        Message("view.fitted-distribution"),
        how=_method(result),
        formulas=["F(t) = 1 - exp(-(t / scale) ** shape)"],
        children=[
            Node(Message("view.shape"), shape, "shape", "β", how=Message("view.fitted")),
            Node(
                Message("view.scale"),
                with_unit(shown(group.scale.value), result.unit),
                "scale",
                "η",
                how=Message("view.fitted"),
            ),
            Node(
                Message("view.failures-order-plotted"),
                remarks=remarks * (len(failures) < len(group.points())),
                children=failures,
            ),
        ],
    )
    lives = [
        Node(
            Message("view.b-life", share=share),
            with_unit(shown(life.value), result.unit),
            formulas=[
                "= scale * (-ln(1 - F)) ** (1 / shape)",
                f"= {scale} * (-ln(1 - {share / 100:g})) ** (1 / {shape})",
            ],
        )
        for share, life in group.b_lives.items()
    ]
    return Node(group_title(group), children=[distribution, *lives])
