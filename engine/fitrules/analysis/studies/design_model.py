"""A design, seen as a function from some addresses to some outputs. Each variant is an assessment."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fitrules.analysis.converter.assess import assess
from fitrules.analysis.converter.assessment import Assessment
from fitrules.analysis.converter.causes.owner import rulesets_of
from fitrules.analysis.converter.design import Design, DesignLike, open_design
from fitrules.analysis.converter.life import knows
from fitrules.analysis.converter.results import Chip
from fitrules.analysis.converter.settings import schema_at, with_settings
from fitrules.analysis.converter.workbook.fields import texts_of
from fitrules.analysis.studies.basis import Basis, Quantity, quantity_at, quantity_of
from fitrules.analysis.studies.model import Columns
from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, plan_of
from fitrules.base.errors import InputError, Notice, in_full
from fitrules.base.language import Joined, Message, Translated
from fitrules.base.text import suggestion
from fitrules.core.cases.changes import amount_field, split_change
from fitrules.core.cases.settings import field_at
from fitrules.core.formula.types import NUMBER, WHOLE_CASE, Type
from fitrules.core.rules.fields import Field

_OF_THE_DESIGN = {
    "b10_years": ("study.b10", "years"),
    "failed_at_target": ("study.failed-at-target", "%"),
    "failure_rate": ("study.failure-rate", "FIT"),
}
_OF_A_CHIP = {
    "life_years": ("study.chip-life", "years"),
    "max_temp": ("study.max-temp", "°C"),
    "mean_temp": ("study.mean-temp", "°C"),
    "min_temp": ("study.min-temp", "°C"),
    "conduction_loss": ("study.conduction-loss", "W"),
    "switching_loss": ("study.switching-loss", "W"),
}
_LOWEST_COUNTS = ("life_years", "min_temp")
"""Of several chips, the worst is meant."""
OUTPUTS = (*_OF_THE_DESIGN, "life_years", "max_temp")
_START = re.compile(r"(?:(?P<list>stages|profiles|other_parts)(?:\[(?P<row>.+?)\])?\.)?")
_HOLDER = re.compile(r"^((power_cycling|failure_rate|humidity|cosmic_rays)\.((igbt|diode)\.)?)?(inputs\.)?")
_LIMITS = {"minimum": "min", "maximum": "max", "exclusiveMinimum": "above", "exclusiveMaximum": "below"}
_TEXT = Field(Type("choice"), (), WHOLE_CASE, {})
_OUTPUT = re.compile(r"(?:stages(?:\[(?P<stage>.+?)\])?\.)?(?:chips(?:\[(?P<chip>.+?)\])?\.)?(?P<name>\w+)")


def output_of(assessment: Assessment, address: str) -> float:
    """NaN where the design does not give it."""
    found = _parsed(address)
    if (name := found["name"]) in _OF_THE_DESIGN:
        values = [assessment.outputs.get(name)]
    else:
        values = [getattr(chip, name) for chip in _chips(assessment, address)]
    return (min if name in _LOWEST_COUNTS else max)((v for v in values if v is not None), default=math.nan)


def _parsed(address: str) -> re.Match[str]:
    found = _OUTPUT.fullmatch(address.strip())
    if not found or not (found["name"] in _OF_A_CHIP or found[0] in _OF_THE_DESIGN):
        raise InputError(
            Notice(
                "address.design-output",
                where=address,
                hint=suggestion(address, [*_OF_THE_DESIGN, *_OF_A_CHIP]),
            )
        )
    return found


def _chips(assessment: Assessment, address: str) -> list[Chip]:
    found = _parsed(address)
    stages = [stage for stage in assessment.stages if found["stage"] in (None, stage.name)]
    if chips := [chip for stage in stages for chip in stage.chips if found["chip"] in (None, chip.name)]:
        return chips
    known = [
        f"stages[{stage.name}].chips[{chip.name}]" for stage in assessment.stages for chip in stage.chips
    ]
    raise InputError(Notice("address.design-chip", where=address, known=known))


@dataclass(frozen=True)
class Assessments:
    """The variants of a design. Only the first that was not refused is kept whole."""

    varied: Columns
    values: Columns
    result: Assessment
    outside: Any
    notices: Sequence[Notice]
    refusals: Sequence[Notice]
    unused: list[str]

    def warnings(self, *, pooled: bool = False) -> list[Notice]:
        return [*self.refusals, *self.notices]


@dataclass(frozen=True)
class DesignModel:
    design: Design
    most_variants = 5000
    is_costly = True

    @classmethod
    def opened(cls, design: DesignLike, settings: Mapping[str, Any], search_path: SearchPath) -> Self:
        return cls(with_settings(open_design(design, search_path), settings))

    def field(self, address: str) -> Field:
        plain, sign = split_change(address)
        field = self._described(plain)[1]
        return amount_field(field, sign) if sign else field

    def quantity(self, address: str) -> Quantity:
        found = _OUTPUT.fullmatch(address)
        if (
            found
            and "other_parts" not in address
            and (about := (_OF_THE_DESIGN | _OF_A_CHIP).get(found["name"]))
        ):
            return Quantity(address, about[1], Joined([Message(about[0]), found["stage"], found["chip"]]))
        return self.input_at(address)

    def input_at(self, address: str) -> Quantity:
        label, field = self._described(split_change(address)[0])
        return quantity_of(address, label, field.unit)

    def _described(self, address: str) -> tuple[str, Field]:
        """By the design's format, or else by the ruleset that has such a value."""
        schema, start = schema_at(self.design, address), _START.match(address)
        assert start is not None
        sheet, rest = start["list"], address[start.end() :]
        owner = start["row"] if len(self.design.content.get(sheet or "", ())) > 1 else ""
        for ruleset in [] if schema else self._rulesets():
            if knows(ruleset, name := _HOLDER.sub("", rest)):
                plan = plan_of(ruleset)
                return Joined([quantity_at(plan, name)._label, owner]), field_at(plan, name)
        texts = texts_of(sheet, tuple(re.sub(r"\[.*?\]", "", rest).split(".")))
        label, unit = Translated(texts.get("label")), texts.get("unit", "")
        limits = {end: schema[word] for word, end in _LIMITS.items() if word in schema}
        kinds = str(schema.get("type", "number"))
        field = Field(NUMBER, (), WHOLE_CASE, limits, "integer" in kinds, unit)
        return Joined([label or address, owner]), field if "number" in kinds or field.whole else _TEXT

    def _rulesets(self) -> Iterator[Ruleset]:
        for stage in self.design.content["stages"]:
            yield from rulesets_of(self.design, stage)

    def is_life(self, address: str) -> bool:
        """A B10 life has the scatter of the units in it already, so its percentiles are no B-lives."""
        return False

    def main_output(self, varied: Columns) -> str:
        first = assess(self.design, set={address: _plain(values[0]) for address, values in varied.items()})
        return main_output_of(first)

    def check(self, varied: Columns, outputs: Sequence[str], *, numbers: bool = False) -> None:
        if not varied:
            raise InputError(Notice("nothing-varied"))
        for address in varied.keys() & self.design.settings.keys():
            raise InputError(Notice("address.set-and-varied", where=address))
        for address in outputs:
            _parsed(address)
        if (count := len(next(iter(varied.values())))) > self.most_variants:
            raise InputError(Notice("study-too-large.grid", count=count, limit=self.most_variants))

    def evaluate(self, varied: Columns, outputs: Sequence[str]) -> Assessments:
        """A variant that is refused, as for thermal runaway, has no values, and a warning says why."""
        rows, outside, first = [], [], None
        notices: dict[tuple[str, str], Notice] = {}
        refusals: dict[str, Notice] = {}
        used = set[str]()
        for point in zip(*varied.values(), strict=True):
            settings = dict(zip(varied, map(_plain, point), strict=True))
            at = Joined([Message("study.equals", name=name, value=value) for name, value in settings.items()])
            try:
                found = assess(self.design, set=settings)
            except InputError as error:
                fault = error.problems[0]
                refusals.setdefault(
                    fault.code, Notice(fault.code, Message("study.no-result", at=at, fault=in_full(fault)))
                )
                rows.append([math.nan] * len(outputs))
                outside.append("")
                continue
            first = first or found
            rows.append([output_of(found, address) for address in outputs])
            outside.append("; ".join(dict.fromkeys(_outside(found))))
            idle = [notice.where for notice in found.warnings if notice.code == "unused"]
            used |= {name for name in varied if not any(where.endswith(name) for where in idle)}
            for notice in (notice for notice in found.warnings if notice.code != "unused"):
                own = Notice(
                    notice.code, Message("study.first-at", message=notice.message, at=at), notice.where
                )
                notices.setdefault((notice.code, notice.where), notice if found is first else own)
        if first is None:
            raise InputError(refusals.values())
        values = dict(zip(outputs, np.array(rows).T, strict=True))
        unused = [name for name in varied if name not in used]
        return Assessments(
            varied,
            values,
            first,
            np.array(outside, object),
            [*notices.values()],
            [*refusals.values()],
            unused,
        )

    def numbers(self, varied: Columns, outputs: Sequence[str]) -> Assessments:
        variants = self.evaluate(varied, outputs)
        if variants.refusals:
            raise InputError(variants.refusals)
        for address, values in variants.values.items():
            if np.isnan(values).any():
                raise self.no_value(variants, address)
        return variants

    def no_value(self, variants: Assessments, address: str) -> InputError:
        needs = variants.result.reliability.needs
        return InputError([Notice("no-value.in-this-design", where=address), *needs])

    def outside_validity(self, variants: Assessments) -> Any:
        return variants.outside

    def overridden(self, varied: Iterable[str]) -> list[Notice]:
        """A value that is set takes the place of a whole column, which a factor would have scaled."""
        columns = {
            name
            for stage in self.design.content["stages"]
            for spec in self.design.content.get("profiles", ())
            for name in self.design.profile(
                spec, self.design.ruleset(stage["device"]), stage.get("columns", {})
            ).trial
        }
        named = (address for address in varied if address.rpartition(".")[2] in columns)
        return [Notice("rows-overridden.profile", where=address, address=address) for address in named]

    def basis(self, variants: Assessments) -> Basis:
        return design_basis(variants.result)


def main_output_of(assessment: Assessment) -> str:
    return next(
        name
        for name in ("b10_years", "life_years", "max_temp")
        if not math.isnan(output_of(assessment, name))
    )


def design_basis(found: Assessment) -> Basis:
    lives = [life for stage in found.stages for chip in stage.chips for life in chip.lives]
    parts: list[Any] = [*found.stages, *lives]
    causes = found.reliability.causes
    defaults = {
        (one.name, repr(one.value)): one for part in (found, *parts, *causes) for one in part.defaults
    }
    caps = {(one.name, one.capped): one for part in (*parts, *causes) for one in part.caps}
    rulesets = found._design.loaded(part.ruleset for part in (*parts, *causes) if part.ruleset)
    return Basis(identity_of(rulesets[0]), (*defaults.values(),), (*caps.values(),), None, rulesets)


def _outside(found: Assessment) -> Iterator[str]:
    for life in (life for stage in found.stages for chip in stage.chips for life in chip.lives):
        yield from (entry.name.rpartition(".")[2] for entry in life.validity if entry.outside)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
