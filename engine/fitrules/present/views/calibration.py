"""A ruleset's coefficients fitted to test results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fitrules.analysis.lifedata.calibration_result import Calibration
from fitrules.analysis.lifedata.findings import METHODS, CalibrationGroup, data_source
from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.analysis.lifedata.roles import coefficient
from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.language import Message, Translated
from fitrules.core.cases.address import Address, parse_address
from fitrules.core.results.basis import Assumption
from fitrules.core.results.explanation import Explanation
from fitrules.core.rules.plan import Plan
from fitrules.present import charts
from fitrules.present.document import (
    Block,
    Chart,
    Document,
    Headline,
    Named,
    Paragraph,
    Section,
    Table,
    Tree,
    run,
)
from fitrules.present.parts.assumptions import (
    assumptions_section,
    closing,
    default_tables,
    readings_table,
    ruleset_line,
    settings_table,
)
from fitrules.present.parts.cells import LISTED_ROWS, TYPED_DIGITS
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.life_tests import (
    DIGITS,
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
from fitrules.present.parts.report import pinned, report_of
from fitrules.present.parts.tables_read import read_in_brief, read_in_full
from fitrules.present.parts.tree import TreeBuilder
from fitrules.present.phrases import caveats, headed, number, of, rounded, shown, unit_name

_LISTED = 15


def summary(result: Calibration, overlays: Sequence[Path] = ()) -> Document:
    """`overlays` are the folders to which it was written."""
    blocks: list[Block] = [Paragraph(Message("view.calibration-by", method=METHODS[result.method]))]
    for group in result.groups:
        blocks += [
            _estimates(result, group),
            _residuals(group, _LISTED),
            _ranges(plan_of(result.ruleset), group),
        ]
    blocks += closing(
        result.defaults, result.caps, [_meaning(result), *method_notes(result), *caveats(result)]
    )
    blocks.append(
        Table((), [[str(folder)] for folder in overlays], "c", Message("view.draft-overlays-written"))
    )
    return Document([*blocks, *read_in_brief(result.tables_read), ruleset_line(identity_of(result.ruleset))])


def sheets(result: Calibration, lang: str) -> Sheets:
    return {"estimates": result.table(), "residuals": result.residuals()}


def plot(result: Calibration, lang: str) -> Any:
    return charts.prediction_plot(result, lang=lang)


def _meaning(result: Calibration) -> str:
    return Message("view.estimates-mean", fitted=result.fitted_probability, wanted=result.failure_probability)


def _estimates(result: Calibration, group: CalibrationGroup) -> Table:
    plan, rows = plan_of(result.ruleset), []
    for address, estimate in group.estimates.items():
        (label, unit), symbol = (
            _about(plan, address),
            coefficient(plan, address).field.limits.get("symbol", ""),
        )
        start = shown(group.starts[address], DIGITS)
        rows.append([Named(label, address), symbol, *estimate_cells(estimate), start, unit_name(unit)])
    scatter = (
        Message("view.weibull-shape") if result.method == "weibull" else Message("view.scatter-of-ln-life")
    )
    margin = Message("view.margin", share=result.failure_probability)
    for label, estimate in ((scatter, group.scatter), (margin, group.margin)):
        rows.append([label, "", *estimate_cells(estimate), "", ""])
    lower = Message("life.lower-margin", confidence=(100 + result.confidence) / 2)
    rows.append([lower, "", number(group.lower_margin, DIGITS), "", "", "", ""])
    if result.method != "weibull" and group.shape:
        rows.append([Message("view.weibull-shape"), "", number(group.shape, DIGITS), "", "", "", ""])
    return Table(
        ["", "", *estimate_headers(result.confidence), Message("view.start"), ""],
        rows,
        "ktnnnnt",
        group_title(group),
    )


def _ranges(plan: Plan, group: CalibrationGroup) -> Table:
    rows = []
    for key, (low, high) in group.ranges.items():
        item, ends = plan.items[key], Message("view.from-to", low=number(low), high=number(high))
        rows.append(
            [Named(item.label(), item.name), ends if high > low else number(low), unit_name(item.unit)]
        )
    return Table((), rows, "ktt", Message("view.tested-ranges"))


def _residuals(group: CalibrationGroup, most: int, owner: str = "") -> Table:
    table = group.residuals()
    # A unit that still runs is a surprise only if it has outlasted its prediction.
    surprise = table["residual"].abs().where(table["failed"], table["residual"].clip(lower=0))
    rows = [
        [
            str(row["row"]),
            number(row["life"]),
            rounded(row["predicted"], 4),
            f"{row['residual']:+.3f}",
            "" if row["failed"] else Message("view.still-running-lower"),
        ]
        for row in table.loc[surprise.nlargest(most).index].sort_index().to_dict("records")
    ]
    title = (
        Message("view.largest-residuals", listed=most, count=len(table))
        if len(table) > most
        else Message("view.residuals")
    )
    headers = [
        Message("view.row-lower"),
        Message("view.life-lower"),
        Message("view.predicted"),
        Message("view.ln-life-predicted"),
        "",
    ]
    return Table(headers, rows, "nnnnt", of(owner, title))


def report(result: Calibration, command: Sequence[str]) -> Document:
    model = LifeModel(result.ruleset)
    plan, groups, trees = model.plan, result.groups[:GROUPS_IN_DETAIL], TreeBuilder()
    plot_title = Message("view.predicted-against-observed-life")
    explanations = [result.explain(group.name) for group in groups]
    assumed = [
        *default_tables(plan, _unplaced(result.defaults), _unplaced(result.caps)),
        readings_table(plan, _readings(plan, explanations)),
    ]
    fixed = [
        (at, headed(*_about(plan, at)), Named(shown(value, TYPED_DIGITS)))
        for at, value in result.fixed.items()
    ]
    conditions = model.conditions | model.common
    return report_of(
        command,
        kind=Message("view.calibration-report"),
        title=Translated(plan.document["title"]),
        headlines=[_headline(result, plan, group) for group in groups[:GROUPS_IN_HEADLINE]],
        notes=[
            groups_note(GROUPS_IN_HEADLINE, result.groups),
            run(Message("view.calibration-by", method=METHODS[result.method]), Message("view.full-stop")),
            _meaning(result),
            *method_notes(result),
            *caveats(result),
        ],
        sections=[
            Section("plot", plot_title, [Chart(partial(plot, result), plot_title)]),
            Section(
                "estimates",
                Message("view.estimates"),
                [
                    Paragraph(groups_note(GROUPS_IN_DETAIL, result.groups)),
                    *(
                        table
                        for group in groups
                        for table in (_estimates(result, group), _ranges(plan, group))
                    ),
                ],
            ),
            Section(
                "residuals",
                Message("view.residuals"),
                [_residuals(group, LISTED_ROWS, group.name) for group in groups],
            ),
            Section(
                "inputs",
                Message("view.inputs"),
                [
                    settings_table(fixed),
                    *read_in_full(result.tables_read),
                    *data_tables(result.data(), result.unit, conditions),
                ],
            ),
            assumptions_section(result.warnings, assumed),
            trees.section(*[_tree(*pair, trees) for pair in zip(groups, explanations, strict=True)]),
        ],
        rulesets=[pinned(result.ruleset)],
        files=dict([data_source(result)]),
        warnings=result.warnings,
    )


def _unplaced(entries: Sequence[Assumption]) -> list[Assumption]:
    """The rows that the fit evaluated are not numbered as those of the file."""
    return [replace(entry, where=()) for entry in entries]


def _about(plan: Plan, address: str) -> tuple[str, str]:
    """The label and the unit of an item or of a table's cell."""
    target = parse_address(plan, address)
    if isinstance(target, Address):
        return target.item.label(), target.item.unit
    column = plan.tables[target.table].spec["columns"][target.column]
    key = plan.tables[target.table].keys[target.code]
    return run(Translated(column["label"]), f" [{key}]"), column.get("unit", "")


def _headline(result: Calibration, plan: Plan, group: CalibrationGroup) -> Headline:
    metrics = []
    for address, estimate in group.estimates.items():
        label, unit = _about(plan, address)
        metrics.append(estimate_metric(address, label, estimate, unit, result.confidence))
    metrics.append(
        estimate_metric(
            "margin",
            Message("view.margin-factor", share=result.failure_probability),
            group.margin,
            "",
            result.confidence,
        )
    )
    return Headline(metrics, group_title(group))


def _readings(plan: Plan, explanations: Sequence[Explanation]) -> dict[str, str]:
    met = {text for tree in explanations for step in tree.walk() for text in step.readings}
    texts = {name: Translated(spec["text"]) for name, spec in plan.document["readings"].items()}
    return {name: text for name, text in texts.items() if text in met}


def _tree(group: CalibrationGroup, explanation: Explanation, trees: TreeBuilder) -> Tree:
    def marked(tree: Explanation) -> Explanation:
        if tree.address in group.estimates:
            return replace(tree, origin="fitted", source="", reason="")
        return replace(tree, children=tuple(map(marked, tree.children)))

    trees.start_afresh()
    note = Message("view.predicted-for-row", row=group.residuals()["row"].iloc[0])
    return Tree([trees.add(marked(explanation))], group.name, note, open_levels=1)
