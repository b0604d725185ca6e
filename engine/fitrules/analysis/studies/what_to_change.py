"""The inputs and defaults of a case or a design, ranked by what a realistic step of each would gain."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Unpack

import pandas as pd

from fitrules.analysis.studies.basis import Basis, Quantity
from fitrules.analysis.studies.levers import Candidate, Move, case_candidates, design_candidates, moved_design
from fitrules.analysis.studies.sides import CaseSide, Side, side_of
from fitrules.analysis.studies.subject import subject_named
from fitrules.api.ruleset import Ruleset, SearchPath
from fitrules.base.errors import InputError, Notice, in_full
from fitrules.base.files import FilePath
from fitrules.base.serial import Record, Stamped
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.changes import on_top, split_change
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import ReadOptions

_NO_EFFECT = 1e-3


@dataclass(frozen=True)
class Lever(Record):
    """The better of an input's steps. `set` makes it; `value` is then the output, `ratio` times its own."""

    input: Quantity
    step: str
    set: Mapping[str, Any]
    is_default: bool
    value: float
    ratio: float

    _json = ("*input", "step", "set", "is_default", "value", "ratio")


@dataclass(frozen=True, eq=False)
class WhatToChange(Stamped):
    """What `what_to_change` returns. `better` says which way of `output`, now at `value`, counts as a gain.

    `without_gain` has the inputs that were tried, and whose steps gain under 0.1 %.
    """

    output: Quantity
    value: float
    better: Literal["higher", "lower"]
    levers: tuple[Lever, ...]
    without_gain: tuple[Quantity, ...]
    basis: Basis = field(repr=False)
    files: Mapping[str, str]
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]

    def table(self) -> pd.DataFrame:
        """A row for each input, the largest gain first."""
        columns = ["address", "step", "is_default", "value", "ratio"]
        return pd.DataFrame([lever.to_dict() for lever in self.levers], columns=columns)


def what_to_change(
    case: CaseLike | None = None,
    *,
    ruleset: Ruleset | FilePath | None = None,
    output: str | None = None,
    tables: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> WhatToChange:
    """Move each input of a case or a design alone, on all its rows: a temperature by 10 K, another number by
    20 %, a level by one, and a choice among a few to each of the others.

    output: the address of one number; by default the life, or else the first output. A life is better when it
        is higher, and anything else when it is lower.
    progress: called with the share done, from 0 to 1.
    The other arguments are those of `load` and `Ruleset.evaluate`.
    """
    side = side_of(subject_named(case, ruleset, tables, set, search_path, reading))
    result = side.run()
    output = output or side.model.main_output({})
    quantity, start = side.model.quantity(output), side.value(result, output)
    if not 0 < abs(start) < math.inf:
        raise InputError(Notice("no-value.to-improve", where=output))
    is_life = side.model.is_life(output) or quantity.unit == "years"
    found = case_candidates(result) if isinstance(side, CaseSide) else design_candidates(side.model, result)
    candidates = list({one.address: one for one in found if one.moves}.values())
    levers, idle, refused = [], [], []
    for number, candidate in enumerate(candidates):
        if progress:
            progress(number / len(candidates))
        named = side.model.quantity(candidate.address)
        best, fault = _best_move(side, result, candidate, output, start, 1 if is_life else -1)
        if best:
            move, value = best
            levers.append(
                Lever(
                    named, move.text, {move.setting: move.amount}, candidate.is_default, value, value / start
                )
            )
        elif fault:
            refused.append(
                Notice(
                    "step-refused", where=candidate.address, label=named._label, step=fault[0], fault=fault[1]
                )
            )
        else:
            idle.append(named)
    return WhatToChange(
        quantity,
        start,
        "higher" if is_life else "lower",
        tuple(sorted(levers, key=lambda lever: lever.value, reverse=is_life)),
        tuple(idle),
        side.basis(result, [output]),
        result.files,
        result.tables_read,
        (*result.warnings, *refused),
    )


def _best_move(
    side: Side, result: Any, candidate: Candidate, output: str, start: float, sign: int
) -> tuple[tuple[Move, float] | None, tuple[str, str] | None]:
    """The best step with its output, and one that was refused even by half, with the reason."""
    best, fault, least = None, None, sign * start + _NO_EFFECT * abs(start)
    for whole in candidate.moves:
        try:
            move, value = _tried(side, result, whole, output)
        except InputError as error:
            # At the end of its range a value is as good as it can be.
            if whole.half and error.problems[0].code != "out-of-range":
                fault = whole.text, in_full(error.problems[0])
            continue
        if sign * value > least:
            best, least = (move, value), sign * value
        # The other direction of a number is worth a calculation only if this one lost.
        if split_change(move.setting)[1] and (best or value == start):
            return best, None
    return best, fault


def _tried(side: Side, result: Any, move: Move, output: str) -> tuple[Move, float]:
    try:
        return move, side.value(_moved(side, result, move), output)
    except InputError:
        if move.half is None:
            raise
    return _tried(side, result, move.half, output)


def _moved(side: Side, result: Any, move: Move) -> Any:
    if not isinstance(side, CaseSide):
        return moved_design(result, move)
    model, is_relative = side.model, split_change(move.setting)[1]
    settings = (
        on_top(model.settings, move.setting, move.amount)
        if is_relative
        else {**model.settings, move.setting: move.amount}
    )
    return model.ruleset.evaluate(model.case, set=settings)
