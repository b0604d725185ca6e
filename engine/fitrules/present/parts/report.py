"""What every report has: its headline first, and last all that it takes to get the same numbers again."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from fitrules.api.ruleset import Ruleset, identity_of, plan_of
from fitrules.authoring.reference.remarks import remark
from fitrules.base.errors import Notice
from fitrules.base.language import Message
from fitrules.base.version import __version__
from fitrules.core.results.basis import Identity
from fitrules.core.rules.plan import Plan
from fitrules.present.document import Block, Document, Link, Notes, Paragraph, Row, Section, Table
from fitrules.present.parts.assumptions import first_rows_note
from fitrules.present.parts.cells import LISTED_ROWS
from fitrules.present.paths import short_names
from fitrules.present.phrases import headed, sentences, status

IN_MEMORY = {"": ""}
"""The `files` of a report whose data came from no file."""

Pinned = tuple[Identity, Plan]


def pinned(ruleset: Ruleset) -> Pinned:
    return identity_of(ruleset), plan_of(ruleset)


def report_of(
    command: Sequence[str],
    *,
    kind: str,
    title: str,
    headlines: Sequence[Block],
    notes: Sequence[str],
    sections: Sequence[Section],
    rulesets: Sequence[Pinned],
    files: Mapping[str, str],
    warnings: Sequence[Notice],
    subject: str = "",
    alerts: Sequence[str] = (),
    lists_changes: bool = False,
    about: Mapping[str, str] | None = None,
) -> Document:
    """`notes` explain the headline. With `lists_changes`, the sections say what an overlay changes."""
    if warnings:
        advice = (
            Message("view.read-warnings", count=len(warnings))
            if warnings[1:]
            else Message("view.read-warning-before-you")
        )
        alerts = [*alerts, Link(advice, "assumptions")]
    overlays = [] if lists_changes else [_overlay_table(*ruleset) for ruleset in rulesets]
    last: list[Block] = [
        _hashes(rulesets, files),
        Paragraph(_without_folders(command, files), Message("view.command"), is_code=True),
        *overlays,
        _publications(rulesets),
    ]
    blocks: list[Block] = [*headlines, Paragraph(sentences(*notes)), Notes(alerts, is_alert=True), *sections]
    blocks.append(Section("provenance", Message("view.reproducing-this-result"), last))
    folders = [str(layer.path) for _, plan in rulesets for layer in plan.definition.layers]
    identities, plans = [identity for identity, _ in rulesets], [plan for _, plan in rulesets]
    return Document(blocks, title, kind, subject, identities, files, folders, plans, about)


def _without_folders(command: Sequence[str], files: Iterable[str]) -> str:
    paths = [word if Path(word).is_absolute() else word.partition("=")[2] for word in command]
    names = short_names({*files, *paths})
    return shlex.join(
        word.removesuffix(path) + names.get(path, path) for word, path in zip(command, paths, strict=True)
    )


def _hashes(rulesets: Sequence[Pinned], files: Mapping[str, str]) -> Table:
    rows: list[Row] = [(Message("view.engine"), f"fitrules {__version__}", "")]
    for ruleset, plan in rulesets:
        rows.append((Message("view.ruleset"), headed(str(ruleset), status(ruleset)), ruleset.hash))
        for base in (layer.manifest["extends"] for layer in reversed(plan.definition.layers[1:])):
            rows.append((Message("view.base-ruleset"), f"{base['id']}@{base['version']}", base["hash"]))
    for path, digest in files.items():
        rows.append(
            (
                Message("view.input"),
                path or Message("view.data-in-memory"),
                f"sha256:{digest}" if digest else Message("view.no-hash"),
            )
        )
    return Table((), [*dict.fromkeys(rows)], "wth")


def _publications(rulesets: Sequence[Pinned]) -> Table:
    entries = (entry for _, plan in rulesets for entry in plan.document.get("sources", ()))
    notes: dict[tuple[str, ...], dict[str, None]] = {}
    for entry in entries:
        work = tuple(str(entry.get(name, "")) for name in ("title", "publisher", "year"))
        notes.setdefault(work, {})[entry.get("note", "")] = None
    return Table(
        [Message("view.title"), Message("view.publisher"), Message("view.year"), Message("view.note")],
        [(*work, " ".join(texts).strip()) for work, texts in notes.items()],
        "ttwt",
        Message("view.publications"),
    )


def _overlay_table(ruleset: Identity, plan: Plan) -> Table:
    """What was changed in a ruleset that could have been used as it was. Filling an abstract base is not."""
    definition = plan.definition
    layers = definition.layers
    overlays = {layer.ref for base, layer in pairwise(layers) if not base.manifest.get("abstract")}
    paths: dict[tuple[str, str, str], None] = {}
    for path, origin in definition.origins.items():
        if origin.layer in overlays and origin.reason and not path.startswith("examples/"):
            paths[path, origin.reason, origin.layer] = None
    rows = [[path, remark(reason), layer if len(overlays) > 1 else ""] for path, reason, layer in paths]
    return Table(
        [Message("view.item"), Message("view.reason"), Message("view.ruleset")],
        rows[:LISTED_ROWS],
        "ctt",
        Message("view.overlay-changes", ruleset=str(ruleset)),
        first_rows_note(LISTED_ROWS, len(rows)),
    )
