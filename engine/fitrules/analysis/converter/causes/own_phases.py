"""What a case's own phases lend to the derived ones: that which no profile can give, such as vibration."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitrules.analysis.converter.causes.phases import IDLE
from fitrules.analysis.converter.causes.plain_case import PlainCase
from fitrules.analysis.converter.causes.service import assumed
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import fold
from fitrules.core.cases.conversion import convert_column, converter
from fitrules.core.cases.vocabulary import NAME
from fitrules.core.results.basis import Assumption
from fitrules.io.plain_case import PlainRow

_RUNNING = "running"


class OwnPhases:
    """A derived phase borrows from the phase named as its profile, else from `running` or `idle`.

    Without those, it takes the values on which the case's powered phases, or its unpowered ones, agree.
    """

    def __init__(self, case: PlainCase, powered: str, derived: set[str]) -> None:
        self._case, self._powered, self._derived = case, powered, derived
        self._axis = case.plan.entities.axis or ""
        rows = enumerate(case.tables.get(self._axis, []), 1)
        self._rows = {fold(str(row.get(NAME, f"#{number}"))): row for number, row in rows}
        self.replaced: list[str] = []
        self.assumed: list[Assumption] = []

    def lend(self, phases: Sequence[Mapping[str, Any]]) -> dict[str, PlainRow]:
        """By derived phase, its borrowed values. Those of other rows for one phase are moved likewise."""
        borrowers: dict[tuple[tuple[str, ...], bool], list[str]] = {}
        alike = {state: self._alike(state) for state in (True, False)}
        for phase in phases:
            names = (fold(phase["profile"]), _RUNNING if phase["powered"] else IDLE)
            named = tuple(name for name in names if name in self._rows)[:1]
            if lenders := named or alike[phase["powered"]]:
                borrowers.setdefault((lenders, phase["powered"] and not named), []).append(phase["name"])
        used = {IDLE, _RUNNING, *(name for lenders, _ in borrowers for name in lenders)}
        self.replaced = [
            f"{self._axis}[{row.get(NAME, name)}]"
            for name, row in self._rows.items()
            if row.keys() & self._derived or name not in used
        ]
        lent: dict[str, PlainRow] = {}
        for (lenders, powered), takers in borrowers.items():
            values = _agreed([self._rows[name] for name in lenders])
            values = {key: value for key, value in values.items() if key not in {NAME, *self._derived}}
            lent |= dict.fromkeys(takers, values)
            if lenders == alike[powered] and not {IDLE, _RUNNING} & {*lenders}:
                self._note(values, powered)
        for row in (row for entity, rows in self._case.tables.items() if entity for row in rows):
            by_phase = self._taken_from(row)
            for (lenders, _), takers in borrowers.items():
                values = _agreed([by_phase.get(name, {}) for name in lenders])
                row |= {f"{key}@{taker}": value for key, value in values.items() for taker in takers}
        return lent

    def _alike(self, powered: bool) -> tuple[str, ...]:
        field = self._case.plan.items[f"{self._axis}.{self._powered}"].field
        assert field
        convert, found = converter(field, self._case.plan, {}), []
        for name, row in self._rows.items():
            cell = row.get(self._powered, self._case.tables[None][0].get(self._powered))
            state = convert_column([cell], field, convert)
            if not (state.absent or state.faulty) and bool(state.data) == powered:
                found.append(name)
        return tuple(found)

    def _taken_from(self, row: PlainRow) -> dict[str, PlainRow]:
        by_phase: dict[str, PlainRow] = {}
        for key in [key for key in row if "@" in key]:
            name, _, phase = key.partition("@")
            if fold(phase) not in self._rows:
                raise InputError(Notice("address.no-phase", where=name, name=phase))
            by_phase.setdefault(fold(phase), {})[name] = row.pop(key)
        return by_phase

    def _note(self, values: PlainRow, powered: bool) -> None:
        for name, value in values.items():
            if item := self._case.plan.items.get(f"{self._axis}.{name}"):
                key = "causes.when-running" if powered else "causes.when-idle"
                label = Message(key, label=item.label())
                self.assumed.append(assumed(name, label, Message("causes.from-phases"), value, item.unit))


def _agreed(rows: Sequence[PlainRow]) -> PlainRow:
    return {key: value for key, value in rows[0].items() if all(row.get(key) == value for row in rows)}
