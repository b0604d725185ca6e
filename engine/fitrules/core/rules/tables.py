"""Tables of a ruleset as arrays: keyed look-ups, bands and checklists."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrules.base.figures import figure
from fitrules.base.language import Message
from fitrules.base.naming import choice_names
from fitrules.base.text import Deferred, fold, nearest, neighbours, plain_number, suggestion
from fitrules.core.formula.rounding import slack
from fitrules.core.formula.syntax import FormulaError, unknown
from fitrules.core.formula.types import Spec, Type, declared_type

TEXT_COLUMNS = ("key", "label_en", "label_zh", "source", "note", "note_zh")
EDGE_COLUMNS = ("from", "above", "up_to", "below")
RESERVED_COLUMNS = (*TEXT_COLUMNS, "aliases", *EDGE_COLUMNS)
MAX_CHECKLIST_ROWS = 62
_LISTED_CHOICES = 25
_OF_CURVES = ("abstract", "outside", "scale")

Fault = tuple[str, str]
"""A path inside the table, and what is wrong there."""


@dataclass(frozen=True)
class Cells:
    data: NDArray[Any]
    blank: NDArray[np.bool_] | None


def is_number(cell: object) -> bool:
    return isinstance(cell, (int, float)) and type(cell) is not bool and math.isfinite(cell)


def is_blank(cell: object) -> bool:
    return cell is None or cell == ""


def _marks(word: str) -> tuple[bool, bool, int]:
    """Whether a dash starts or ends a word, and into how many parts one of digits alone is split."""
    word = re.sub(r"[\u2010-\u2015\u2212－]", "-", word.strip())
    parts = 0 if any(map(str.isalpha, word)) else len(re.findall(r"[\d.]+", word))
    return word.startswith("-"), word.endswith("-"), parts


class Table:
    """A choice is the number of a row; a list of choices has one bit for each row."""

    def __init__(self, name: str, spec: Spec) -> None:
        self.name, self.spec = name, spec
        self.rows: list[Spec] = spec["rows"]
        self.is_bands = spec.get("kind") == "bands"
        self._types = {column: declared_type(about) for column, about in spec.get("columns", {}).items()}
        self.key_columns = {name: self._types[name] for name in spec.get("keys", ()) if name in self._types}
        """What finds a row, in a curve or a table with two keys."""
        self.column_types = {name: kind for name, kind in self._types.items() if name not in self.key_columns}
        self.keys: list[str] = []
        self.columns: dict[str, Cells] = {}
        self.starts: NDArray[np.float64] = np.empty(0)
        """The least number in each band, then the least number above them all."""
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int | None] = {}
        self._patterns: list[tuple[re.Pattern[str], int]] = []

    def code(self, key: str) -> int | None:
        return self._exact.get(key)

    def match(self, word: str) -> int | None:
        """The row that a user means: by key, alias or label, in any common spelling."""
        if word in self._exact:
            return self._exact[word]
        folded = fold(word)
        if folded in self._folded:
            code = self._folded[folded]
            return code if code is None or self._keeps_marks(word, self.rows[code]) else None
        codes = {code for pattern, code in self._patterns if pattern.fullmatch(folded)}
        return codes.pop() if len(codes) == 1 else None

    @staticmethod
    def _keeps_marks(word: str, row: Spec) -> bool:
        """A dash may be left out of TO-247, but A- is not A, and 1-2 is not 12."""
        own = [row["key"], *(row.get("aliases") or ()), row.get("label_en") or "", row.get("label_zh") or ""]
        return _marks(word) in {_marks(spelling) for spelling in own if fold(spelling) == fold(word)}

    @cached_property
    def _spellings(self) -> list[str]:
        aliases = (alias for row in self.rows for alias in row.get("aliases") or () if "?" not in alias)
        return sorted([*self.keys, *aliases], key=fold)

    def unknown(self, word: str) -> str:
        """The message for a word that matches no row."""
        # A hint that leads to the wrong row is worse than none, so it must be close; a number never is.
        match = nearest(word, neighbours(word, self._spellings), 0.75) if plain_number(word) is None else None
        if len(self.keys) > _LISTED_CHOICES:
            key = "allowed.unknown-near" if match else "allowed.unknown-see"
            return Message(key, word=word, match=match, table=self.name)
        key = "allowed.unknown-near-choose" if match else "allowed.unknown-choose"
        return Message(key, word=word, match=match, choices=choice_names(self))

    def members(self, bits: int) -> list[str]:
        return [key for code, key in enumerate(self.keys) if bits >> code & 1]

    def marked(self, column: str) -> int:
        return sum(1 << int(code) for code in np.flatnonzero(self.columns[column].data))

    def require_checklist(self, column: str | None = None) -> None:
        if len(self.keys) > MAX_CHECKLIST_ROWS:
            raise FormulaError("formula.long-checklist", table=self.name, limit=MAX_CHECKLIST_ROWS)
        if column and self.columns[column].blank is not None:
            raise FormulaError("formula.total-of-blanks", table=self.name, column=column)

    def band_text(self, first: int, last: int) -> str:
        """The reach of the bands from `first` to `last`, as in `5 < x ≤ 10`."""
        signs = {"from": "{} ≤ ", "above": "{} < ", "up_to": " ≤ {}", "below": " < {}"}
        edges = {edge: self.rows[first if edge in ("from", "above") else last].get(edge) for edge in signs}
        ends = {
            edge: signs[edge].format(figure(at)) for edge, at in edges.items() if isinstance(at, int | float)
        }
        return ends.get("from", ends.get("above", "")) + "x" + ends.get("up_to", ends.get("below", ""))

    def index_rows(self) -> Iterator[Fault]:
        """Check the rows' keys and texts, and build the index of spellings."""
        if faults := list(self._shape_faults()):
            yield from faults
            return
        if self.is_bands:
            self.rows = sorted(self.rows, key=_band_start)
            yield from self._index_bands()
        self.keys = [row["key"] for row in self.rows]
        for code, key in enumerate(self.keys):
            if self._exact.setdefault(key, code) != code:
                yield f"rows/{key}", Message("table.key-twice")
            folded = fold(key)
            self._folded[folded] = None if folded in self._folded else code
        for code, row in enumerate(self.rows):
            for alias in row.get("aliases") or ():
                if "?" in alias:
                    self._patterns.append((re.compile(re.escape(fold(alias)).replace(r"\?", "[a-z]")), code))
                elif self._folded.setdefault(fold(alias), code) != code:
                    yield f"rows/{row['key']}/aliases", Message("table.alias-taken", alias=alias)
        labels: dict[str, int | None] = {}
        for code, row in enumerate(self.rows):
            for label in {fold(row[column]) for column in ("label_en", "label_zh") if row.get(column)}:
                labels[label] = None if label in labels else code
        self._folded = labels | self._folded

    def _shape_faults(self) -> Iterator[Fault]:
        if not isinstance(self.spec["rows"], list):
            yield "rows", Message("table.rows-not-list")
            return
        for column in self._types.keys() & set(RESERVED_COLUMNS):
            yield f"columns/{column}", Message("table.reserved-column")
        if self.spec.get("kind") != "curve":
            for at, spec in (
                ("", self.spec),
                *((f"columns/{name}/", self.spec["columns"][name]) for name in self._types),
            ):
                yield from (
                    (at + field, Message("table.only-curves")) for field in _OF_CURVES if field in spec
                )
        if "unit" in self.spec and not self.is_bands:
            yield "unit", Message("table.only-bands")
        known = {*TEXT_COLUMNS, "aliases", *(EDGE_COLUMNS if self.is_bands else ()), *self._types}
        for number, row in enumerate(self.rows, 1):
            if not isinstance(row, dict) or not isinstance(row.get("key"), str) or not row["key"].strip():
                yield f"rows/{number}", Message("table.no-key")
                continue
            for column, cell in row.items():
                if column not in known:
                    yield (
                        f"rows/{row['key']}",
                        str(unknown("table.undeclared-column", column, sorted(known))),
                    )
                elif column in RESERVED_COLUMNS and (fault := _reserved_fault(column, cell)):
                    yield f"rows/{row['key']}/{column}", fault

    def _index_bands(self) -> Iterator[Fault]:
        for row in self.rows:
            for pair in (("from", "above"), ("up_to", "below")):
                if all(is_number(row.get(edge)) for edge in pair):
                    yield f"rows/{row['key']}", Message("table.two-ends", one=pair[0], other=pair[1])
            if _band_start(row) >= _band_stop(row):
                yield f"rows/{row['key']}", Message("table.empty-band")
        for lower, upper in itertools.pairwise(self.rows):
            if _band_stop(lower) != _band_start(upper):
                key = "table.band-overlap" if _band_stop(lower) > _band_start(upper) else "table.band-gap"
                yield f"rows/{upper['key']}", Message(key, other=lower["key"])
        starts = np.array([*map(_band_start, self.rows), _band_stop(self.rows[-1])])
        # Whether each edge itself belongs to the band below it.
        closed = [*(is_number(row.get("above")) for row in self.rows), is_number(self.rows[-1].get("up_to"))]
        margins = slack(np.where(closed, np.nextafter(starts, -np.inf), starts))
        self.starts = np.maximum.accumulate(starts + np.where(closed, margins, -margins))

    def read_columns(self, tables: Mapping[str, "Table"]) -> Iterator[Fault]:
        """Check and convert the cells, once every table has its index."""
        for column, kind in self._types.items():
            if (kind.kind == "choice") != (kind.domain in tables):
                hint = suggestion(kind.domain, tables) if kind.domain else ""
                yield f"columns/{column}", Message("table.choice-column", hint=hint)
                continue
            about, cells = self.spec["columns"][column], [row.get(column) for row in self.rows]
            blank = np.array([is_blank(cell) for cell in cells], bool)
            data: Any = np.zeros(
                len(cells), {"number": np.float64, "boolean": np.bool_}.get(kind.kind, np.intp)
            )
            for code, cell in enumerate(cells):
                try:
                    data[code] = _convert(cell, kind, about, tables)
                except ValueError as error:
                    yield f"rows/{self.keys[code]}/{column}", str(error)
            data.flags.writeable = False
            self.columns[column] = Cells(data, blank if blank.any() else None)


def _convert(cell: Any, kind: Type, about: Spec, tables: Mapping[str, Table]) -> Any:
    if is_blank(cell):
        if not about.get("optional"):
            raise FormulaError("table.blank-cell")
        return math.nan if kind.kind == "number" else 0
    if kind.kind == "choice" and isinstance(cell, str):
        if (code := tables[kind.domain].match(cell)) is None:
            raise ValueError(Deferred(tables[kind.domain].unknown, cell))
        return code
    if kind.kind == "number" and is_number(cell):
        if not about.get("min", -math.inf) <= cell <= about.get("max", math.inf):
            raise FormulaError("table.cell-range", value=figure(cell))
        return cell
    if kind.kind == "boolean" and isinstance(cell, bool):
        return cell
    key = "table.cell-choice" if kind.kind == "choice" else "table.cell-type"
    raise FormulaError(key, cell=repr(cell), needed=str(kind))


def _reserved_fault(column: str, cell: Any) -> str | None:
    if is_blank(cell):
        return None
    if column == "aliases":
        is_list = isinstance(cell, list) and all(isinstance(alias, str) for alias in cell)
        return None if is_list else Message("table.not-texts")
    if column in EDGE_COLUMNS:
        return None if is_number(cell) else Message("allowed.not-number", cell=repr(cell))
    return None if isinstance(cell, str) else Message("table.not-text")


def _band_start(row: Spec) -> float:
    if is_number(row.get("above")):
        return math.nextafter(row["above"], math.inf)
    return float(row["from"]) if is_number(row.get("from")) else -math.inf


def _band_stop(row: Spec) -> float:
    if is_number(row.get("up_to")):
        return math.nextafter(row["up_to"], math.inf)
    return float(row["below"]) if is_number(row.get("below")) else math.inf
