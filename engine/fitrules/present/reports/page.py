"""What a report holds, apart from how it looks. Every string is plain text, except a chart's SVG."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fitrules.base.errors import Notice
from fitrules.core.results.records import Identity
from fitrules.core.rules.plan import Plan

IN_MEMORY = {"": ""}
"""The `files` of a page whose data came from no file."""


@dataclass(frozen=True)
class Cell:
    """Text for people, with the name that files and commands use for the same thing."""

    text: str
    code: str = ""


Row = Sequence[str | Cell]


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: `t` for text, `n` for a number, `c` for code, `h` for a hash,
    `w` for words that stay on one line, and `v` for a value of a ruleset, which may have several lines.
    A table with no rows is not shown, nor is a column with nothing in it."""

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
        return [
            at for at in range(len(self.align)) if any(row[at] not in ("", Cell("")) for row in self.rows)
        ]


@dataclass(frozen=True)
class Chart:
    """`description` is for those who cannot see it. `table` stands beside it, with the same numbers."""

    svg: str
    description: str
    title: str = ""
    note: str = ""
    table: Table | None = None


@dataclass(frozen=True)
class Text:
    text: str
    title: str = ""
    is_code: bool = False

    def __bool__(self) -> bool:
        return bool(self.text)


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


Block = Table | Chart | Text | Tree


@dataclass(frozen=True)
class Section:
    """Empty blocks are not shown, nor is a section with no others."""

    anchor: str
    title: str
    blocks: Sequence[Block]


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


@dataclass(frozen=True)
class Source:
    """A ruleset that a result rests on."""

    identity: Identity
    plan: Plan


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    rulesets: Sequence[Source]
    files: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each input, by its path. Data in memory have no path, and may have no hash."""
    warnings: Sequence[Notice] = ()
    subject: str = ""
    notes: Sequence[str] = ()
    """What a reader must know to understand the headline."""
    alerts: Sequence[str] = ()
    """What may make the headline unfit to sign."""
    lists_changes: bool = False
    """Whether its sections already say what an overlay changes."""
