"""What changed between two rulesets, and what that does to a case."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, permutations

from fitrules.api.ruleset import plan_of
from fitrules.authoring.audit.findings import Change, Difference, Impact, OutputChange, frames, rulesets_of
from fitrules.authoring.reference.remarks import remark
from fitrules.base.errors import in_full
from fitrules.base.language import Joined, Message, Translated, worded
from fitrules.core.results.result import Result, evaluation_of
from fitrules.present import charts
from fitrules.present.document import (
    Block,
    Chart,
    Code,
    Document,
    Headline,
    Metric,
    Named,
    Node,
    Paragraph,
    Section,
    Table,
    Tree,
    apart,
    run,
)
from fitrules.present.parts.assumptions import assumptions_section, first_rows_note
from fitrules.present.parts.case import case_assumptions, case_trees, files_of, listings_of
from fitrules.present.parts.cells import LISTED_OF_MANY, LISTED_ROWS, metric
from fitrules.present.parts.changes import ABSENT, impact_tables, lines_of, more_note, value_text
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.inputs import input_tables
from fitrules.present.parts.report import pinned, report_of
from fitrules.present.parts.shares import LISTED_SHARES
from fitrules.present.parts.tables_read import read_in_brief, read_in_full
from fitrules.present.parts.tree import MOST_STEPS, TreeBuilder
from fitrules.present.phrases import caveats, clause, headed, of, shown, status, unit_name, with_unit

_TITLES = {
    "calculation": Message("view.changes-can-alter-numbers"),
    "reading": Message("audit.changes-to-reading"),
    "meaning": Message("audit.changes-to-meaning"),
    "checks": Message("view.changes-what-accepted-warned"),
    "notation": Message("audit.changes-to-notation"),
    "words": Message("view.changes-labels-notes"),
    "examples": Message("view.changes-to-examples"),
}
_MOST_CHANGES = 1000
_SHORT_VALUE = 24
_OUTPUTS_IN_HEADLINE = 3
_MOST_TRACED_OUTPUTS = 40


def summary(found: Difference) -> Document:
    blocks: list[Block] = [_identities(found)]
    paths = {change.path for change in found.changes}
    for aspect, title in _TITLES.items():
        changes = [change for change in found.changes if change.aspect == aspect]
        # What only respells or translates is named, and the long forms show it.
        named = [c for c in changes[:_MOST_CHANGES] if aspect == "notation" or _is_translation(c)]
        spelt = [c for c in changes[:_MOST_CHANGES] if aspect != "notation" and not _is_translation(c)]
        lines: list[Block] = [Section("", "", [*_group_blocks(group, paths)]) for group in _groups(spelt)]
        lines.append(Paragraph(apart(change.path for change in named)))
        blocks.append(Section(aspect, title, [*lines, Paragraph(more_note(len(changes), _MOST_CHANGES))]))
    blocks += [*impact_tables(found, LISTED_OF_MANY), *read_in_brief(found.tables_read)]
    return Document([*blocks, Paragraph(_verdict(found))])


def _is_translation(change: Change) -> bool:
    return change.aspect == "words" and change.action == "added" and change.path.endswith(("/zh", "/note_zh"))


def reference(found: Difference) -> Document:
    headers = [
        Message("view.place"),
        Message("view.item"),
        Message("view.old"),
        Message("view.new"),
        Message("view.unit"),
        Message("view.reaches"),
        Message("view.reason"),
    ]
    blocks: list[Block] = [_identities(found), Paragraph(_verdict(found))]
    for aspect, title in _TITLES.items():
        rows = [
            [
                Code(one.path),
                one._label,
                *(ABSENT if side is None else Code(value_text(side)) for side in (one.old, one.new)),
                unit_name(one.unit),
                _reach(one),
                remark(one.reason),
            ]
            for one in found.changes
            if one.aspect == aspect
        ]
        blocks.append(Table(headers, rows, "ctvvwtt", title))
    warnings = (Paragraph(in_full(notice)) for notice in found.warnings)
    return Document([*blocks, *impact_tables(found, None), *warnings], f"{found.old} → {found.new}")


def sheets(found: Difference, lang: str) -> Sheets:
    return frames(found, lang)


def _verdict(found: Difference) -> str:
    total, numbers = len(found.changes), sum(change.kind == "numbers" for change in found.changes)
    if total:
        return Message("view.changes-counted", total=total, numbers=numbers or Message("view.none"))
    return (
        Message("view.no-changes")
        if found.old.hash == found.new.hash
        else Message("view.no-changes-content-only")
    )


def _identities(found: Difference) -> Table:
    sides = (Message("view.old"), found.old), (Message("view.new"), found.new)
    return Table((), [[side, Code(str(one)), status(one), Code(one.hash)] for side, one in sides], "wtwh")


def _reach(change: Change) -> str:
    if change.path == "format_version":
        return change._label
    return ", ".join(change.reaches) or (Message("view.no-output") if change.aspect == "calculation" else "")


def _groups(changes: Sequence[Change]) -> Iterator[list[Change]]:
    """Changes that share their reason and their reach, which then stand once."""
    return (list(group) for _, group in groupby(changes, lambda one: (one.reason, one.reaches, one.base)))


def _narrowed(change: Change) -> Change:
    """Of aliases, only those that go and those that come."""
    if not (change.path.endswith("aliases") and change.old and change.new) or set(change.old) == set(
        change.new
    ):
        return change
    gone, come = (
        [a for a in ours if a not in theirs] for ours, theirs in permutations((change.old, change.new))
    )
    return replace(change, old=gone or None, new=come or None)


def _for_its_reader(change: Change, paths: set[str]) -> Change:
    """In Chinese, a clause is translated, and the English of a text that changed in both is left out."""

    def spared(text: str) -> str:
        return Translated({"en": text, "zh": worded(Message("view.english-text"), "zh")})

    if change.path.endswith("/en") and change.path.removesuffix("en") + "zh" in paths:
        shown_as: Callable[[str], str] = spared
    elif change.path.endswith("/source"):
        shown_as = clause
    else:
        return change
    old, new = (shown_as(side) if isinstance(side, str) else side for side in (change.old, change.new))
    return replace(change, old=old, new=new)


def _group_blocks(changes: list[Change], paths: set[str]) -> Iterator[Block]:
    changes = [_for_its_reader(_narrowed(change), paths) for change in changes]

    def is_short(change: Change) -> bool:
        return not change.path.endswith("aliases") and all(
            len(text) <= _SHORT_VALUE and "\n" not in text
            for text in map(value_text, (change.old, change.new))
        )

    for short, alike in groupby(changes, is_short):
        if short:
            yield Table(
                (),
                [[c.path, value_text(c.old), "→", value_text(c.new), unit_name(c.unit)] for c in alike],
                "cnttt",
            )
            continue
        for change in alike:
            sides = [
                (sign, value_text(value))
                for sign, value in (("-", change.old), ("+", change.new))
                if value is not None
            ]
            lines = (run(f"  {sign} ", line) for sign, text in sides for line in lines_of(text))
            yield Paragraph(apart([change.path, *lines], "\n"), is_code=True)
    for word, text in (
        (Message("view.reaches"), _reach(changes[0])),
        (Message("audit.from-base"), changes[0].base),
        (Message("view.reason"), remark(changes[0].reason)),
    ):
        yield Paragraph(text and run("  ", of(word, text)))


def _change_tables(changes: Sequence[Change]) -> Iterator[Table]:
    headers = [Message("view.item"), Message("view.old"), Message("view.new"), Message("view.unit")]
    no_reason = Message("view.no-reason-is-recorded") if any(change.reason for change in changes) else ""
    for aspect, heading in _TITLES.items():
        alike = [change for change in changes if change.aspect == aspect]
        title, cut = run(heading), first_rows_note(LISTED_ROWS, len(alike))
        for group in _groups(alike[:LISTED_ROWS]):
            rows = [
                [Named(one._label, one.path), value_text(one.old), value_text(one.new), unit_name(one.unit)]
                for one in group
            ]
            why = of(Message("view.reason"), remark(group[0].reason)) if group[0].reason else no_reason
            reach = _reach(group[0]) and Message("view.within-reach", outputs=_reach(group[0]))
            yield Table(headers, rows, "tvvw", title, apart([cut, why, reach], "\n"))
            title = cut = ""


def report(found: Difference, command: Sequence[str]) -> Document:
    impact = found.impact
    both = (
        [(Message("view.old-ruleset"), impact.before), (Message("view.new-ruleset"), impact.after)]
        if impact
        else []
    )
    sides = [(name, result) for name, result in both if result]
    moved = [output for output in _totals(impact) if output.difference]
    return report_of(
        command,
        kind=Message("view.ruleset-comparison"),
        title=f"{found.old} → {found.new}",
        headlines=[Headline([*_metrics(found)])],
        notes=[_verdict(found), *(caveats(sides[-1][1]) if sides else ())],
        alerts=[of(name, Message("view.the-case-is-refused")) for name, result in both if result is None],
        sections=[
            Section(
                "impact",
                Message("view.effect-on-the-case"),
                [
                    *(_effects(found, impact, output) for output in moved[:1] if impact),
                    *impact_tables(found, LISTED_OF_MANY),
                ],
            ),
            Section("changes", Message("view.changes"), [*_change_tables(found.changes)]),
            Section(
                "inputs",
                Message("view.inputs"),
                [
                    *read_in_full(found.tables_read),
                    *(
                        table
                        for _, last in sides[-1:]
                        for table in input_tables(evaluation_of(last), listings_of(last))
                    ),
                ],
            ),
            assumptions_section(found.warnings, [*_assumed(sides)]),
            _calculation(found, sides),
        ],
        rulesets=[pinned(ruleset) for ruleset in rulesets_of(found)],
        files=files_of(sides[-1][1]) if sides else {},
        warnings=found.warnings,
        lists_changes=True,
    )


def _totals(impact: Impact | None) -> list[OutputChange]:
    return [output for output in impact.outputs if output.headline] if impact else []


def _metrics(found: Difference) -> Iterator[Metric]:
    for output in _totals(found.impact)[:_OUTPUTS_IN_HEADLINE]:
        before = with_unit(shown(output.before), output.unit) or "–"
        note = of(Message("view.before"), before)
        if output.ratio is not None:
            note = Joined((note, Message("view.change-percent", percent=100 * (output.ratio - 1))), "clauses")
        label = headed(output._label, output.address if "[" in output.address else "")
        if output.after is None:
            yield Metric(output.address, label, None, "–", note=note)
        else:
            yield metric(output.address, label, output.after, output.unit, note=note)
    numbers = sum(change.kind == "numbers" for change in found.changes)
    note = Message("view.count-alter-numbers", count=numbers)
    yield metric("changes", Message("view.changes"), len(found.changes), "", note=note)


def _effects(found: Difference, impact: Impact, output: OutputChange) -> Chart:
    labels = {change.path: change._label for change in found.changes}
    bars = [
        (_bar_name(effect.path, labels.get(effect.path, "")), effect.differences[output.address])
        for effect in impact.effects
        if output.address in effect.differences
    ]
    bars.sort(key=lambda bar: -abs(bar[1]))
    if rest := bars[LISTED_SHARES:]:
        bars[LISTED_SHARES:] = [
            (Message("view.the-other", count=len(rest)), sum(amount for _, amount in rest))
        ]
    if remainder := impact.remainder.get(output.address):
        bars.append((Message("view.changes-acting-together"), remainder))
    bars.append((Message("view.total"), output.difference or 0.0))
    title = Message("view.what-moves-the-result")
    axis = Message("view.change-in", output=headed(output._label, output.unit))
    return Chart(lambda lang: charts.effects_chart(bars, axis, lang), title, title)


def _bar_name(path: str, label: str) -> str:
    """The cells of one column share a label, so they need their row's key."""
    steps = path.split("/")
    if label and steps[0] == "tables" and steps[2:3] == ["rows"] and steps[3:]:
        return of(steps[3], label.parts[-1] if isinstance(label, Joined) else label)
    return label or path


def _assumed(sides: Sequence[tuple[str, Result]]) -> Iterator[Table]:
    """A table that is the same under both rulesets stands once."""
    for tables in zip(*(case_assumptions(result) for _, result in sides), strict=True):
        if tables[1:] == tables[:1]:
            yield tables[0]
        else:
            for (name, _), table in zip(sides, tables, strict=True):
                yield replace(table, title=of(name, table.title))


def _calculation(found: Difference, sides: Sequence[tuple[str, Result]]) -> Section:
    builders, trees = [TreeBuilder(MOST_STEPS // 2, name=f"side{at}") for at in range(2)], []
    for builder, (name, result) in zip(builders, sides, strict=False):
        roots = [root for tree in case_trees(result, builder) for root in tree.roots]
        trees.append(Tree(roots, name, open_levels=0))
    reached: dict[str, list[Node]] = {}
    for change in found.changes:
        for key in change.reaches:
            reached.setdefault(key, []).append(Node(change._label, address=change.path))
    items = plan_of(rulesets_of(found)[0]).items | plan_of(rulesets_of(found)[1]).items
    outputs = [
        Node(
            items[key].label(),
            address=key,
            how=Message("view.count-changes", count=len(nodes)),
            remarks=[*filter(None, [first_rows_note(LISTED_OF_MANY, len(nodes))])],
            children=nodes[:LISTED_OF_MANY],
        )
        for key, nodes in list(reached.items())[:_MOST_TRACED_OUTPUTS]
    ]
    note = first_rows_note(len(outputs), len(reached))
    trees.append(Tree(outputs, Message("view.changes-can-reach-each"), note, open_levels=0))
    return max(builders, key=lambda builder: builder.was_cut).section(*trees)
