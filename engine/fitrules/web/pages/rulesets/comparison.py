"""A ruleset against another, and what that does to a case."""

from dataclasses import dataclass
from typing import Any

from fitrules.authoring.audit.difference import diff
from fitrules.authoring.audit.findings import Difference
from fitrules.base.language import Message
from fitrules.web.drafts import list_drafts, open_draft
from fitrules.web.pages.case.content import as_case
from fitrules.web.pages.rulesets.opened import Opened, open_ruleset
from fitrules.web.workspace import Workspace

_DRAFT = "draft:"


def open_cases(workspace: Workspace, opened: Opened) -> dict[str, str]:
    """The names of the cases being edited with this ruleset or one of its bases, the newest first."""
    ids = {layer.manifest["id"] for layer in opened.layers}
    related = {*ids, *(ref for ref, entry in workspace.rulesets().items() if entry.id in ids)}
    return {
        _DRAFT + draft.id: draft.file or Message("web.rules-open-case", name=draft.name)
        for draft, _ in list_drafts(workspace)
        if draft.kind == "case" and draft.content.get("ruleset") in related
    }


def usual_counterpart(workspace: Workspace, opened: Opened) -> str:
    """The base of an overlay, or else the version before."""
    entries = workspace.rulesets()
    if opened.base:
        return next((ref for ref, entry in entries.items() if entry.ref == opened.base), opened.base)
    versions = [ref for ref, entry in entries.items() if entry.id == opened.ruleset.id]
    return versions[versions.index(opened.ref) - 1] if opened.ref in versions[1:] else ""


@dataclass(frozen=True)
class DiffRequest:
    """`case` is a file, a key of `open_cases`, or empty."""

    workspace: Workspace
    opened: Opened
    old: str
    case: str

    def difference(self) -> Difference:
        case: Any = self.case or None
        if self.case.startswith(_DRAFT):
            case = as_case(open_draft(self.workspace, self.case.removeprefix(_DRAFT)).content)
        return diff(open_ruleset(self.workspace, self.old).ruleset, self.opened.ruleset, case=case)

    def command(self) -> list[str]:
        """Without a case that is in no file yet."""
        file = self.case
        if self.case.startswith(_DRAFT):
            draft = open_draft(self.workspace, self.case.removeprefix(_DRAFT))
            file = draft.file if draft.is_saved and draft.matches_file() else ""
        flags = self.opened.flags or open_ruleset(self.workspace, self.old).flags
        return ["diff", self.old, self.opened.ref, *(["--case", file] if file else []), *flags]
