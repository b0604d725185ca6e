"""A ruleset in brief or in full, or a selection from it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fitrules.authoring.reference.catalogue import INDEX, Entry, Selection
from fitrules.authoring.reference.excerpt import Excerpt
from fitrules.authoring.reference.remarks import remark
from fitrules.base.language import Message, Translated
from fitrules.core.rules.folder import SECTIONS
from fitrules.present.document import Block, Code, Document, Paragraph, Section, Table, apart, run
from fitrules.present.parts.entries import (
    Describer,
    Fact,
    exact,
    facts,
    grid,
    grouped_changes,
    link,
    signature,
)
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import clause, headed, of, status, unit_name

ORDER = tuple(dict.fromkeys(("entities", "inputs", "parameters", "tables", *SECTIONS)))
MOST_IN_BRIEF = 25
MOST_PATHS = 3
"""A change with more paths than this is listed by the entries that it touches."""


_ROWS_SHOWN = 100
SECTION_TITLES = {
    "entities": Message("view.entities"),
    "inputs": Message("view.inputs"),
    "parameters": Message("view.parameters"),
    "tables": Message("view.tables"),
    "functions": Message("audit.functions"),
    "rules": Message("view.rules"),
    "checks": Message("view.checks"),
    "validity": Message("view.validity"),
    "breakdowns": Message("view.breakdowns"),
    "caveats": Message("view.caveats"),
    "readings": Message("view.readings"),
    "examples": Message("view.examples"),
}


def summary(found: Excerpt) -> Document:
    """What a ruleset gives and asks for. Its parameters and formulas appear too if they are few."""
    catalogue, describe = found.catalogue, Describer(found.catalogue, found.rows or _ROWS_SHOWN)
    if found.name is not None:
        return Document(_selected(describe, found.selection))
    blocks: list[Block] = [*_all_inputs(describe)]
    for section in ("parameters", "functions", "rules", "validity"):
        if len(entries := catalogue.section(section)) <= MOST_IN_BRIEF:
            blocks.append(Section("", SECTION_TITLES[section], [_summary(describe, entries)]))
    counts = {section: len(catalogue.section(section)) for section in ORDER} | {INDEX: len(catalogue.index)}
    contents = apart(run(Code(section), f" ({count})") for section, count in counts.items() if count)
    advice = Message("view.add-name-clause-one")
    return _with_front(
        found,
        [
            *blocks,
            _changes(describe),
            Section("", Message("view.contents"), [Paragraph(advice), Paragraph(contents)]),
        ],
    )


def reference(found: Excerpt) -> Document:
    if found.name is not None:
        return summary(found)
    catalogue, describe = found.catalogue, Describer(found.catalogue, found.rows or _ROWS_SHOWN)
    sections = [section for section in ORDER if catalogue.section(section)]
    roles = ([Code(role), describe.item(key)] for role, key in catalogue.plan.document["roles"].items())
    contents = Paragraph(
        apart(Code(section, section) for section in (*sections, INDEX)), Message("view.contents")
    )
    blocks: list[Block] = [
        grid((Message("view.name"), Message("view.value")), roles, Message("view.roles")),
        _changes(describe),
        contents,
    ]
    for section in sections:
        entries = catalogue.section(section)
        brief = _summary(describe, entries if section == "parameters" else [])
        blocks.append(
            Section(
                section, SECTION_TITLES[section], [brief, *(_in_full(describe, entry) for entry in entries)]
            )
        )
    return _with_front(found, [*blocks, _index(describe)])


def sheets(found: Excerpt, lang: str) -> Sheets:
    """The rows of one table, the index of clauses, or else a list of the entries."""
    catalogue, chosen = found.catalogue, found.selection
    if chosen.section == INDEX:
        cited = [(name, path) for name, paths in catalogue.index.items() for path in paths]
        return {"reference": frame(cited, ["clause", "path"])}
    if not chosen.section and [entry.section for entry in chosen.entries] == ["tables"]:
        rows = catalogue.rows(chosen.entries[0].name, chosen.row)[: found.rows]
        return {"reference": frame({**row, "aliases": exact(row.get("aliases") or None)} for row in rows)}
    fields = ("symbol", "unit", "value", "formula", "source")
    listed = (
        [one.section, one.name, one.title, *(exact(one.spec.get(name)) for name in fields)]
        for one in chosen.entries
    )
    return {"reference": frame(listed, ["section", "name", "label", *fields], lang)}


def _selected(describe: Describer, selection: Selection) -> list[Block]:
    title = clause(selection.clause) or SECTION_TITLES.get(selection.section, "")
    if selection.section == INDEX:
        return [_index(describe)]
    if not selection.entries:
        return [Paragraph(Message("view.none-sentence"), title)]
    if selection.section == "inputs":
        return [*_all_inputs(describe)]
    if selection.section in ("parameters", "tables"):
        return [Section("", title, [_summary(describe, selection.entries)])]
    entries = selection.entries if title else _with_choices(describe, selection.entries)
    return [Section("", title, [_in_full(describe, entry, selection.row) for entry in entries])]


def _in_full(describe: Describer, entry: Entry, row: int | None = None) -> Section:
    return describe.section(
        entry, row, *([_inputs(describe, entry.name)] if entry.section == "entities" else [])
    )


def _with_front(found: Excerpt, blocks: Sequence[Block]) -> Document:
    plan, identity = found.catalogue.plan, found.ruleset
    document = plan.document
    state = apart([status(identity), Message("view.abstract") if document.get("abstract") else ""])
    about: list[Fact] = [
        (Message("view.ruleset"), headed(Code(str(identity)), state)),
        (Message("view.hash"), Code(identity.hash)),
        (Message("view.extends"), apart(Code(layer.ref) for layer in reversed(plan.definition.layers[:-1]))),
    ]
    for source in document.get("sources", ()):
        about.append(
            (
                Message("view.publication"),
                apart((remark(exact(source.get(f))) for f in ("title", "publisher", "year", "note")), "; "),
            )
        )
    about += [(Message("view.note"), caveat.title) for caveat in found.catalogue.section("caveats")]
    outputs = ((plan.items[output["name"]], output.get("when", "")) for output in document["outputs"])
    rows = ([link(item.path), item.label(), unit_name(item.unit), Code(when)] for item, when in outputs)
    table = grid(
        (Message("view.name"), Message("view.meaning"), Message("view.unit"), Message("view.when")),
        rows,
        Message("view.outputs"),
    )
    front = Paragraph(Translated(document.get("description")))
    return Document([front, facts(about), table, *blocks], Translated(document["title"]))


def _all_inputs(describe: Describer) -> Iterator[Table]:
    for entity in (None, *describe.catalogue.plan.entities.names):
        title = of(Message("view.inputs"), Code(entity) if entity else Message("view.the-whole-case"))
        yield replace(_inputs(describe, entity), title=title)


def _changes(describe: Describer) -> Section:
    blocks: list[Block] = []
    for (layer, reason), paths in grouped_changes(describe.catalogue.changes()).items():
        entries = {path: "/".join(path.split("/")[:2]) for path in paths}
        if len(paths) > MOST_PATHS:
            entries = {entry: entry for entry in entries.values()}
        touched = apart(Code(path, entry) for path, entry in entries.items())
        blocks += [Paragraph(of(Code(layer), remark(reason))), facts([(Message("view.path"), touched)])]
    return Section("", Message("view.changes"), blocks)


def _index(describe: Describer) -> Section:
    rows = ([clause(name), apart(map(link, paths))] for name, paths in describe.catalogue.index.items())
    return Section(
        INDEX, Message("view.clauses"), [grid((Message("view.clause"), Message("view.cited-by")), rows)]
    )


def _with_choices(describe: Describer, entries: list[Entry]) -> list[Entry]:
    """Whoever looks up an input wants to see what its choices mean."""
    known = describe.catalogue.entries
    choices = (f"tables/{name}" for entry in entries if isinstance(name := entry.spec.get("choices"), str))
    paths = dict.fromkeys([*(entry.path for entry in entries), *choices])
    return [known[path] for path in paths if path in known]


def _inputs(describe: Describer, entity: str | None) -> Table:
    def row(entry: Entry) -> list[str]:
        spec = entry.spec
        default = spec.get("default") if entry.section == "inputs" else None
        derived = entry.section == "rules" or "fallback" in spec
        return [
            Code(describe.catalogue.plan.items[entry.name].name, entry.path),
            entry.title,
            describe.unit(entry),
            apart([Message("view.calculated") if derived else "", exact(default)]),
            describe.allowed(entry),
        ]

    return grid(
        (
            Message("view.name"),
            Message("view.meaning"),
            Message("view.unit"),
            Message("view.default"),
            Message("view.values"),
        ),
        map(row, describe.catalogue.givable(entity)),
    )


def _summary(describe: Describer, entries: list[Entry]) -> Table:
    def row(entry: Entry) -> list[str]:
        spec = entry.spec
        return [
            Code(signature(entry), entry.path),
            exact(spec.get("value")),
            describe.validity(entry.name) if entry.section == "validity" else "",
            describe.unit(entry),
            entry.title,
            exact(len(spec["rows"])) if "rows" in spec else "",
            clause(spec.get("source", "")),
            apart((text for _, text in describe.formulas(spec)), "; "),
        ]

    headers = (
        Message("view.name"),
        Message("view.value"),
        Message("view.valid-for"),
        Message("view.unit"),
        Message("view.meaning"),
        Message("view.rows"),
        Message("view.source"),
        Message("view.formula"),
    )
    return grid(headers, map(row, entries))
