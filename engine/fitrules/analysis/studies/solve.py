"""The value of one input or parameter at which an output meets a target."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.studies.grid import bad_values, combinations, number_for, values_for
from fitrules.analysis.studies.model import MOST_VARIANTS, Model, refuse_unused
from fitrules.analysis.studies.records import OUTSIDE, Basis, Quantity, amount, document, quantity_at
from fitrules.analysis.studies.roots import Crossing, Line, find_crossings, scan_points
from fitrules.api.opening import open_case
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset, plan_of
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure
from fitrules.base.files import FilePath
from fitrules.base.text import listing
from fitrules.core.cases.address import address_error
from fitrules.core.cases.document import CaseLike
from fitrules.core.cases.settings import field_at
from fitrules.core.formula.types import NUMBER, WHOLE_CASE
from fitrules.core.rules.fields import Field
from fitrules.core.rules.plan import Plan
from fitrules.io.fields import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TARGET, STATUS, UNTIL = "target", "status", "until"
SOLVED = ("root", "flat")
_LINES_TOLD = 3
_ANY_NUMBER = Field(NUMBER, (), WHOLE_CASE, {})


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns. `variable` was searched `between` two values, for each combination `along`."""

    variable: Quantity
    output: Quantity
    between: tuple[float, float]
    along: tuple[Quantity, ...]
    basis: Basis = field(repr=False)
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    warnings: tuple[Notice, ...]
    _table: pd.DataFrame = field(repr=False)

    @property
    def value(self) -> float:
        """The one value that meets the target. Raises InputError if there are several values or targets."""
        rows = self._table[self._table[STATUS] != "jump"]
        if self.along or self._table[TARGET].nunique() > 1 or rows[STATUS].tolist() != ["root"]:
            raise InputError(Notice("several-solutions", "there is no single solution; see table()"))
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

    def to_dict(self) -> dict[str, Any]:
        content = {
            "variable": self.variable.to_dict(),
            "output": self.output.to_dict(),
            "between": self.between,
            "along": [quantity.to_dict() for quantity in self.along],
            "solutions": self._table.to_dict("records"),
            "basis": self.basis.to_dict(),
        }
        return document(content, self.files, self.warnings)


def solve(
    ruleset: Ruleset | FilePath,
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
    The other arguments are those of `load` and `Ruleset.evaluate`.

    Raises InputError, with the code "no-solution", if no target is met anywhere.
    """
    rules = as_ruleset(ruleset, search_path)
    plan = plan_of(rules)
    address, span = _only({vary: None} if isinstance(vary, str) else vary, "input or parameter to solve for")
    output, goals = _only(target, "output with a target")
    if address in (along := along or {}):
        raise address_error(address, "it is both solved for and swept along")
    for name in {address, output, *along} & {TARGET, STATUS, UNTIL}:
        raise address_error(name, "the table of solutions has a column of this name; write it as entity.name")
    low, high = _range(plan, address, span)
    whole = field_at(plan, address).whole
    scan = scan_points(low, high, whole)
    axes = {name: values_for(plan, name, given) for name, given in along.items()}
    targets = _targets(plan, output, goals)
    lines = combinations({**axes, "": targets})
    goal = lines.pop("")
    if len(goal) * len(scan) > MOST_VARIANTS:
        raise InputError(f"{len(goal):,} solutions are too many; the limit is {MOST_VARIANTS // len(scan):,}")
    model = Model(rules, open_case(plan, case, tables or {}, reading), set or {}, threads)

    def at(numbers: Any, x: Any) -> dict[str, Any]:
        return {address: x} | {name: values[numbers] for name, values in lines.items()}

    # The targets share one scan.
    everywhere = combinations({address: scan, **axes})
    model.check(everywhere, [output], numbers=True)
    try:
        scanned = model.numbers(everywhere, [output])
    except InputError as error:
        advice = f"the case must hold from {figure(low)} to {figure(high)}; give a narrower range as LOW:HIGH"
        raise InputError([*error.problems, Notice("range", advice, address)]) from None
    refuse_unused([name for name in scanned.unused if name in everywhere], [output])
    found = find_crossings(
        lambda numbers, x: model.numbers(at(numbers, x), [output]).values[output],
        goal,
        scan,
        np.tile(scanned.values[output].reshape(-1, len(scan)), (len(targets), 1)),
        whole=whole,
    )
    variable, aim = quantity_at(plan, address), quantity_at(plan, output)
    swept = tuple(quantity_at(plan, name) for name in axes)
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
        (*remarks, *model.overridden(everywhere), *final.warnings()),
        table,
    )


def _only(given: Any, what: str) -> tuple[str, Any]:
    if not isinstance(given, Mapping) or len(given) != 1:
        raise InputError(f"name exactly one {what}")
    return next(iter(given.items()))


def _range(plan: Plan, address: str, given: Any) -> tuple[float, float]:
    field = field_at(plan, address)
    if field.type != NUMBER:
        raise address_error(address, "only a number can be solved for; sweep its choices instead")
    if given is None:
        return _allowed_range(address, field)
    ends = given.split(":") if isinstance(given, str) else given
    if not hasattr(ends, "__len__") or len(ends) != 2:
        raise bad_values(address, "give the range to search as LOW:HIGH")
    low, high = (number_for(plan, address, field, end) for end in ends)
    if low >= high:
        raise bad_values(address, "the range to search must have LOW below HIGH")
    return low, high


def _allowed_range(address: str, field: Field) -> tuple[float, float]:
    limits = field.limits
    low, high = limits.get("min", limits.get("above")), limits.get("max", limits.get("below"))
    if low is None or high is None:
        raise bad_values(address, f"it has no two limits of its own; give a range, as in {address}=LOW:HIGH")
    step = 1 if field.whole else (high - low) * 1e-9
    low, high = low + step * field.outside(low), high - step * field.outside(high)
    return (float(math.ceil(low)), float(math.floor(high))) if field.whole else (float(low), float(high))


def _targets(plan: Plan, output: str, given: Any) -> Any:
    cells = given.split(",") if isinstance(given, str) else given if np.ndim(given) else [given]
    if not len(cells):
        raise bad_values(output, "give at least one target")
    # 1,000 would otherwise be the two targets 1 and 0.
    if isinstance(given, str) and any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells[1:]):
        raise bad_values(output, f"a comma separates targets, so write {given!r} without grouping")
    return np.array([number_for(plan, output, _ANY_NUMBER, cell) for cell in cells])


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
            values = [f"{q.address} = {amount(q, self.conditions[q.address][number])}" for q in self.along]
            for code, text in self._texts(line, amount(self.output, self.targets[number])):
                by_code.setdefault(code, []).append(f"with {listing(values)}, {text}" if values else text)
        notices = []
        for code, texts in by_code.items():
            if (rest := len(texts) - _LINES_TOLD) > 1:
                texts = [*texts[:_LINES_TOLD], f"likewise in {rest} more places"]
            notices += [Notice(code, text, self.variable.address) for text in texts]
        return notices

    def _texts(self, line: Line, target: str) -> list[tuple[str, str]]:
        x, y, name = partial(amount, self.variable), partial(amount, self.output), self.output.address
        solutions = [found for found in line.crossings if found.status in SOLVED]
        none = f"no value from {figure(self.between[0])} to {x(self.between[1])} gives {name} = {target}"
        texts = []
        for found in line.crossings:
            if found.status == "none":
                reach = f"the nearest is {y(found.output)}, at {x(found.x)}"
                constant = f"it is {y(found.output)} throughout"
                texts.append(("no-solution", f"{none}: {constant if line.constant else reach}"))
            elif found.status == "jump":
                ends = dict.fromkeys([x(found.x), x(found.until)])
                place = f"{'at' if len(ends) == 1 else 'between'} {listing(ends)}"
                jump = f"jumps from {figure(found.output)} to {y(found.output_until)} {place}"
                texts.append(
                    ("jump", f"{name} also passes {target} where it {jump}")
                    if solutions
                    else ("no-solution", f"{none}: it {jump}")
                )
            elif found.status == "flat":
                stretch = f"every value from {figure(found.x)} to {x(found.until)}"
                texts.append(("several-solutions", f"{stretch} gives {name} = {target}"))
        if len(solutions) > 1:
            values = listing(x(found.x) for found in solutions)
            texts.append(("several-solutions", f"{len(solutions)} values give {name} = {target}: {values}"))
        return texts
