"""Outputs over a grid of inputs or parameters, for one ruleset or several side by side."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np
import pandas as pd

from fitrules.analysis.studies.basis import OUTSIDE, Basis, Quantity
from fitrules.analysis.studies.grid import combinations, values_for
from fitrules.analysis.studies.model import Runs, output_list, refuse_unused
from fitrules.analysis.studies.subject import Subject, names_design, subject_of
from fitrules.api.comparison import OneOrSeveral, as_rulesets, knowing
from fitrules.api.ruleset import Ruleset, SearchPath
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Joined, Message
from fitrules.base.serial import Stamped
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RULESET, DESIGN = "ruleset", "design"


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
    ruleset: OneOrSeveral | Mapping[str, Any],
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
    A design takes the place of both `ruleset` and `case`.
    The other arguments are those of `load` and `Ruleset.evaluate`.
    """
    settings = dict(set or {})
    if names_design(ruleset):
        models = {DESIGN: subject_of(ruleset, case, tables, settings, threads, search_path, reading)}
        takers = {address: [DESIGN] for address in vary}
    else:
        rulesets = _named(as_rulesets(cast(OneOrSeveral, ruleset), search_path))
        takers = {address: _takers(rulesets, address) for address in (*vary, *settings)}
        models = {}
        for name, rules in rulesets.items():
            with _in(name, rulesets):
                fixed = {address: value for address, value in settings.items() if name in takers[address]}
                models[name] = subject_of(rules, case, tables, fixed, threads, (), reading)
    quantities = {address: _quantity(models, names, address) for address, names in takers.items()}
    grid = {a: values_for(a, models[takers[a][0]].field(a), given) for a, given in vary.items()}
    points = combinations(grid)
    shown, runs, bases, frames = output_list(outputs), {}, {}, []
    for name, model in models.items():
        varied = {address: values for address, values in points.items() if name in takers[address]}
        with _in(name, models):
            shown = shown or [model.main_output(varied)]
            if varied or not vary:
                model.check(varied, shown)
            runs[name] = model, (variants := model.evaluate(varied, shown))
        bases[name] = model.basis(variants)
        found = {**variants.values, OUTSIDE: model.outside_validity(variants)}
        count = len(next(iter(points.values())))
        columns = points | {key: np.broadcast_to(values, count) for key, values in found.items()}
        frames.append(pd.DataFrame({RULESET: name, **columns} if len(models) > 1 else columns))
    table = pd.concat(frames, ignore_index=True)
    for address in shown:
        if table[address].isna().all():
            raise model.no_value(variants, address)
    return Sweep(
        tuple(quantities[address] for address in vary),
        tuple(_quantity(models, list(models), address) for address in shown),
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
    raise InputError(Notice("ruleset-twice.in-sweep"))


def _takers(rulesets: Mapping[str, Ruleset], address: str) -> list[str]:
    """The names of the rulesets that know an address."""
    found = knowing(list(rulesets.values()), address)
    return [name for name, rules in rulesets.items() if rules in found]


def _quantity(models: Mapping[str, Subject], names: list[str], address: str) -> Quantity:
    """All that know an address must give it one unit."""
    first, *others = (models[name].quantity(address) for name in names)
    for name, other in zip(names[1:], others, strict=True):
        if other.unit != first.unit:
            one, another = (quantity.unit or Message("study.no-unit") for quantity in (first, other))
            raise InputError(
                Notice(
                    "address.units-differ",
                    where=address,
                    one=one,
                    first=names[0],
                    another=another,
                    second=name,
                )
            )
    return first


@contextmanager
def _in(name: str, rulesets: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_of(name, error.problems, rulesets)) from None


def _of(name: str, notices: Sequence[Notice], rulesets: Mapping[str, Any]) -> list[Notice]:
    """Notices that say which ruleset they come from, where there are several."""
    if len(rulesets) == 1:
        return list(notices)
    return [replace(notice, source=Joined([name, notice.source])) for notice in notices]


def _warnings(
    runs: Mapping[str, tuple[Subject, Runs]],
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
