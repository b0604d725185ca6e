"""A document as GitHub's Markdown."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fitrules.base.language import Joined, worded
from fitrules.present.document import (
    Block,
    Chart,
    Code,
    Document,
    Headline,
    Link,
    Named,
    Notes,
    Paragraph,
    Section,
    Table,
    Tree,
    anchors_in,
)
from fitrules.present.terminal import tree_lines

# An underscore inside a word is not markup, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<&~$#]|(?<![^\W_])_|_(?![^\W_])")
_BLOCK_START = re.compile(r"^(?=[-+>])|^[0-9]+(?=[.)] )")


def as_markdown(document: Document, lang: str = "en") -> str:
    writer = _Writer(lang, anchors_in(document.blocks))
    return "\n\n".join(filter(None, writer.pieces(Section("", document.title, document.blocks), 1))) + "\n"


@dataclass(frozen=True)
class _Writer:
    lang: str
    anchors: set[str]

    def pieces(self, block: Block | None, level: int) -> Iterator[str]:
        if isinstance(block, Chart):
            block = block.table and replace(block.table, title=block.title, note=block.note)
        if not block:
            return
        if block.title:
            anchor = block.anchor if isinstance(block, Section) else ""
            mark = f'<a id="{_fragment(anchor)}"></a>' if anchor else ""
            yield f"{'#' * level} {mark}{self.inline(block.title)}"
        match block:
            case Section():
                yield from (piece for inner in block.blocks for piece in self.pieces(inner, level + 1))
            case Paragraph():
                yield _fenced(worded(block.text, self.lang)) if block.is_code else self.prose(block.text)
            case Notes():
                yield "\n".join(f"- {self.prose(item)}" for item in block.items)
            case Headline():
                yield self.table(block.table())
            case Table():
                yield self.table(block)
            case Tree():
                yield _fenced("\n".join(line for root in block.roots for line in tree_lines(root, self.lang)))
        if isinstance(block, Table | Tree):
            yield self.prose(block.note)

    def prose(self, text: str) -> str:
        return _BLOCK_START.sub(r"\g<0>\\", self.inline(text).strip())

    def table(self, table: Table) -> str:
        """Markdown has no table without headers, so one is a list."""
        columns = table.columns
        rows = [
            [self.inline(row[at]) for at in columns]
            for row in (table.headers, *table.rows, table.footer)
            if row
        ]
        if not table.headers:
            return "\n".join(
                f"- {': '.join(filter(None, [name, ' '.join(filter(None, rest))]))}"
                for name, *rest in filter(None, rows)
            )
        rows.insert(1, ["---"] * len(columns))
        return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows)

    def inline(self, text: str) -> str:
        match text:
            case Joined():
                return worded(Joined(map(self.inline, text.parts), text.joint), self.lang)
            case Named():
                return " ".join(filter(None, map(self.inline, (text.text, Code(text.code)))))
            case Code():
                shown = "; ".join(map(_code_span, worded(text, self.lang).splitlines()))
            case _:
                shown = _MARKUP.sub(r"\\\g<0>", _one_line(worded(text, self.lang)))
        return (
            f"[{shown}](#{_fragment(text.target)})"
            if isinstance(text, Link) and text.target in self.anchors
            else shown
        )


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)


def _fence(text: str, shortest: int) -> str:
    return "`" * max([shortest, *(len(ticks) + 1 for ticks in re.findall("`+", text))])


def _code_span(text: str) -> str:
    fence, text = _fence(text, 1), _one_line(text)
    return f"{fence} {text} {fence}" if len(fence) > 1 else f"`{text}`"


def _fenced(text: str) -> str:
    return f"{_fence(text, 3)}text\n{text}\n{_fence(text, 3)}"


def _fragment(anchor: str) -> str:
    return re.sub(r"[^\w.-]", "-", anchor)
