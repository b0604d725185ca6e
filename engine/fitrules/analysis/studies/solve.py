"""The value of one input or parameter at which an output meets a target."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.studies.basis import OUTSIDE, Basis, Quantity
from fitrules.analysis.studies.grid import combinations, number_for, values_for
from fitrules.analysis.studies.model import MOST_VARIANTS, refuse_unused
from fitrules.analysis.studies.roots import (
    FEW_POINTS,
    SCAN_POINTS,
    Crossing,
    Line,
    find_crossings,
    find_few_crossings,
    scan_points,
)
from fitrules.analysis.studies.subject import subject_of
from fitrules.api.ruleset import Ruleset, SearchPath
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure
from fitrules.base.files import FilePath
from fitrules.base.language import Joined, Message
from fitrules.base.serial import Stamped
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.table_read import TableRead
from fitrules.core.formula.types import NUMBER, WHOLE_CASE
from fitrules.core.rules.fields import Field
from fitrules.io.fields import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TARGET, STATUS, UNTIL = "target", "status", "until"
SOLVED = ("root", "flat")
_LINES_TOLD = 3
_ANY_NUMBER = Field(NUMBER, (), WHOLE_CASE, {})


@dataclass(frozen=True, eq=False)
class Solution(Stamped):
    """What `solve` returns. `variable` was searched `between` two values, for each combination `along`."""

    variable: Quantity
    output: Quantity
    between: tuple[float, float]
    along: tuple[Quantity, ...]
    basis: Basis = field(repr=False)
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]
    _table: pd.DataFrame = field(repr=False)

    @property
    def value(self) -> float:
        """The one value that meets the target. Raises InputError if there are several values or targets."""
        rows = self._table[self._table[STATUS] != "jump"]
        if self.along or self._table[TARGET].nunique() > 1 or rows[STATUS].tolist() != ["root"]:
            raise InputError(Notice("several-solutions.no-single"))
        return float(rows[self.variable.address].iloc[0])

    def table(self) -> pd.DataFrame:
        """The variables `along`, `target`, `status`, the variable, `until`, the output, `outside_validity`.

        `status` is "root"; "flat" if the target is met from the value up to `until`; "jump" if the output
        steps over the target at `until`; or "none". After a jump or none, the variable and output are blank.
        """
        return self._table.copy()

    def plot(self, *, lang: str = "en") -> Figure:
        """A line for each target, over the first variable `along`."""
        return figure_of(self, lang=lang)

    _json = (
        *("files", "variable", "output", "between", "along", "solutions=_table", "basis", "warnings"),
        "tables_read",
    )


def solve(
    ruleset: Ruleset | FilePath | Mapping[str, Any],
    case: CaseLike | None = None,
    *,
    vary: Mapping[str, Any] | str,
    target: Mapping[str, Any],
    along: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Solution:
    """Find every value in a range at which an output meets a target. Units are the ruleset's.

    vary: one address with its range, (low, high) or "LOW:HIGH"; or an address alone, for all that it allows.
    target: one output's address, with a value or several.
    along: other addresses with their values, as for `sweep`; each combination is solved.
    A design takes the place of both `ruleset` and `case`.
    The other arguments are those of `load` and `Ruleset.evaluate`.

    Raises InputError, with the code "no-solution", if no target is met anywhere.
    """
    model = subject_of(ruleset, case, tables, set, threads, search_path, reading)
    address, span = _only({vary: None} if isinstance(vary, str) else vary, "solve-needs-one.variable")
    output, goals = _only(target, "solve-needs-one.target")
    if address in (along := along or {}):
        raise InputError(Notice("address.solved-and-swept", where=address))
    for name in {address, output, *along} & {TARGET, STATUS, UNTIL}:
        raise InputError(Notice("address.solution-column", where=name))
    low, high = _range(address, model.field(address), span)
    whole = model.field(address).whole
    scan = scan_points(low, high, whole, FEW_POINTS if model.is_costly else SCAN_POINTS)
    axes = {name: values_for(name, model.field(name), given) for name, given in along.items()}
    targets = _targets(output, goals)
    lines = combinations({**axes, "": targets})
    goal = lines.pop("")
    if len(goal) * len(scan) > MOST_VARIANTS:
        raise InputError(
            Notice("study-too-large.solutions", count=len(goal), limit=MOST_VARIANTS // len(scan))
        )

    def at(numbers: Any, x: Any) -> dict[str, Any]:
        return {address: x} | {name: values[numbers] for name, values in lines.items()}

    # The targets share one scan.
    everywhere = combinations({address: scan, **axes})
    model.check(everywhere, [output], numbers=True)
    try:
        scanned = model.numbers(everywhere, [output])
    except InputError as error:
        advice = Notice("range.of-search", where=address, low=low, high=high)
        raise InputError([*error.problems, advice]) from None
    refuse_unused([name for name in scanned.unused if name in everywhere], [output])
    found = (find_few_crossings if model.is_costly else find_crossings)(
        lambda numbers, x: model.numbers(at(numbers, x), [output]).values[output],
        goal,
        scan,
        np.tile(scanned.values[output].reshape(-1, len(scan)), (len(targets), 1)),
        whole=whole,
    )
    variable, aim = model.quantity(address), model.quantity(output)
    swept = tuple(model.quantity(name) for name in axes)
    remarks = _Remarks(variable, aim, (low, high), swept, lines, goal).on(found)
    numbers = np.repeat(np.arange(len(found)), [len(line.crossings) for line in found])
    table = _table(address, output, [crossing for line in found for crossing in line.crossings])
    if not (solved := table[STATUS].isin(SOLVED).to_numpy()).any():
        raise InputError(remarks)
    final = model.numbers(at(numbers[solved], table[address].to_numpy()[solved]), [output])
    outside = np.full(len(table), "", object)
    outside[solved] = model.outside_validity(final)
    conditions = pd.DataFrame({**lines, TARGET: goal}).iloc[numbers].reset_index(drop=True)
    table = pd.concat([conditions, table], axis=1).assign(**{OUTSIDE: outside})
    return Solution(
        variable,
        aim,
        (low, high),
        swept,
        model.basis(final),
        final.result.files,
        final.result.tables_read,
        (*remarks, *model.overridden(everywhere), *final.warnings()),
        table,
    )


def _only(given: Any, key: str) -> tuple[str, Any]:
    if not isinstance(given, Mapping) or len(given) != 1:
        raise InputError(Notice(key))
    return next(iter(given.items()))


def _range(address: str, field: Field, given: Any) -> tuple[float, float]:
    if field.type != NUMBER:
        raise InputError(Notice("address.solve-choice", where=address))
    if given is None:
        return _allowed_range(address, field)
    ends = given.split(":") if isinstance(given, str) else given
    if not hasattr(ends, "__len__") or len(ends) != 2:
        raise InputError(Notice("bad-value.search-form", where=address))
    low, high = (number_for(address, field, end) for end in ends)
    if low >= high:
        raise InputError(Notice("bad-value.search-order", where=address))
    return low, high


def _allowed_range(address: str, field: Field) -> tuple[float, float]:
    limits = field.limits
    low, high = limits.get("min", limits.get("above")), limits.get("max", limits.get("below"))
    if low is None or high is None:
        raise InputError(Notice("bad-value.search-unbounded", where=address, address=address))
    step = 1 if field.whole else (high - low) * 1e-9
    low, high = low + step * field.outside(low), high - step * field.outside(high)
    return (float(math.ceil(low)), float(math.floor(high))) if field.whole else (float(low), float(high))


def _targets(output: str, given: Any) -> Any:
    cells = given.split(",") if isinstance(given, str) else given if np.ndim(given) else [given]
    if not len(cells):
        raise InputError(Notice("bad-value.no-targets", where=output))
    # 1,000 would otherwise be the two targets 1 and 0.
    if isinstance(given, str) and any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells[1:]):
        raise InputError(Notice("bad-value.grouped-target", where=output, text=given))
    return np.array([number_for(output, _ANY_NUMBER, cell) for cell in cells])


def _table(address: str, output: str, crossings: Sequence[Crossing]) -> pd.DataFrame:
    rows = [
        (
            found.status,
            found.x if found.status in SOLVED else math.nan,
            found.until if found.status in ("flat", "jump") else math.nan,
            found.output if found.status in SOLVED else math.nan,
        )
        for found in crossings
    ]
    return pd.DataFrame(rows, columns=[STATUS, address, UNTIL, output])


@dataclass(frozen=True)
class _Remarks:
    """Words for each line that has anything but one root."""

    variable: Quantity
    output: Quantity
    between: tuple[float, float]
    along: Sequence[Quantity]
    conditions: Mapping[str, Any]
    targets: Any

    def on(self, lines: Sequence[Line]) -> list[Notice]:
        by_code: dict[str, list[str]] = {}
        for number, line in enumerate(lines):
            values = [_equation(q, self.conditions[q.address][number]) for q in self.along]
            for remark in self._remarks(line, self.targets[number]):
                text = Message("study.with-values", values=values, remark=remark.message)
                by_code.setdefault(remark.code, []).append(text if values else remark.message)
        notices = []
        for code, texts in by_code.items():
            if (rest := len(texts) - _LINES_TOLD) > 1:
                texts = [*texts[:_LINES_TOLD], Message("study.likewise", count=rest)]
            notices += [Notice(code, text, self.variable.address) for text in texts]
        return notices

    def _remarks(self, line: Line, target: float) -> Iterator[Notice]:
        x, y = partial(_amount, self.variable), partial(_amount, self.output)
        solutions = [x(found.x) for found in line.crossings if found.status in SOLVED]
        goal = _equation(self.output, target)
        none = Message("study.no-value-gives", low=self.between[0], high=x(self.between[1]), goal=goal)
        for found in line.crossings:
            start, end = x(found.x), x(found.until)
            if found.status == "none":
                key = "no-solution.constant" if line.constant else "no-solution.nearest"
                yield Notice(key, none=none, output=y(found.output), at=start)
            elif found.status == "jump":
                key = "study.jumps-at" if start == end else "study.jumps-between"
                jump = Message(key, before=found.output, after=y(found.output_until), start=start, end=end)
                key = "jump" if solutions else "no-solution.jump"
                yield Notice(key, none=none, jump=jump, name=self.output.address, target=y(target))
            elif found.status == "flat":
                yield Notice("several-solutions.stretch", low=found.x, high=end, goal=goal)
        if len(solutions) > 1:
            yield Notice("several-solutions.listed", count=len(solutions), goal=goal, values=solutions)


def _equation(quantity: Quantity, value: Any) -> str:
    return Joined([quantity.address, "=", _amount(quantity, value)], "words")


def _amount(quantity: Quantity, value: Any) -> str:
    if not isinstance(value, float):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if quantity.unit == "years" and math.isfinite(value):
        return Message("study.years", shown=figure(value), count=value)
    return Joined([figure(value), quantity.unit if math.isfinite(value) else ""], "words")
