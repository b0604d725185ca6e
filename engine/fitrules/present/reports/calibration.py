"""The report of a ruleset's coefficients fitted to test results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.calibration_result import (
    METHOD_TEXTS,
    Calibration,
    CalibrationGroup,
    data_source,
)
from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.api.ruleset import identity_of
from fitrules.base.language import worded
from fitrules.core.cases.address import Address, parse_address
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.records import Assumption
from fitrules.core.rules.plan import Plan
from fitrules.present.charts.figure import inline_svg
from fitrules.present.reports.assumptions import (
    assumptions_section,
    default_tables,
    readings_table,
    settings_table,
)
from fitrules.present.reports.life_tests import (
    DIGITS,
    GROUPS_IN_DETAIL,
    GROUPS_IN_HEADLINE,
    data_tables,
    estimate_cells,
    estimate_headers,
    estimate_metric,
    group_title,
    groups_note,
)
from fitrules.present.reports.page import Cell, Chart, Headline, Page, Row, Section, Source, Table, Tree
from fitrules.present.reports.tree import TreeBuilder
from fitrules.present.reports.values import (
    LISTED_OF_MANY,
    LISTED_ROWS,
    TYPED_DIGITS,
    headed,
    label_cell,
    shown,
    span,
)
from fitrules.present.reports.wording import Words


def calibration_page(result: Calibration, say: Words) -> Page:
    model = LifeModel(result.ruleset)
    plan, groups, trees = model.plan, result.groups[:GROUPS_IN_DETAIL], TreeBuilder(say)
    plot_title = say("Predicted against observed life")
    explanations = [result.explain(group.name, lang=say.lang) for group in groups]
    assumed = [
        *default_tables(plan, _unplaced(result.defaults), _unplaced(result.caps), say),
        readings_table(plan, _readings(plan, explanations, say), say),
    ]
    fixed = [
        (at, headed(*_about(plan, at, say), say), Cell(shown(value, say, TYPED_DIGITS)))
        for at, value in result.fixed.items()
    ]
    conditions = model.conditions | model.common
    return Page(
        kind=say("Calibration report"),
        title=worded(plan.document["title"], say.lang),
        headlines=[_headline(result, plan, group, say) for group in groups[:GROUPS_IN_HEADLINE]],
        notes=[
            groups_note(GROUPS_IN_HEADLINE, result.groups, say),
            say(
                "Fitted by {}. The estimates give the life by which {:.3g} % have failed, and hold no "
                "margin. Times the margin factor, in place of any that the ruleset has, it is the life at "
                "{:g} %.",
                worded(METHOD_TEXTS[result.method], say.lang),
                result.fitted_probability,
                result.failure_probability,
            ),
            *result.caveats(say.lang).values(),
        ],
        sections=[
            Section("plot", plot_title, [Chart(inline_svg(result.plot(lang=say.lang)), plot_title)]),
            Section("estimates", say("Estimates"), [*_estimate_tables(result, plan, say)]),
            Section("residuals", say("Residuals"), [_residuals(result, say)]),
            Section(
                "inputs",
                say("Inputs"),
                [
                    settings_table(fixed, say),
                    *data_tables(result.data(), result.unit, conditions, say),
                ],
            ),
            assumptions_section(result.warnings, assumed, say),
            trees.section(*[_tree(*pair, trees, say) for pair in zip(groups, explanations, strict=True)]),
        ],
        rulesets=[Source(identity_of(result.ruleset), plan)],
        files=dict([data_source(result)]),
        warnings=result.warnings,
    )


def _unplaced(entries: Sequence[Assumption]) -> list[Assumption]:
    """The rows that the fit evaluated are not numbered as those of the file."""
    return [replace(entry, where=()) for entry in entries]


def _about(plan: Plan, address: str, say: Words) -> tuple[str, str]:
    """The label and the unit of an item or of a table's cell."""
    target = parse_address(plan, address)
    if isinstance(target, Address):
        return target.item.label(say.lang), target.item.unit
    column = plan.tables[target.table].spec["columns"][target.column]
    key = plan.tables[target.table].keys[target.code]
    return f"{worded(column['label'], say.lang)} [{key}]", column.get("unit", "")


def _spread(result: Calibration, group: CalibrationGroup, say: Words) -> list[tuple[str, str, Estimate]]:
    scatter = say("Weibull shape") if result.method == "weibull" else say("Standard deviation of ln(life)")
    margin = say("Margin factor for {:g} % failed", result.failure_probability)
    return [("scatter", scatter, group.scatter), ("margin", margin, group.margin)]


def _headline(result: Calibration, plan: Plan, group: CalibrationGroup, say: Words) -> Headline:
    metrics = []
    for address, estimate in group.estimates.items():
        label, unit = _about(plan, address, say)
        metrics.append(estimate_metric(address, label, estimate, unit, result.confidence, say))
    metrics.append(estimate_metric(*_spread(result, group, say)[-1], "", result.confidence, say))
    return Headline(metrics, group_title(group, say))


def _estimate_tables(result: Calibration, plan: Plan, say: Words) -> Iterator[Table]:
    groups = result.groups[:GROUPS_IN_DETAIL]
    for group in groups:
        rows: list[Row] = [
            [
                Cell(headed(*_about(plan, address, say), say), address),
                *estimate_cells(estimate, say),
                shown(group.starts[address], say, DIGITS),
            ]
            for address, estimate in group.estimates.items()
        ]
        rows += [[label, *estimate_cells(value, say), ""] for _, label, value in _spread(result, group, say)]
        headers = [say("Item"), *estimate_headers(result.confidence, say), say("Before the fit")]
        note = groups_note(GROUPS_IN_DETAIL, result.groups, say) if group is groups[0] else ""
        yield Table(headers, rows, "tnnnn", group.name, note)
        ranges: list[Row] = [
            [label_cell(plan.items[key], say), span(*ends, "", say)] for key, ends in group.ranges.items()
        ]
        yield Table([say("Variable"), say("Tested range")], ranges, "tn")


def _residuals(result: Calibration, say: Words) -> Table:
    table, note = result.residuals(), ""
    if len(table) > LISTED_ROWS:
        note = say(
            "Of {} rows, the {} farthest from their prediction are listed.", len(table), LISTED_OF_MANY
        )
        table = table.loc[table["residual"].abs().nlargest(LISTED_OF_MANY).index]
    rows = [
        [
            str(row["row"]),
            str(row["group"]) if result.by else "",
            shown(row["life"], say, 12),
            shown(row["predicted"], say, DIGITS),
            f"{row['residual']:+.3f}",
            "" if row["failed"] else say("still running"),
        ]
        for row in table.to_dict("records")
    ]
    lives = [headed(say("Observed life"), result.unit, say), headed(say("Predicted life"), result.unit, say)]
    headers = [say("Row"), say("Group"), *lives, say("ln(observed / predicted)"), say("Note")]
    return Table(headers, rows, "ttnnnt", note=note)


def _readings(plan: Plan, explanations: Sequence[Explanation], say: Words) -> dict[str, str]:
    met = {text for tree in explanations for step in tree.walk() for text in step.readings}
    texts = {name: worded(spec["text"], say.lang) for name, spec in plan.document["readings"].items()}
    return {name: text for name, text in texts.items() if text in met}


def _tree(group: CalibrationGroup, explanation: Explanation, trees: TreeBuilder, say: Words) -> Tree:
    def marked(tree: Explanation) -> Explanation:
        if tree.address in group.estimates:
            return replace(tree, origin="fitted", source="", reason="")
        return replace(tree, children=tuple(map(marked, tree.children)))

    trees.start_afresh()
    note = say(
        "The predicted life of row {}, with the fitted values and no margin.",
        group.residuals()["row"].iloc[0],
    )
    return Tree([trees.add(marked(explanation))], group.name, note, open_levels=1)
