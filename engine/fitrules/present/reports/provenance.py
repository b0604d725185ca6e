"""The last section: all that it takes to get the same numbers again."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from fitrules.base.version import __version__
from fitrules.present.reports.assumptions import first_rows_note
from fitrules.present.reports.page import Page, Row, Section, Source, Table, Text
from fitrules.present.reports.values import LISTED_ROWS
from fitrules.present.reports.wording import Words

_VERSION = re.compile(r"[0-9]+\.[0-9]+\.[0-9]+.*")


def short_names(paths: Iterable[str]) -> dict[str, str]:
    """Each absolute path as the least of its end that tells it from the others, longest path first.

    A report leaves the company, and its writer's folders are no business of the reader.
    """
    ends = {path: Path(path).parts for path in paths if path}
    absolute = sorted((path for path in ends if Path(path).is_absolute() and ends[path][1:]), key=len)
    counts = Counter(parts[-size:] for parts in ends.values() for size in range(1, len(parts) + 1))
    names = {}
    for path in reversed(absolute):
        parts = ends[path]
        size = 2 if _VERSION.fullmatch(parts[-1]) else 1
        while size < len(parts) - 1 and counts[parts[-size:]] > 1:
            size += 1
        names[path] = "/".join(parts[1:][-size:])
    return names


def _without_folders(command: Sequence[str], files: Iterable[str]) -> str:
    paths = [word if Path(word).is_absolute() else word.partition("=")[2] for word in command]
    names = short_names({*files, *paths})
    return shlex.join(
        word.removesuffix(path) + names.get(path, path) for word, path in zip(command, paths, strict=True)
    )


def provenance_section(page: Page, command: Sequence[str], say: Words) -> Section:
    rows: list[Row] = [[say("Engine"), f"fitrules {__version__}", ""]]
    for source in page.rulesets:
        ruleset = source.identity
        rows.append(
            [say("Ruleset"), f"{ruleset} ({say('draft') if ruleset.draft else say('sealed')})", ruleset.hash]
        )
        for layer in reversed(source.plan.definition.layers[1:]):
            base = layer.manifest["extends"]
            rows.append([say("Base ruleset"), f"{base['id']}@{base['version']}", base["hash"]])
    rows += [
        [say("Input"), path or say("data in memory"), f"sha256:{digest}" if digest else say("no hash")]
        for path, digest in page.files.items()
    ]
    publications = {
        (entry["title"], entry.get("publisher", ""), str(entry.get("year", "")), entry.get("note", "")): None
        for source in page.rulesets
        for entry in source.plan.document.get("sources", ())
    }
    headers = [say("Title"), say("Publisher"), say("Year"), say("Note")]
    return Section(
        "provenance",
        say("Reproducing this result"),
        [
            Table([], list(dict.fromkeys(map(tuple, rows))), "wth"),
            Text(_without_folders(command, page.files), say("Command"), is_code=True),
            *(_overlay_table(source, say) for source in page.rulesets if not page.lists_changes),
            Table(headers, list(publications), "ttwt", say("Publications")),
        ],
    )


def _overlay_table(source: Source, say: Words) -> Table:
    """What was changed in a ruleset that could have been used as it was. Filling an abstract base is not."""
    definition = source.plan.definition
    layers = definition.layers
    overlays = {layer.ref for base, layer in pairwise(layers) if not base.manifest.get("abstract")}
    paths: dict[tuple[str, str, str], None] = {}
    for path, origin in definition.origins.items():
        if origin.layer in overlays and origin.reason and not path.startswith("examples/"):
            paths[path, origin.reason, origin.layer] = None
    rows = [[path, reason, layer if len(overlays) > 1 else ""] for path, reason, layer in paths]
    return Table(
        [say("Item"), say("Reason"), say("Ruleset")],
        rows[:LISTED_ROWS],
        "ctt",
        say("What {} changes in its base", source.identity),
        first_rows_note(LISTED_ROWS, len(rows), say),
    )
