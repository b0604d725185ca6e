"""The report of a Weibull analysis."""

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.weibull_result import Weibull, WeibullGroup
from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.figures import figure
from fitrules.present.charts.figure import inline_svg
from fitrules.present.reports.assumptions import assumptions_section
from fitrules.present.reports.life_tests import (
    GROUPS_IN_DETAIL,
    GROUPS_IN_HEADLINE,
    data_tables,
    estimate_cells,
    estimate_headers,
    estimate_metric,
    group_title,
    groups_note,
)
from fitrules.present.reports.page import (
    IN_MEMORY,
    Chart,
    Headline,
    Node,
    Page,
    Row,
    Section,
    Source,
    Table,
    Tree,
)
from fitrules.present.reports.tree import TreeBuilder
from fitrules.present.reports.values import LISTED_OF_MANY, LISTED_ROWS, headed, shown, with_unit
from fitrules.present.reports.wording import Words

_USUAL_B_LIFE = 10.0


def weibull_page(result: Weibull, say: Words) -> Page:
    groups, plot_title = result.groups, say("Probability plot")
    trees = [_tree(result, group, say) for group in groups[:GROUPS_IN_DETAIL]]
    settings = [
        [say("Method"), _method(result, say)],
        [
            say("Plotting positions"),
            say("median ranks (Benard)") if result.ranks == "median" else say("mean ranks"),
        ],
        [say("Two-sided confidence"), f"{result.confidence:g} %"],
        *([[say("Grouped by"), result.by]] if result.by else []),
    ]
    return Page(
        kind=say("Life test report"),
        title=say("Weibull analysis"),
        headlines=[_headline(result, group, say) for group in groups[:GROUPS_IN_HEADLINE]],
        notes=[
            groups_note(GROUPS_IN_HEADLINE, groups, say),
            say("Two-parameter Weibull distribution, by {}.", _method(result, say)),
        ],
        sections=[
            Section("plot", plot_title, [Chart(inline_svg(result.plot(lang=say.lang)), plot_title)]),
            Section("estimates", say("Estimates"), _estimate_tables(result, say)),
            Section(
                "inputs",
                say("Inputs"),
                [Table([], settings, "tt"), *data_tables(result.data(), result.unit, {}, say)],
            ),
            assumptions_section(result.warnings, [], say),
            TreeBuilder(say).section(
                Tree(trees, note=groups_note(GROUPS_IN_DETAIL, groups, say), open_levels=1)
            ),
        ],
        rulesets=[Source(identity_of(result.ruleset), plan_of(result.ruleset))],
        files=result.files or IN_MEMORY,
        warnings=result.warnings,
    )


def _method(result: Weibull, say: Words) -> str:
    if result.method == "mle":
        return say("maximum likelihood")
    return say("rank regression on {}", result.method[-1].upper())


def _estimates(result: Weibull, group: WeibullGroup, say: Words) -> dict[str, tuple[str, Estimate, str]]:
    """By the name in the JSON result: the label, the estimate and its unit."""
    lives = {
        f"b{share:g}": (say("B{:g} life", share), life, result.unit) for share, life in group.b_lives.items()
    }
    return {
        "shape": (say("Shape"), group.shape, ""),
        "scale": (say("Scale"), group.scale, result.unit),
    } | lives


def _headline(result: Weibull, group: WeibullGroup, say: Words) -> Headline:
    estimates = _estimates(result, group, say)
    shares = [_USUAL_B_LIFE] if _USUAL_B_LIFE in group.b_lives else list(group.b_lives)[:1]
    names = [*(f"b{share:g}" for share in shares), "scale", "shape"]
    metrics = [estimate_metric(name, *estimates[name], result.confidence, say) for name in names]
    return Headline(metrics, group_title(group, say))


def _estimate_tables(result: Weibull, say: Words) -> list[Table]:
    rows: list[Row] = []
    listed = result.groups[:LISTED_ROWS]
    for group in listed:
        for name, (label, estimate, unit) in _estimates(result, group, say).items():
            rows.append(
                [group.name * (name == "shape"), headed(label, unit, say), *estimate_cells(estimate, say)]
            )
    note = say("B10 is the life by which 10 % have failed, and the scale that by which 63.2 % have.")
    note = say.sentences(note, groups_note(LISTED_ROWS, result.groups, say))
    return [
        Table(
            [say("Group"), say("Item"), *estimate_headers(result.confidence, say)], rows, "ttnnn", note=note
        )
    ]


def _tree(result: Weibull, group: WeibullGroup, say: Words) -> Node:
    shape, scale = figure(group.shape.value), figure(group.scale.value)
    failures = [
        Node(
            with_unit(shown(life, say, 12), result.unit, say),
            how=say("Left out of the line") * excluded,
            origin="default",
            source=say("{} % failed", shown(probability, say, 4)),
        )
        for life, probability, excluded in group.points().head(LISTED_OF_MANY).itertuples(index=False)
    ]
    remarks = [say("The first {} of {} rows are listed.", len(failures), len(group.points()))]
    distribution = Node(
        say("Fitted distribution"),
        how=_method(result, say),
        formulas=["F(t) = 1 - exp(-(t / scale) ** shape)"],
        children=[
            Node(say("Shape"), shape, "shape", "β", how=say("fitted")),
            Node(
                say("Scale"),
                with_unit(shown(group.scale.value, say), result.unit, say),
                "scale",
                "η",
                how=say("fitted"),
            ),
            Node(
                say("The failures in order, as plotted"),
                remarks=remarks * (len(failures) < len(group.points())),
                children=failures,
            ),
        ],
    )
    lives = [
        Node(
            say("B{:g} life", share),
            with_unit(shown(life.value, say), result.unit, say),
            formulas=[
                "= scale * (-ln(1 - F)) ** (1 / shape)",
                f"= {scale} * (-ln(1 - {share / 100:g})) ** (1 / {shape})",
            ],
        )
        for share, life in group.b_lives.items()
    ]
    return Node(group_title(group, say), children=[distribution, *lives])
