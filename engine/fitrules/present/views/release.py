"""A ruleset that was sealed."""

from fitrules.authoring.maintenance.sealing import Release
from fitrules.base.language import Joined, Message
from fitrules.present.document import Document, Paragraph, apart
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.views.validation import example_lines, examples_passed, unreached_count


def summary(found: Release) -> Document:
    name = str(found.ruleset)
    state = (
        Message("view.now-sealed", ruleset=name)
        if found.written
        else Message("view.already-sealed", ruleset=name)
    )
    verdict = Joined((state, examples_passed(found.passed)), "clauses")
    lines = [*example_lines(found.withdrawn), unreached_count(found.unreached), verdict, found.ruleset.hash]
    return Document([Paragraph(apart(lines, "\n"))])


def sheets(found: Release, lang: str) -> Sheets:
    return {
        "release": frame([found.ruleset.to_dict() | {"folder": str(found.folder), "written": found.written}])
    }
