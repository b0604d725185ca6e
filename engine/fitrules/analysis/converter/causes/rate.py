"""A stage's constant failure rate: the user's case, under the life profile that the design gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitrules.analysis.converter.causes.curve import Cause
from fitrules.analysis.converter.causes.own_phases import OwnPhases
from fitrules.analysis.converter.causes.owner import basis_of, faults_at, roles_in
from fitrules.analysis.converter.causes.parts import rate_output
from fitrules.analysis.converter.causes.phases import CYCLES, phases_of
from fitrules.analysis.converter.causes.plain_case import PlainCase
from fitrules.analysis.converter.causes.service import Service, assumed
from fitrules.analysis.converter.results import Chip
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.language import Message
from fitrules.base.text import plain_number
from fitrules.core.cases.address import Address, parse_address
from fitrules.core.cases.casefile import CaseFile
from fitrules.core.cases.changes import split_change
from fitrules.core.cases.vocabulary import NAME, Vocabulary
from fitrules.core.results.basis import Assumption
from fitrules.core.results.result import Result
from fitrules.io.plain_case import PlainRow

_OF_A_PHASE = ("hours", "powered", "ambient_temp", "humidity", *CYCLES)
_PROBE = 10.0


@dataclass(frozen=True, eq=False)
class DerivedCase:
    phases: pd.DataFrame
    content: Mapping[str, Any]
    result: Result
    ruleset: Ruleset
    rate: str
    """The output that is its failure rate."""


def failure_rate(service: Service) -> tuple[Cause, DerivedCase]:
    owner = service.owner
    spec, where = owner.spec["failure_rate"], f"{owner.where}.failure_rate"
    with faults_at(where):
        ruleset, opened, ref = owner.open_case(spec)
        builder = _Builder(service, ruleset, opened, spec, where)
    phases = phases_of(service, where)
    with faults_at(where, builder.axis):
        builder.take(phases.table)
        builder.change(ref)
        description = Message("causes.case-description", stage=service.stage.name)
        content = builder.case.content(ref, description)
        result = builder.evaluate(content)
        builder.check_rows_matter(content, result)
    owner.notices.extend(builder.case.notices)
    owner.warn_of(result, where, builder.axis)
    basis = basis_of(ruleset, result, *phases.defaults, *builder.lent, *builder.counts())
    cause = owner.cause("failure_rate", "failure_rate", failure_rate=result.outputs[builder.rate], **basis)
    return cause, DerivedCase(phases.table, content, result, ruleset, builder.rate)


@dataclass(frozen=True)
class _Target:
    """A row that takes a chip's temperature."""

    chip: Chip
    text: str
    entity: str
    row: PlainRow


class _Builder:
    def __init__(
        self, service: Service, ruleset: Ruleset, opened: CaseFile, spec: Mapping[str, Any], where: str
    ) -> None:
        self._service, self._ruleset, self._where = service, ruleset, where
        self._plan = plan = plan_of(ruleset)
        self._names = {
            role: key.rpartition(".")[2] for role, key in roles_in(plan, "failure_rate", spec).items()
        }
        self.axis, self.rate = plan.entities.axis or "", rate_output(plan) or ""
        if not self.rate or any(f"{self.axis}.{self._names[role]}" not in plan.items for role in _OF_A_PHASE):
            raise RulesetError(Notice("wrong-model.failure-rate", where="case", ruleset=str(ruleset)))
        self.case = PlainCase(plan, opened)
        self._replaced: dict[str, None] = {}
        self.lent: list[Assumption] = []
        self._hottest = -math.inf
        inputs = spec.get("inputs", {})
        self._changes = {text: amount for text, amount in inputs.items() if split_change(text)[1]}
        for text, value in inputs.items():
            if text not in self._changes:
                self._set(text, value)
        chips = {chip.name: chip for chip in service.stage.chips}
        for name in ("igbt", "diode"):
            if name in spec and name not in chips:
                raise InputError(Notice("bad-design.no-such-chip", where=name))
            if name in chips and name not in spec:
                raise InputError(Notice("missing.chip-row", where=name))
        self._targets = [
            self._target(chip, text)
            for name, chip in chips.items()
            for text in ([spec[name]] if isinstance(spec[name], str) else spec[name])
        ]

    def _set(self, text: str, value: Any) -> None:
        """A value of the design takes the place of the case's: in one row, or at every level."""
        with faults_at("inputs"):
            address = parse_address(self._plan, text)
            if not isinstance(address, Address) or not address.item.field or address.axis_row:
                raise InputError(Notice("address.not-in-a-case", where=text))
            name, entity = address.item.name, address.item.entity
            if address.rows:
                self.case.row(address, text)[name] = value
                return
        if name in (self._names[role] for role in _OF_A_PHASE if role != "humidity"):
            raise InputError(Notice("from-the-profiles.conditions", where=f"inputs.{text}"))
        for level, rows in self.case.tables.items():
            known = Vocabulary.of(self._plan, level)
            if (known.axis_items | known.items).get(name) is address.item:
                for row in rows:
                    for key in [key for key in row if key.partition("@")[0] == name]:
                        del row[key]
        is_common = Vocabulary.of(self._plan, None).items.get(name) is address.item
        for row in self.case.tables.get(None if is_common else entity, []):
            row[name] = value

    def _target(self, chip: Chip, text: str) -> _Target:
        try:
            address = parse_address(self._plan, f"{text}.{self._names['junction_temp']}")
            if not (isinstance(address, Address) and address.rows[-1:] and text.rstrip().endswith("]")):
                raise InputError(Notice("address.no-row"))
            return _Target(chip, text, address.rows[-1][0], self.case.row(address, text))
        except InputError as error:
            raise InputError(
                Notice("address.chip-row", where=chip.name, address=text, fault=fault.message)
                for fault in error.problems
            ) from None

    def take(self, phases: pd.DataFrame) -> None:
        """Put the derived phases in place of the case's own, and the temperatures in the chips' rows."""
        records = phases.to_dict("records")
        derived = {self._names[role] for role in _OF_A_PHASE if phases[role].notna().any()}
        own = OwnPhases(self.case, self._names["powered"], derived)
        lenders = own.lend(records)
        self._replaced |= dict.fromkeys(own.replaced)
        self.lent = own.assumed
        self.case.tables[self.axis] = [
            {NAME: phase["name"]}
            | {self._names[role]: phase[role] for role in _OF_A_PHASE if phase[role] == phase[role]}
            | lenders.get(phase["name"], {})
            for phase in records
        ]
        self._clear(self.case.tables[None][0], derived, "inputs")
        junction, module = self._names["junction_temp"], self._names["module_temp"]
        for target in self._targets:
            self._clear(target.row, {junction}, target.text)
            self._drop_heating(target.entity, target.row, junction)
            if (parent := self.case.parent(target.entity, target.row)) is not None:
                self._clear(parent, {module}, target.text.rpartition("].")[0] + "]")
                self._drop_heating(self._plan.entities.parent(target.entity) or "", parent, module)
        powered = [phase for phase in records if phase["powered"]]
        for target in self._targets:
            parent = self.case.parent(target.entity, target.row)
            for phase in powered:
                key, temp = f"{junction}@{phase['name']}", phase[f"{target.chip.name}_temp"]
                # A switch and its diode in one row are at the temperature of the hotter.
                target.row[key] = max(temp, target.row.get(key, temp))
                self._hottest = max(self._hottest, temp)
                if parent is not None:
                    parent[f"{module}@{phase['name']}"] = phase["ambient_temp"]
        if self._replaced:
            notice = Notice("replaced-in-case", where=self._where, names=list(self._replaced))
            self._service.owner.notices.append(replace(notice, source=self.case.origin.file))

    def change(self, ref: str) -> None:
        """Write what relative changes lead to into the case, so that it still stands alone."""
        for text, amount in self._changes.items():
            address = parse_address(self._plan, split_change(text)[0])
            if not isinstance(address, Address) or not address.item.field:
                raise InputError(Notice("address.not-in-a-case", where=f"inputs.{text}"))
            key, content = address.item.key, self.case.content(ref, "")
            before, after = (self.evaluate(content, set=one).value(key) for one in ({}, {text: amount}))
            self.case.write(address.item, np.asarray(before, float), np.asarray(after, float))

    def _drop_heating(self, entity: str, row: PlainRow, temp: str) -> None:
        """A row's own inputs for a temperature, given by phase, would rival the derived one."""
        items = (
            self._plan.items[key]
            for key in self._plan.closure({f"{entity}.{temp}"} & self._plan.items.keys())
        )
        names = {item.name for item in items if item.entity == entity}
        for key in [key for key in row if "@" in key and key.partition("@")[0] in names]:
            del row[key]

    def _clear(self, row: PlainRow, names: set[str], place: str) -> None:
        for key in [key for key in row if key.partition("@")[0] in names]:
            del row[key]
            self._replaced[f"{place}.{key.partition('@')[0]}"] = None

    def evaluate(self, content: Mapping[str, Any], **options: Any) -> Result:
        try:
            return self._ruleset.evaluate(content, threads=1, **options)
        except InputError as error:
            places, file = self.case.sources, self.case.origin.file
            raise InputError(
                replace(fault, source=places.get(fault.where[: fault.where.rfind("]") + 1]) or file)
                for fault in error.problems
            ) from None

    def check_rows_matter(self, content: Mapping[str, Any], result: Result) -> None:
        """A row whose temperature has no bearing on the rate, such as a module's own, is no chip's row."""
        for target in self._targets if math.isfinite(self._hottest) else ():
            hotter = {f"{target.text}.{self._names['junction_temp']}": self._hottest + _PROBE}
            probe = self.evaluate(content, set=hotter, outputs=[self.rate])
            if math.isclose(probe.outputs[self.rate], result.outputs[self.rate], rel_tol=1e-12):
                raise InputError(
                    Notice("address.row-without-effect", where=target.chip.name, address=target.text)
                )

    def counts(self) -> list[Assumption]:
        """How many of each chip the case holds. It describes one stage, whatever the stage's quantity."""
        found, owner = [], self._service.owner
        for chip in self._service.stage.chips:
            count = round(
                sum(self._quantity(one.entity, one.row) for one in self._targets if one.chip is chip)
            )
            label, source = Message("causes.chips-in-case", chip=chip.label), Message("causes.for-one-stage")
            found.append(assumed(chip.name, label, source, count))
            where, stages = f"{self._where}.{chip.name}", owner.spec.get("quantity", 1)
            if not count or count % chip.count:
                owner.notices.append(Notice("chip-count", where=where, count=count, chips=chip.count))
            elif stages > 1 and count == stages * chip.count:
                owner.notices.append(Notice("chip-count.all-stages", where=where, count=count, stages=stages))
        return found

    def _quantity(self, entity: str, row: PlainRow) -> float:
        name, parent = self._names["quantity"], self.case.parent(entity, row)
        item = self._plan.items.get(f"{entity}.{name}")
        is_common = item is not None and Vocabulary.of(self._plan, None).items.get(name) is item
        given = row.get(name, self.case.tables[None][0].get(name, 1) if is_common else 1)
        own = plain_number(str(given)) or 1
        return (
            own if parent is None else own * self._quantity(self._plan.entities.parent(entity) or "", parent)
        )
