"""Whether a ruleset is sound."""

from collections.abc import Iterable, Iterator, Sequence

from fitrules.authoring.audit.coverage import Unreached
from fitrules.authoring.validation import Validation
from fitrules.base.errors import Notice, in_full
from fitrules.base.language import Joined, Message
from fitrules.base.serial import plain
from fitrules.present.document import Block, Document, Paragraph, Row, Table, apart
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import of, some, status

_MOST_LISTED = 8
_KINDS = {"withdrawn": Message("view.withdrawn"), "restated": Message("view.restated")}


def summary(found: Validation, ref: str = "") -> Document:
    """`ref` names a ruleset that did not load."""
    lines = [of(Message("view.fault"), in_full(fault)) for fault in found.faults]
    lines += example_lines(found.withdrawn + found.restated)
    ruleset = found.ruleset
    if ruleset and found.ok:
        verdict = Message("view.is-valid", ruleset=str(ruleset), status=status(ruleset))
    else:
        verdict = Message("view.has-faults", ruleset=str(ruleset or ref), count=len(found.faults))
    ending = Joined((verdict, examples_passed(found.passed) if ruleset else ""), "clauses")
    blocks: list[Block] = [Paragraph(apart(lines, "\n"))]
    if found.ok:
        rows = [*_unreached_rows(found.unreached)]
        more = Message("audit.more-tables", count=len(rows) - _MOST_LISTED) if rows[_MOST_LISTED:] else ""
        blocks.append(Table((), rows[:_MOST_LISTED], "wp", unreached_count(found.unreached), more))
    return Document([*blocks, Paragraph(apart([ending, ruleset.hash if ruleset and found.ok else ""], "\n"))])


def unreached_count(unreached: Unreached) -> str:
    counts = {name: len(paths) for name, paths in vars(unreached).items()}
    return Message("audit.unreached", **counts) if unreached else ""


def _unreached_rows(unreached: Unreached) -> Iterator[Row]:
    """Rows and cells stand by table."""
    groups: dict[str, list[str]] = {
        Message("audit.branches"): [*unreached.branches],
        Message("view.parameters"): [path.partition("/")[2] for path in unreached.parameters],
    }
    for path in (*unreached.rows, *unreached.cells):
        _, table, _, inner = path.split("/", 3)
        groups.setdefault(table, []).append(f"[{inner}]" if ", " in inner else inner)
    return ([name, some(paths, _MOST_LISTED)] for name, paths in groups.items() if paths)


def example_lines(notices: Iterable[Notice]) -> list[str]:
    return [Joined((_KINDS[notice.code], notice.where, notice.message), "places") for notice in notices]


def examples_passed(names: Sequence[str]) -> str:
    return Message("view.examples-pass", count=len(names))


def sheets(found: Validation, lang: str) -> Sheets:
    unreached = ((kind, path) for kind, paths in vars(found.unreached).items() for path in paths)
    return {
        "faults": frame(plain(found.faults, lang), ["code", "source", "where", "message"]),
        "unreached": frame(unreached, ["kind", "path"]),
    }
