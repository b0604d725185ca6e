"""What a screen or a report holds, apart from how it looks and in which language.

Every text is a plain string or a phrase, which a renderer words. `Code`, `Link`, `Named` and `Number` mark a
text up, alone or inside a `Joined`. A block that holds nothing is false, and is not shown.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from fitrules.base.language import Joined, Phrase, worded
from fitrules.core.results.basis import Identity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fitrules.core.rules.plan import Plan


class Number(str):
    """Digits that a page may set in groups."""


class Link(Phrase):
    """A text that leads to the section with the anchor `target`, if the document has it."""

    text: str
    target: str

    def __new__(cls, text: str, target: str = "") -> Self:
        link = super().__new__(cls, text)
        link.text, link.target = text, target
        return link

    def in_language(self, lang: str) -> str:
        return worded(self.text, lang)


class Code(Link):
    """A name or a formula."""


class Named(Phrase):
    """Text for people, with the name that files and commands use for the same thing."""

    text: str
    code: str

    def __new__(cls, text: str, code: str = "") -> Self:
        named = super().__new__(cls, f"{text} ({code})" if text and code else text or code)
        named.text, named.code = text, code
        return named

    def in_language(self, lang: str) -> str:
        text = worded(self.text, lang)
        return f"{text} ({self.code})" if text and self.code else text or self.code


def run(*parts: str) -> str:
    """Texts one after another."""
    return Joined(parts, "parts")


def apart(parts: Iterable[str], separator: str = ", ") -> str:
    """The texts that are not blank, with the same separator in every language."""
    return run(*[piece for part in parts if part for piece in (separator, part)][1:])


Row = Sequence[str]


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column. A column with nothing in it is not shown.

    `t` is text, `n` a number, `c` code, `h` a hash, `w` words that stay on one line, `p` prose that a
    terminal folds, `k` a `Named` of which a terminal shows only the name, and `v` a value in several lines.
    """

    headers: Row
    rows: Sequence[Row]
    align: str
    title: str = ""
    note: str = ""
    footer: Row = ()

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def columns(self) -> list[int]:
        return [at for at in range(len(self.align)) if any(row[at] for row in self.rows)]


@dataclass(frozen=True)
class Chart:
    """`draw` takes the language. `description` is for those who cannot see it; `table` has its numbers."""

    draw: Callable[[str], "Figure | str"]
    """Gives a figure, or an `<svg>` element."""
    description: str
    title: str = ""
    note: str = ""
    table: Table | None = None


@dataclass(frozen=True)
class Paragraph:
    text: str
    title: str = ""
    is_code: bool = False

    def __bool__(self) -> bool:
        return bool(self.text)


@dataclass(frozen=True)
class Notes:
    """A list. An alert says what may make the result unfit to sign."""

    items: Sequence[str]
    title: str = ""
    is_alert: bool = False

    def __bool__(self) -> bool:
        return bool(self.items)


@dataclass(frozen=True)
class Metric:
    """A number of the headline. `value` is at full precision, and `name` is as in the JSON result."""

    name: str
    label: str
    value: object
    text: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Headline:
    metrics: Sequence[Metric]
    title: str = ""

    def __bool__(self) -> bool:
        return bool(self.metrics)

    def table(self) -> Table:
        return Table((), [(m.label, m.text, m.unit, m.note) for m in self.metrics], "tntt", self.title)


@dataclass(frozen=True)
class Node:
    """One value of a calculation. `same_as` is the anchor at which it was already worked out."""

    label: str
    value: str = ""
    address: str = ""
    symbol: str = ""
    origin: str = ""
    """A word of `Explanation.origin`, which sets the colour of `how`."""
    how: str = ""
    source: str = ""
    formulas: Sequence[str] = ()
    remarks: Sequence[str] = ()
    children: Sequence["Node"] = ()
    anchor: str = ""
    same_as: str = ""


@dataclass(frozen=True)
class Tree:
    roots: Sequence[Node]
    title: str = ""
    note: str = ""
    open_levels: int = 2

    def __bool__(self) -> bool:
        return bool(self.roots)


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence["Block"]

    def __bool__(self) -> bool:
        return any(self.blocks)


@dataclass(frozen=True)
class Verdict(Paragraph):
    """The answer in a sentence or two, which a report sets large."""


Block = Table | Chart | Paragraph | Notes | Headline | Tree | Section


@dataclass(frozen=True)
class Document:
    """A screen needs only its blocks; the rest heads a report."""

    blocks: Sequence[Block]
    title: str = ""
    kind: str = ""
    subject: str = ""
    rulesets: Sequence[Identity] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each input, by its path. Data in memory have no path, and may have no hash."""
    folders: Sequence[str] = ()
    """Other paths of this machine that its texts may mention."""
    plans: Sequence["Plan"] = ()
    about: Mapping[str, str] | None = None
    """What its title block says, if it has one."""
    edition: str = ""
    """What this copy leaves out."""
    has_cover: bool = False
    """Whether the headline is printed on a page of its own."""


def anchors_in(blocks: Iterable[Block]) -> set[str]:
    sections = [block for block in blocks if isinstance(block, Section) and block]
    return {anchor for one in sections for anchor in (one.anchor, *anchors_in(one.blocks)) if anchor}
