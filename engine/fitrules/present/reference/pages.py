"""What `show` prints: a ruleset in brief or in full, or a selection from it."""

from collections.abc import Iterator

from fitrules.authoring.reference.catalogue import INDEX, Entry, Selection
from fitrules.base.language import worded
from fitrules.core.results.records import Identity
from fitrules.core.rules.folder import SECTIONS
from fitrules.present.reference.blocks import Block, Code, Grid, Heading, Paragraph, Text, joined
from fitrules.present.reference.entries import Describer, Fact, exact, grouped, link

ORDER = tuple(dict.fromkeys(("entities", "inputs", "parameters", "tables", *SECTIONS)))
MOST_IN_BRIEF = 25
MOST_PATHS = 3
"""A change with more paths than this is listed by the entries that it touches."""


def overview(describe: Describer, identity: Identity) -> Iterator[Block]:
    """What a ruleset gives and asks for. Its parameters and formulas appear too if they are few."""
    catalogue = describe.catalogue
    yield from _front(describe, identity)
    yield from _all_inputs(describe)
    for section in ("parameters", "rules", "validity"):
        if 0 < len(entries := catalogue.section(section)) <= MOST_IN_BRIEF:
            yield Heading(2, describe.say(section.capitalize()))
            yield _summary(describe, entries)
    yield from _changes(describe)
    counts = {section: len(catalogue.section(section)) for section in ORDER} | {INDEX: len(catalogue.index)}
    yield Heading(2, describe.say("Contents"))
    yield Paragraph(describe.say("Add a name, a clause or one of these sections to see more."))
    yield Paragraph(joined((Code(section), f" ({count})") for section, count in counts.items() if count))


def whole(describe: Describer, identity: Identity) -> Iterator[Block]:
    sections = [section for section in ORDER if describe.catalogue.section(section)]
    yield from _front(describe, identity)
    if roles := describe.catalogue.plan.document["roles"]:
        yield Heading(2, describe.say("Roles"))
        yield describe.grid(
            ("Name", "Value"), ([Code(role), describe.item(key)] for role, key in roles.items())
        )
    yield from _changes(describe)
    yield Heading(2, describe.say("Contents"))
    yield Paragraph(joined(Code(section, section) for section in (*sections, INDEX)))
    for section in sections:
        entries = describe.catalogue.section(section)
        yield Heading(2, describe.say(section.capitalize()), section)
        if section == "parameters":
            yield _summary(describe, entries)
        for entry in entries:
            yield from _in_full(describe, entry)
    yield from _index(describe)


def selected(describe: Describer, selection: Selection) -> Iterator[Block]:
    if selection.section == INDEX:
        yield from _index(describe)
    elif selection.section == "inputs":
        yield from _all_inputs(describe)
    elif selection.section in ("parameters", "tables"):
        yield Heading(2, describe.say(selection.section.capitalize()))
        yield _summary(describe, selection.entries)
    else:
        if title := selection.clause or describe.say(selection.section.capitalize()):
            yield Heading(2, title)
        for entry in selection.entries if title else _with_choices(describe, selection.entries):
            yield from _in_full(describe, entry, selection.row)
    if not selection.entries and selection.section != INDEX:
        yield Paragraph(describe.say("None."))


def _with_choices(describe: Describer, entries: list[Entry]) -> list[Entry]:
    """Whoever looks up an input wants to see what its choices mean."""
    known = describe.catalogue.entries
    choices = (f"tables/{name}" for entry in entries if isinstance(name := entry.spec.get("choices"), str))
    paths = dict.fromkeys([*(entry.path for entry in entries), *choices])
    return [known[path] for path in paths if path in known]


def _in_full(describe: Describer, entry: Entry, row: int | None = None) -> Iterator[Block]:
    yield from describe.blocks(entry, row)
    if entry.section == "entities":
        yield _inputs(describe, entry.name)


def _front(describe: Describer, identity: Identity) -> Iterator[Block]:
    plan, lang = describe.catalogue.plan, describe.lang
    document = plan.document
    status = ["draft" if identity.draft else "sealed", *["abstract"] * bool(document.get("abstract"))]
    facts: list[Fact] = [
        ("Ruleset", (Code(str(identity)), " (", joined(map(describe.say, status)), ")")),
        ("Hash", Code(identity.hash)),
        ("Extends", joined(Code(layer.ref) for layer in reversed(plan.definition.layers[:-1]))),
    ]
    for source in document.get("sources", ()):
        facts.append(
            (
                "Publication",
                joined((exact(source.get(f)) for f in ("title", "publisher", "year", "note")), "; "),
            )
        )
    facts += [("Note", caveat.label(lang)) for caveat in describe.catalogue.section("caveats")]
    yield Heading(1, worded(document["title"], lang))
    yield Paragraph(worded(document.get("description"), lang))
    yield describe.facts(facts)
    if document["outputs"]:
        yield Heading(2, describe.say("Outputs"))
        outputs = ((plan.items[output["name"]], output.get("when", "")) for output in document["outputs"])
        rows: list[list[Text]] = [
            [link(item.path), item.label(lang), item.unit, Code(when)] for item, when in outputs
        ]
        yield describe.grid(("Name", "Meaning", "Unit", "When"), rows)


def _all_inputs(describe: Describer) -> Iterator[Block]:
    for entity in (None, *describe.catalogue.plan.entities.names):
        if (grid := _inputs(describe, entity)).rows:
            yield Heading(
                2, (describe.say("Inputs"), ": ", Code(entity) if entity else describe.say("The whole case"))
            )
            yield grid


def _inputs(describe: Describer, entity: str | None) -> Grid:
    def row(entry: Entry) -> list[Text]:
        spec = entry.spec
        default = spec.get("default") if entry.section == "inputs" else None
        derived = entry.section == "rules" or "fallback" in spec
        return [
            Code(describe.catalogue.plan.items[entry.name].name, entry.path),
            entry.label(describe.lang),
            describe.unit(entry),
            joined([describe.say("calculated") if derived else "", exact(default)]),
            describe.allowed(entry),
        ]

    return describe.grid(
        ("Name", "Meaning", "Unit", "Default", "Values"), map(row, describe.catalogue.givable(entity))
    )


def _summary(describe: Describer, entries: list[Entry]) -> Grid:
    def row(entry: Entry) -> list[Text]:
        spec = entry.spec
        return [
            Code(entry.name, entry.path),
            exact(spec.get("value")),
            describe.validity(entry.name) if entry.section == "validity" else "",
            describe.unit(entry),
            entry.label(describe.lang),
            exact(len(spec["rows"])) if "rows" in spec else "",
            spec.get("source", ""),
            joined((text for _, text in describe.formulas(spec)), "; "),
        ]

    headers = ("Name", "Value", "Valid for", "Unit", "Meaning", "Rows", "Source", "Formula")
    return describe.grid(headers, map(row, entries))


def _changes(describe: Describer) -> Iterator[Block]:
    if changes := grouped(describe.catalogue.changes()):
        yield Heading(2, describe.say("Changes"))
    for (layer, reason), paths in changes.items():
        entries = {path: "/".join(path.split("/")[:2]) for path in paths}
        if len(paths) > MOST_PATHS:
            entries = {entry: entry for entry in entries.values()}
        shown = joined(Code(path, entry) for path, entry in entries.items())
        yield Paragraph((Code(layer), ": ", reason))
        yield describe.facts([("Path", shown)])


def _index(describe: Describer) -> Iterator[Block]:
    yield Heading(2, describe.say("Clauses"), INDEX)
    index = describe.catalogue.index.items()
    yield describe.grid(
        ("Clause", "Cited by"), ([clause, joined(map(link, paths))] for clause, paths in index)
    )
