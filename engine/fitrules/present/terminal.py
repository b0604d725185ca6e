"""A document as plain text in aligned columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rich.cells import cell_len

from fitrules.base.language import Joined, Message, worded
from fitrules.present.document import (
    Block,
    Chart,
    Document,
    Headline,
    Named,
    Node,
    Notes,
    Paragraph,
    Row,
    Section,
    Table,
    Tree,
    apart,
    run,
)

WIDTH = 120
_NOTE_WIDTH = 100
_NARROWEST_COLUMN = 40
# Chinese breaks between any two characters, but not before a closing mark or after an opening one.
_WORD = re.compile(
    r"(\s*)([（“《]*(?:[\u2e80-\ud7ff\uff00-\uffef]|[^\s“\u2e80-\ud7ff\uff00-\uffef]+)[，。；：、）”》？]*|\S)"
)


def as_text(document: Document, lang: str = "en") -> str:
    blocks = [Section("", document.title, document.blocks)] if document.title else document.blocks
    return "\n\n".join(filter(None, ("\n".join(_lines(block, lang, "")).strip("\n") for block in blocks)))


def wrapped(text: str, width: int) -> list[str]:
    """Lines no wider than `width` columns of a terminal, unless one word is."""
    lines: list[str] = []
    for gap, word in _WORD.findall(text):
        if lines and cell_len(longer := lines[-1] + " " * bool(gap) + word) <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return lines


def _lines(block: Block | None, lang: str, indent: str) -> Iterator[str]:
    """What stands under a title is indented. Inside a section, a blank line precedes titles and sections."""
    if isinstance(block, Chart):
        block = block.table and replace(block.table, title=block.title, note=block.note)
    if not block:
        return
    if block.title:
        kind, slash, _ = block.anchor.partition("/") if isinstance(block, Section) else ("", "", "")
        yield from ("", worded(block.title, lang) + f" ({kind})" * bool(slash))
        indent = "  "
    match block:
        case Section():
            for place, inner in enumerate(block.blocks):
                yield from [""] * bool(place and isinstance(inner, Section) and not inner.title)
                yield from _lines(inner, lang, indent)
        case Paragraph():
            for line in worded(block.text, lang).split("\n"):
                if indent and not block.is_code:
                    margin = indent + " " * (len(line) - len(line.lstrip()))
                    yield from (margin + piece for piece in wrapped(line, WIDTH))
                else:
                    yield indent + line
        case Notes() if block.is_alert:
            yield from (indent + worded(item, lang) for item in block.items)
        case Notes():
            for item in block.items:
                yield "  - " + "\n    ".join(wrapped(worded(item, lang), _NOTE_WIDTH - 4))
        case Headline():
            yield from _grid(block.table(), lang, indent)
        case Table():
            yield from _grid(block, lang, indent)
        case Tree():
            yield from (line for root in block.roots for line in tree_lines(root, lang, indent, indent))
    if isinstance(block, Table | Tree) and block.note:
        yield from (f"  {line}" for line in worded(block.note, lang).split("\n"))


def _grid(table: Table, lang: str, indent: str) -> Iterator[str]:
    """Columns are never cut. Only prose in the last one continues on the next line."""
    columns = table.columns
    align = [table.align[at] for at in columns]

    def cells(row: Row) -> list[str]:
        texts = (
            cell.code if kind == "k" and isinstance(cell, Named) else worded(cell, lang)
            for cell, kind in zip((row[at] for at in columns), align, strict=True)
        )
        return [" ".join(text.split()) for text in texts]

    rows = [cells(row) for row in (table.headers, *table.rows, table.footer) if row]
    if align[-1:] == ["p"]:
        taken = sum(2 + max(cell_len(row[at]) for row in rows) for at in range(len(align) - 1))
        rows = [
            [*([""] * len(first) if number else first), piece]
            for *first, last in rows
            for number, piece in enumerate(wrapped(last, max(WIDTH - taken, _NARROWEST_COLUMN)) or [""])
        ]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    if table.headers:
        rows.insert(1, ["-" * width for width in widths])
    for row in rows:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        padded = (
            gap + cell if kind == "n" else cell + gap
            for cell, gap, kind in zip(row, gaps, align, strict=True)
        )
        yield (indent + "  ".join(padded)).rstrip()


def tree_lines(node: Node, lang: str, first: str = "", rest: str = "") -> Iterator[str]:
    head = apart((node.address or node.label, node.value), " = ")
    if node.same_as:
        yield first + worded(run(head, "  (", Message("view.see-above"), ")"), lang)
        return
    about = Joined((node.how, node.source), "clauses")
    yield first + worded(
        apart((head, node.address and node.label, about and run("[", about, "]")), "  "), lang
    )
    for detail in (*node.formulas, *node.remarks):
        yield f"{rest}{'│' if node.children else ' '} {worded(detail, lang)}"
    for number, child in enumerate(node.children, 1):
        branch, stem = ("└─ ", "   ") if number == len(node.children) else ("├─ ", "│  ")
        yield from tree_lines(child, lang, rest + branch, rest + stem)
