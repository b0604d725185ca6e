"""The report of what changed between two rulesets, and of what that does to a case."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from fitrules.api.ruleset import identity_of, plan_of
from fitrules.authoring.audit.records import Change, Difference, Impact, OutputChange, rulesets_of
from fitrules.core.results.result import Result, evaluation_of
from fitrules.present.charts.failure_rate import effects_chart
from fitrules.present.charts.figure import inline_svg
from fitrules.present.difference import TITLES, impact_blocks, summary, value_text
from fitrules.present.reports.assumptions import assumed_by, assumptions_section, first_rows_note
from fitrules.present.reports.evaluation import LISTED_SHARES, case_trees, files_of, listings_of
from fitrules.present.reports.inputs import input_tables
from fitrules.present.reports.page import (
    Block,
    Cell,
    Chart,
    Headline,
    Metric,
    Node,
    Page,
    Row,
    Section,
    Source,
    Table,
    Tree,
)
from fitrules.present.reports.tree import MOST_STEPS, TreeBuilder
from fitrules.present.reports.values import (
    LISTED_OF_MANY,
    LISTED_ROWS,
    headed,
    metric,
    shown,
    with_power,
    with_unit,
)
from fitrules.present.reports.wording import Words

_OUTPUTS_IN_HEADLINE = 3
_MOST_TRACED_OUTPUTS = 40


def difference_page(found: Difference, say: Words) -> Page:
    impact = found.impact
    both = [(say("Old ruleset"), impact.before), (say("New ruleset"), impact.after)] if impact else []
    sides = [(name, result) for name, result in both if result]
    caveats = sides[-1][1].caveats(say.lang).values() if sides else ()
    return Page(
        kind=say("Ruleset comparison"),
        title=f"{found.old} → {found.new}",
        headlines=[Headline([*_metrics(found, say)])],
        notes=[summary(found, say.lang), *caveats],
        alerts=[say("{}: ", name) + say("the case is refused.") for name, result in both if result is None],
        sections=[
            Section("impact", say("Effect on the case"), [*_impact(found, impact, say)] if impact else []),
            Section("changes", say("Changes"), [*_change_tables(found.changes, say)]),
            Section("inputs", say("Inputs"), _inputs(sides[-1][1], say) if sides else []),
            assumptions_section(found.warnings, [*_assumed(sides, say)], say),
            _calculation(found, sides, say),
        ],
        rulesets=[Source(identity_of(ruleset), plan_of(ruleset)) for ruleset in rulesets_of(found)],
        files=files_of(sides[-1][1]) if sides else {},
        warnings=found.warnings,
        lists_changes=True,
    )


def _totals(impact: Impact | None) -> list[OutputChange]:
    return [output for output in impact.outputs if output.headline] if impact else []


def _metrics(found: Difference, say: Words) -> Iterator[Metric]:
    for output in _totals(found.impact)[:_OUTPUTS_IN_HEADLINE]:
        before = with_unit(with_power(shown(output.before, say)), output.unit, say) or "–"
        note = say("Before: {}", before)
        if output.ratio is not None:
            note += say("; ") + say("change {:+.4g} %", 100 * (output.ratio - 1))
        label = output.label(say.lang) + (f" ({output.address})" if "[" in output.address else "")
        if output.after is None:
            yield Metric(output.address, label, None, "–", note=note)
        else:
            yield metric(output.address, label, output.after, output.unit, say, note=note)
    numbers = sum(change.kind == "numbers" for change in found.changes)
    note = say("{} can alter numbers", numbers)
    yield metric("changes", say("Changes"), len(found.changes), "", say, note=note)


def _impact(found: Difference, impact: Impact, say: Words) -> Iterator[Block]:
    if moved := next((output for output in _totals(impact) if output.difference), None):
        yield _effects(found, impact, moved, say)
    labels = {change.path: change.label(say.lang) for change in found.changes}
    labels |= {output.address: output.label(say.lang) for output in impact.outputs}
    for block in impact_blocks(impact, say.lang, LISTED_OF_MANY):
        rows = [
            [Cell(labels[row[0]], row[0]) if row[0] in labels else row[0], *row[1:]] for row in block.rows
        ]
        align = block.align.replace("<", "t").replace(">", "n").ljust(len(block.headers), "t")
        yield Table(block.headers, rows, align, block.title, block.note)


def _effects(found: Difference, impact: Impact, output: OutputChange, say: Words) -> Chart:
    labels = {change.path: change.label(say.lang) for change in found.changes}
    bars = [
        (_bar_name(effect.path, labels.get(effect.path, "")), effect.differences[output.address])
        for effect in impact.effects
        if output.address in effect.differences
    ]
    bars.sort(key=lambda bar: -abs(bar[1]))
    if rest := bars[LISTED_SHARES:]:
        bars[LISTED_SHARES:] = [(say("The other {}", len(rest)), sum(amount for _, amount in rest))]
    if remainder := impact.remainder.get(output.address):
        bars.append((say("Changes acting together"), remainder))
    bars.append((say("Total"), output.difference or 0.0))
    title = say("What moves the result")
    axis = say("Change in: {}", headed(output.label(say.lang), output.unit, say))
    return Chart(inline_svg(effects_chart(bars, axis)), title, title)


def _bar_name(path: str, label: str) -> str:
    """The cells of one column share a label, so they need their row's key."""
    steps = path.split("/")
    if label and steps[0] == "tables" and steps[2:3] == ["rows"] and steps[3:]:
        return f"{steps[3]}: {label.rpartition(': ')[2]}"
    return label or path


def _change_tables(changes: Sequence[Change], say: Words) -> Iterator[Table]:
    """Changes that share their reason and their reach stand together, under both."""
    headers = [say("Item"), say("Old"), say("New"), say("Unit")]
    has_reasons = any(change.reason for change in changes)
    for kind, heading in TITLES.items():
        of_kind = [change for change in changes if change.kind == kind]
        title, cut = say(heading), first_rows_note(LISTED_ROWS, len(of_kind), say)
        for (reason, reaches), group in groupby(of_kind[:LISTED_ROWS], lambda one: (one.reason, one.reaches)):
            rows: list[Row] = [
                [
                    Cell(one.label(say.lang), one.path),
                    value_text(one.old),
                    value_text(one.new),
                    say.unit(one.unit),
                ]
                for one in group
            ]
            reach = (
                say("Outputs within reach: {}", ", ".join(reaches) or say("none"))
                if kind == "numbers"
                else ""
            )
            why = say("Reason: {}", reason) if reason else say("No reason is recorded.") * has_reasons
            note = "\n".join(filter(None, [cut, why, reach]))
            yield Table(headers, rows, "tvvw", title, note)
            title = cut = ""


def _assumed(sides: Sequence[tuple[str, Result]], say: Words) -> Iterator[Table]:
    """A table that is the same under both rulesets stands once."""
    for tables in zip(*(assumed_by(result, say) for _, result in sides), strict=True):
        if tables[1:] == tables[:1]:
            yield tables[0]
        else:
            for (name, _), table in zip(sides, tables, strict=True):
                yield replace(table, title=say("{}: ", name) + table.title)


def _inputs(result: Result, say: Words) -> list[Table]:
    return input_tables(evaluation_of(result), listings_of(result, say), say)


def _calculation(found: Difference, sides: Sequence[tuple[str, Result]], say: Words) -> Section:
    builders, trees = [TreeBuilder(say, MOST_STEPS // 2, name=f"side{at}") for at in range(2)], []
    for builder, (name, result) in zip(builders, sides, strict=False):
        roots = [root for tree in case_trees(result, builder, say) for root in tree.roots]
        trees.append(Tree(roots, name, open_levels=0))
    reached: dict[str, list[Node]] = {}
    for change in found.changes:
        for key in change.reaches:
            reached.setdefault(key, []).append(Node(change.label(say.lang), address=change.path))
    items = plan_of(rulesets_of(found)[0]).items | plan_of(rulesets_of(found)[1]).items
    outputs = [
        Node(
            items[key].label(say.lang),
            address=key,
            how=say("changes: {}", len(nodes)),
            remarks=[*filter(None, [first_rows_note(LISTED_OF_MANY, len(nodes), say)])],
            children=nodes[:LISTED_OF_MANY],
        )
        for key, nodes in list(reached.items())[:_MOST_TRACED_OUTPUTS]
    ]
    note = first_rows_note(len(outputs), len(reached), say)
    trees.append(Tree(outputs, say("The changes that can reach each output"), note, open_levels=0))
    return max(builders, key=lambda builder: builder.was_cut).section(*trees)
