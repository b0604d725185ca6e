"""The pieces of a document, apart from how it is printed, and their Markdown."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Code:
    """A name or a formula. `target` is the anchor of the heading that describes it."""

    text: str
    target: str = ""


Text = str | Code | tuple["Text", ...]


@dataclass(frozen=True)
class Heading:
    level: int
    text: Text
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Facts:
    """Named lines."""

    lines: Sequence[tuple[str, Text]]


@dataclass(frozen=True)
class Grid:
    headers: Sequence[Text]
    rows: Sequence[Sequence[Text]]

    def filled(self) -> "Grid":
        """Without the columns that are blank in every row."""
        kept = [at for at in range(len(self.headers)) if any(plain_text(row[at]) for row in self.rows)]
        return Grid([self.headers[at] for at in kept], [[row[at] for at in kept] for row in self.rows])


Block = Heading | Paragraph | Facts | Grid


def joined(parts: Iterable[Text], separator: str = ", ") -> Text:
    """The parts that are not blank, apart by `separator`."""
    return tuple(piece for part in parts if plain_text(part) for piece in (separator, part))[1:]


def plain_text(text: Text) -> str:
    if isinstance(text, tuple):
        return "".join(map(plain_text, text))
    return text.text if isinstance(text, Code) else text


def markdown(blocks: Sequence[Block]) -> str:
    """GitHub's Markdown. A name is a link only where its heading is in the same document."""
    anchors = {block.anchor for block in blocks if isinstance(block, Heading)} - {""}

    def inline(text: Text) -> str:
        if isinstance(text, tuple):
            return "".join(map(inline, text))
        if isinstance(text, str):
            return _MARKUP.sub(r"\\\g<0>", _one_line(text))
        if not text.text:
            return ""
        code = _code_span(_one_line(text.text))
        return f"[{code}](#{_fragment(text.target)})" if text.target in anchors else code

    def table_row(cells: Iterable[Text]) -> str:
        return "| " + " | ".join(inline(cell).replace("|", r"\|") for cell in cells) + " |"

    def block_text(block: Block) -> str:
        match block:
            case Heading():
                anchor = f'<a id="{_fragment(block.anchor)}"></a>' if block.anchor else ""
                return f"{'#' * block.level} {anchor}{inline(block.text)}"
            case Paragraph():
                return _BLOCK_START.sub(r"\g<0>\\", inline(block.text).strip())
            case Facts():
                return "\n".join(f"- {inline(name)}: {inline(text)}" for name, text in block.lines)
        grid = block.filled()
        rows = [grid.headers, ["---"] * len(grid.headers), *grid.rows]
        return "\n".join(map(table_row, rows)) if grid.headers else ""

    return "\n\n".join(filter(None, map(block_text, blocks))) + "\n"


# An underscore inside a word is not markup, and names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<&~$#]|(?<![^\W_])_|_(?![^\W_])")
_BLOCK_START = re.compile(r"^(?=[-+>])|^[0-9]+(?=[.)] )")


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)


def _code_span(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if len(fence) > 1 else f"`{text}`"


def _fragment(anchor: str) -> str:
    return re.sub(r"[^\w.-]", "-", anchor)
