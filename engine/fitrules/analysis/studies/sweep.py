"""Outputs over a grid of inputs or parameters, for one ruleset or several side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.refusal import refusal
from fitrules.analysis.studies.basis import OUTSIDE, Basis, Quantity, quantity_at
from fitrules.analysis.studies.grid import combinations, values_for
from fitrules.analysis.studies.model import Model, Variants, output_list, refuse_unused
from fitrules.api.comparison import OneOrSeveral, as_rulesets, knowing
from fitrules.api.opening import open_case
from fitrules.api.ruleset import Ruleset, SearchPath, plan_of
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.base.serial import Stamped
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RULESET = "ruleset"


@dataclass(frozen=True, eq=False)
class Sweep(Stamped):
    """What `sweep` returns. `bases` has an entry for each ruleset, under its name in the table."""

    variables: tuple[Quantity, ...]
    outputs: tuple[Quantity, ...]
    grid: Mapping[str, Any] = field(repr=False)
    """The values of each variable."""
    bases: Mapping[str, Basis] = field(repr=False)
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]
    _table: pd.DataFrame = field(repr=False)

    def table(self) -> pd.DataFrame:
        """A row for each ruleset and point, the first variable changing fastest.

        The columns are `ruleset` (if there are several), the variables, the outputs and `outside_validity`.
        """
        return self._table.copy()

    def plot(self, *, contours: Sequence[float] | None = None, lang: str = "en") -> Figure:
        """Curves over the first variable; or, for two variables, lines at these values of the output."""
        return figure_of(self, contours=contours, lang=lang)

    _json = (
        *("files", "variables", "outputs", "points=_table", "bases", "warnings"),
        "tables_read",
    )


def sweep(
    ruleset: OneOrSeveral,
    case: CaseLike | None = None,
    *,
    vary: Mapping[str, Any],
    outputs: Sequence[str] | None = None,
    tables: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Sweep:
    """Evaluate a case for every combination of some values, each in the unit that the ruleset states.

    ruleset: one, or a list to compare. Each takes those addresses of `vary` and `set` that it knows.
    vary: by address, a sequence of values, or text: "1,10,60", "LOW:HIGH:COUNT" or "LOW:HIGH:COUNT:log".
    outputs: addresses of single values; by default the life, or else the case's first output.
    The other arguments are those of `load` and `Ruleset.evaluate`.
    """
    rulesets = _named(as_rulesets(ruleset, search_path))
    settings = dict(set or {})
    takers = {address: _takers(rulesets, address) for address in (*vary, *settings)}
    grid = {a: values_for(plan_of(rulesets[takers[a][0]]), a, given) for a, given in vary.items()}
    points = combinations(grid)
    shown, runs, bases, frames = output_list(outputs), {}, {}, []
    for name, rules in rulesets.items():
        varied, fixed = ({a: v for a, v in both.items() if name in takers[a]} for both in (points, settings))
        try:
            model = Model(rules, open_case(plan_of(rules), case, tables or {}, reading), fixed, threads)
            shown = shown or [model.main_output(varied)]
            if varied or not vary:
                model.check(varied, shown)
            runs[name] = model, (variants := model.evaluate(varied, shown))
        except InputError as error:
            raise InputError(_of(name, error.problems, rulesets)) from None
        bases[name] = model.basis(variants)
        found = {**variants.values, OUTSIDE: model.outside_validity(variants)}
        count = len(next(iter(points.values())))
        columns = points | {key: np.broadcast_to(values, count) for key, values in found.items()}
        frames.append(pd.DataFrame({RULESET: name, **columns} if len(rulesets) > 1 else columns))
    table = pd.concat(frames, ignore_index=True)
    for address in shown:
        if table[address].isna().all():
            raise model.no_value(variants, address)
    return Sweep(
        tuple(_quantity(rulesets, takers[address], address) for address in vary),
        tuple(_quantity(rulesets, list(rulesets), address) for address in shown),
        grid,
        bases,
        variants.result.files,
        variants.result.tables_read,
        _warnings(runs, takers, list(vary), shown),
        table,
    )


def _named(rulesets: list[Ruleset]) -> dict[str, Ruleset]:
    """Each under its shortest name that no other has."""
    for name_of in (lambda r: r.id, str, lambda r: f"{r} {r.hash.rpartition(':')[2][:8]}"):
        if len(named := {name_of(rules): rules for rules in rulesets}) == len(rulesets):
            return named
    raise refusal("ruleset-twice.in-sweep")


def _takers(rulesets: Mapping[str, Ruleset], address: str) -> list[str]:
    """The names of the rulesets that know an address, all of which must give it one unit."""
    found = knowing(list(rulesets.values()), address)
    names = [name for name, rules in rulesets.items() if rules in found]
    _quantity(rulesets, names, address)
    return names


def _quantity(rulesets: Mapping[str, Ruleset], names: list[str], address: str) -> Quantity:
    first, *others = (quantity_at(plan_of(rulesets[name]), address) for name in names)
    for name, other in zip(names[1:], others, strict=True):
        if other.unit != first.unit:
            one, another = (quantity.unit or Message("study.no-unit") for quantity in (first, other))
            raise refusal(
                "address.units-differ", address, one=one, first=names[0], another=another, second=name
            )
    return first


def _of(name: str, notices: Sequence[Notice], rulesets: Mapping[str, Any]) -> list[Notice]:
    """Notices that say which ruleset they come from, where there are several."""
    if len(rulesets) == 1:
        return list(notices)
    return [replace(notice, source=Joined([name, notice.source])) for notice in notices]


def _warnings(
    runs: Mapping[str, tuple[Model, Variants]],
    takers: Mapping[str, list[str]],
    varied: list[str],
    outputs: list[str],
) -> tuple[Notice, ...]:
    idle = {
        address: [name for name, (_, found) in runs.items() if name not in names or address in found.unused]
        for address, names in takers.items()
    }
    refuse_unused([address for address in varied if len(idle[address]) == len(runs)], outputs)
    warnings = [
        Notice("unused.in-rulesets", where=address, rulesets=names)
        for address, names in idle.items()
        if names
    ]
    for name, (model, variants) in runs.items():
        warnings += model.overridden(variants.varied)
        warnings += _of(name, [notice for notice in variants.warnings() if notice.code != "unused"], runs)
    return tuple(dict.fromkeys(warnings))
