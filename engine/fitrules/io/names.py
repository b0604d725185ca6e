"""Which field one header names, with the phase and unit that it states."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from fitrules.base.text import fold, nearest
from fitrules.io.cells import is_placeholder
from fitrules.io.fields import WantedColumn
from fitrules.io.units import conversion, is_unit

_LONGEST_HEADER = 160
_LONGEST_UNIT = 40
_BRACKETS = re.compile(r"[(\[{【〔]((?:[^()\[\]{}【】〔〕]|\([^()]*\))*)[)\]}】〕]")
_BEFORE_UNIT = re.compile(r"\sin\s|[\s_/,:\-]|(?=[°%])")
_REMARK = re.compile(r"optional|required|可选|选填|必填|", re.I)
_TIME_FORMAT = re.compile(r"(utc|gmt|local|iso|time|stamp|date|yy|mm|dd|hh|ss|[\W\dtzf])+s*", re.I)
_NEAR = 0.8


@dataclass(frozen=True)
class Heading:
    """What a header says. Several `fields` mean that it is ambiguous."""

    fields: tuple[WantedColumn, ...]
    phase: str = ""
    unit: str = ""

    @property
    def field(self) -> WantedColumn:
        return self.fields[0]

    @property
    def key(self) -> str:
        return f"{self.field.name}@{self.phase}" if self.phase else self.field.name


@lru_cache(maxsize=8192)
def name_key(text: str) -> str:
    """One spelling for a header, also where its Greek letters are typed as look-alike signs."""
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("△∆∏", "ΔΔΠ"))
    return re.sub(r"[*:.,'\"\u200b\ufeff]", "", fold(text)).lstrip("#%")


def without_brackets(text: str) -> tuple[str, list[str]]:
    """A header apart from what it has in brackets, and those parts unless they are empty remarks."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    parts = [part.strip() for part in _BRACKETS.findall(text)]
    said = [part for part in parts if not _REMARK.fullmatch(part) and not is_placeholder(part)]
    return _BRACKETS.sub(" ", text).strip(), said


def trailing_units(text: str) -> Iterator[tuple[str, str]]:
    """Each way to read `text` as a name and then a unit (`power/kW`, `Tj_K`), the longest unit first."""
    for gap in _BEFORE_UNIT.finditer(text, max(0, len(text) - _LONGEST_UNIT)):
        if gap.start() and is_unit(unit := text[gap.end() :].strip(" *:")):
            yield text[: gap.start()], unit


def bare_unit(text: str) -> str:
    """The content of a cell in a row of units: `[kW]` and `kW` are the same, and a dash is nothing."""
    rest, parts = without_brackets(text)
    unit = text if rest and parts else rest or " ".join(parts)
    return "" if is_placeholder(unit) else unit


def is_time_format(unit: str) -> bool:
    return not is_unit(unit) and len(unit) <= 40 and _TIME_FORMAT.fullmatch(unit) is not None


def stated_unit(header: str, field: WantedColumn) -> str:
    """The unit in a header that need not be a name of `field`."""
    rest, parts = without_brackets(header)
    if units := [part for part in parts if is_unit(part)]:
        return " ".join(units)
    if len(rest) > 1 and is_unit(rest) and conversion(rest, field) is not None:
        return rest
    for _, unit in trailing_units(rest):
        # The end of `Tj_min` or `phase_A` is a unit only where it can be one.
        if conversion(unit, field) is not None or (len(unit) > 1 and unit.casefold() != "min"):
            return unit
    return " ".join(parts)


class HeaderNames:
    """Every name of a set of fields. Names outrank aliases, which outrank labels, which outrank symbols."""

    def __init__(self, fields: Sequence[WantedColumn]) -> None:
        self.fields = tuple(fields)
        self._best: dict[str, list[WantedColumn]] = {}
        self._names: dict[str, set[str]] = {field.name: set() for field in fields}
        self._seen: dict[str, Heading | None] = {}
        ranked = [(field, _spellings(field)) for field in fields]
        for rank in range(4):
            found: dict[str, list[WantedColumn]] = {}
            for field, spellings in ranked:
                for key in {name_key(spelling) for spelling in spellings[rank]} - {""}:
                    found.setdefault(key, []).append(field)
                    self._names[field.name].add(key)
            self._best = found | self._best

    def read(self, header: str) -> Heading | None:
        """What `header` says, if it names a field."""
        if header not in self._seen:
            self._seen[header] = self._read(header) if 0 < len(header) <= _LONGEST_HEADER else None
        return self._seen[header]

    def spellings(self, field: WantedColumn) -> set[str]:
        """Every name of a field, as its `name_key`."""
        return self._names[field.name]

    def near_miss(self, header: str) -> WantedColumn | None:
        """The field of which `header` looks like a misspelling."""
        start, *more = re.split(r"[\n(\[（]", header[:_LONGEST_HEADER], maxsplit=1)
        if more and (fields := self._named(start)):
            return fields[0]
        rest, _ = without_brackets(header[:_LONGEST_HEADER].replace("＠", "@").partition("@")[0])
        for text in (rest, *(name for name, _ in trailing_units(rest))):
            key = name_key(text)
            swapped = (name for name in self._best if len(key) > 3 and sorted(name) == sorted(key))
            if (name := nearest(key, self._best, _NEAR) or next(swapped, None)) is not None:
                field = self._best[name][0]
                # "Component" is a word of its own, not a slip for `component_qa`.
                if not field.name.startswith(f"{key}_"):
                    return field
        return None

    def _read(self, header: str) -> Heading | None:
        name, at, phase = header.replace("＠", "@").partition("@")
        heading = self._with_unit(name)
        if heading is None or not at:
            return heading
        phase = phase.strip()
        rest, parts = without_brackets(phase)
        if parts and is_unit(parts[-1]):
            return replace(heading, phase=_without_last_bracket(phase), unit=parts[-1])
        for before, unit in trailing_units(rest):
            # A phase may be called `night_day`, so only a slash or a space sets off a unit.
            if rest[len(before)] not in "_-" and conversion(unit, heading.field) is not None:
                return replace(heading, phase=before.strip(), unit=unit)
        return replace(heading, phase=phase)

    def _with_unit(self, text: str) -> Heading | None:
        if fields := self._named(text):
            return Heading(fields, unit=self._unit_in_name(text, fields[0]))
        rest, parts = without_brackets(text)
        # A name may have brackets of its own before those of the unit.
        if len(parts) > 1 and (fields := self._named(_without_last_bracket(text))):
            return Heading(fields, unit=parts[-1])
        if fields := self._named(rest):
            parts = [
                part for part in parts if is_unit(part) or name_key(part) not in self._names[fields[0].name]
            ]
            return Heading(fields, unit=" ".join(parts) or self._unit_in_name(rest, fields[0]))
        for name, unit in trailing_units(rest):
            if (fields := self._named(name)) and fields[0].numeric:
                return Heading(fields, unit=unit)
        return None

    def _unit_in_name(self, text: str, field: WantedColumn) -> str:
        """The unit at the end of an alias such as `time_ms`."""
        if name_key(text) == name_key(field.name):
            return ""
        units = (unit for name, unit in trailing_units(text) if name_key(name) in self._names[field.name])
        return next((unit for unit in units if conversion(unit, field) is not None), "")

    def _named(self, text: str) -> tuple[WantedColumn, ...]:
        """The fields that `text` names, alone or twice over as in `结温 Tj`."""
        key = name_key(text)
        if key in self._best:
            return tuple(self._best[key])
        for cut in range(1, len(key)):
            first, second = key[:cut], key[cut:]
            for field in self._best.get(first, ()):
                if second in self._names[field.name] and not is_unit(second):
                    return (field,)
        return ()


def _spellings(field: WantedColumn) -> tuple[Sequence[str], ...]:
    labels = [*field.labels.values()]
    labels += [without_brackets(label)[0] for label in labels]
    # A column headed N or D is as likely to be a row number or a code as the quantity with that symbol.
    symbols = [
        symbol for symbol in re.split(r",\s+", field.symbol) if len(symbol) > 1 or not symbol.isascii()
    ]
    return [field.name], field.aliases, labels, symbols


def _without_last_bracket(text: str) -> str:
    return text[: max(text.rfind(bracket) for bracket in "([{【〔（［")].strip()
