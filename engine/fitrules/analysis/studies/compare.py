"""Two cases or two designs: what differs in them, their results, and what each difference does."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from fitrules.analysis.studies.basis import Basis, Quantity
from fitrules.analysis.studies.model import output_list
from fitrules.analysis.studies.sides import ByName, Side, Steps, address_of, shown, side_of
from fitrules.analysis.studies.subject import subject_named
from fitrules.api.ruleset import Ruleset, SearchPath
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath, sha256_of
from fitrules.base.language import Joined, Message
from fitrules.base.serial import Record, Stamped
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import ReadOptions

_MOST_ONE_BY_ONE = 40
_ROUNDING = 1e-9


@dataclass(frozen=True)
class InputChange(Record):
    """One input that differs, or one column of `count` rows. `a` or `b` is None where that side lacks it.

    `alone` is the first output of A with this difference alone, and `effect` how far that is from A's own.
    Both are None if A is refused with it alone, as with one phase's hours. A last entry, with no address,
    then has all such differences together.
    """

    input: Quantity
    a: Any
    b: Any
    alone: float | None
    effect: float | None
    count: int = 1

    _json = ("*input", "a", "b", "count", "alone", "effect")


@dataclass(frozen=True, eq=False)
class Comparison(Stamped):
    """What `compare` returns. `a` and `b` have each output's value, by address.

    `remainder` is what the effects leave of the first output's whole change, since differences act together.
    """

    names: tuple[str, str]
    outputs: tuple[Quantity, ...]
    a: Mapping[str, float]
    b: Mapping[str, float]
    differences: tuple[InputChange, ...]
    remainder: float
    bases: Mapping[str, Basis] = field(repr=False)
    files: Mapping[str, str]
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]

    def table(self) -> pd.DataFrame:
        """A row for each difference, the largest effect first."""
        columns = ["address", "unit", "a", "b", "count", "alone", "effect"]
        return pd.DataFrame([one.to_dict() for one in self.differences], columns=columns)


def compare(
    a: CaseLike,
    b: CaseLike,
    *,
    ruleset: Ruleset | FilePath | None = None,
    outputs: Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Comparison:
    """Compare two cases, or two designs. Rows are matched by name, or else by their place.

    ruleset: for both cases, in place of those that they name.
    outputs: addresses of single numbers; by default the life or the first output, and then the others.
    set: by address, values for both.
    progress: called with the share done, from 0 to 1.
    """
    one, other = (side_of(subject_named(x, ruleset, None, set, search_path, reading)) for x in (a, b))
    if type(one) is not type(other):
        raise InputError(Notice("usage.case-against-design"))
    names = _names(a, b)
    first, second = (_result(side, name) for side, name in zip((one, other), names, strict=True))
    wanted = output_list(outputs) or [name for name in one.outputs(first) if name in other.outputs(second)]
    quantities = tuple(one.model.quantity(address) for address in wanted)
    before, after = (
        {x: side.value(found, x) for x in wanted} for side, found in ((one, first), (other, second))
    )
    for address, quantity in zip(wanted, quantities, strict=True):
        if (
            math.isnan(before[address] + after[address])
            or other.model.quantity(address).unit != quantity.unit
        ):
            raise InputError(Notice("no-value.on-both-sides", where=address))
    if not wanted:
        raise InputError(Notice("no-value.nothing-in-common"))
    differences = _differences(one, other, wanted[0], before[wanted[0]], progress or (lambda _: None))
    change = after[wanted[0]] - before[wanted[0]]
    remainder = change - sum(difference.effect or 0 for difference in differences)
    warnings = [
        notice if notice in others.warnings else replace(notice, source=Joined([name, notice.source]))
        for name, found, others in ((names[0], first, second), (names[1], second, first))
        for notice in found.warnings
    ]
    return Comparison(
        names,
        quantities,
        before,
        after,
        tuple(differences),
        0.0 if abs(remainder) <= _ROUNDING * abs(before[wanted[0]]) else remainder,
        {names[0]: one.basis(first, wanted), names[1]: other.basis(second, wanted)},
        {**first.files, **second.files},
        tuple(dict.fromkeys((*first.tables_read, *second.tables_read))),
        tuple(dict.fromkeys(warnings)),
    )


def _names(*sides: Any) -> tuple[str, str]:
    a, b = (Path(side).name if isinstance(side, str | Path) else "" for side in sides)
    return (a, b) if a and b and a != b else ("A", "B")


def _result(side: Side, name: str) -> Any:
    try:
        return side.run()
    except InputError as error:
        raise InputError(
            fault if fault.source else replace(fault, source=name) for fault in error.problems
        ) from None


@dataclass(frozen=True)
class _Leaf:
    steps: Steps
    column: Steps
    """The steps without the names of rows."""
    a: Any
    b: Any


def _differences(
    one: Side, other: Side, output: str, start: float, progress: Callable[[float], None]
) -> list[InputChange]:
    tree, other_tree = one.tree(), other.tree()
    leaves = list(_leaves(tree, other_tree, (), ()))
    groups: dict[Steps, list[_Leaf]] = {}
    for leaf in leaves:
        groups.setdefault(leaf.column if len(leaves) > _MOST_ONE_BY_ONE else leaf.steps, []).append(leaf)

    def tried(input: Quantity, group: Sequence[_Leaf]) -> InputChange:
        changed = tree
        for leaf in group:
            changed = _with(changed, leaf.steps, leaf.b)
        try:
            alone = one.value(one.run(changed), output)
        except InputError:
            alone = math.nan
        a, b = (shown(group[0].a), shown(group[0].b)) if len(group) == 1 else (None, None)
        effect = None if math.isnan(alone) else 0.0 if alone == start else alone - start
        return InputChange(input, a, b, None if effect is None else alone, effect, len(group))

    differences, dependent = [], []
    for number, group in enumerate(groups.values()):
        progress(number / len(groups))
        leaf = group[0]
        side, holder = (one, tree) if leaf.a is not None else (other, other_tree)
        input = side.quantity(leaf.steps, address_of(leaf.steps, holder))
        if len(group) > 1:
            input = Quantity(
                ".".join(leaf.column), input.unit, getattr(input._label, "parts", [input._label])[0]
            )
        difference = tried(input, group)
        # A table cannot be told from its like but by what it does.
        if difference.effect != 0 or not all(_is_opaque(leaf.a) and _is_opaque(leaf.b) for leaf in group):
            differences.append(difference)
        dependent += group if difference.effect is None else []
    differences.sort(key=lambda one: -abs(one.effect) if one.effect is not None else math.inf)
    if sum(difference.effect is None for difference in differences) > 1:
        differences.append(tried(Quantity("", "", Message("study.these-together")), dependent))
    return differences


def _leaves(a: Any, b: Any, steps: Steps, column: Steps) -> Iterator[_Leaf]:
    if isinstance(a, dict) and type(a) is type(b) and steps[-1:] != ("table",):
        for key in a | b:
            inner = column if isinstance(a, ByName) else (*column, key)
            yield from _leaves(a.get(key), b.get(key), (*steps, key), inner)
    elif not _is_same(a, b):
        yield _Leaf(steps, column, a, b)


def _is_same(a: Any, b: Any) -> bool:
    if isinstance(a, Ruleset) and isinstance(b, Ruleset):
        return a.hash == b.hash
    if isinstance(a, Path) and isinstance(b, Path):
        return sha256_of(a) == sha256_of(b)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_is_same, a, b))
    return a is b or (not _is_opaque(a) and not _is_opaque(b) and bool(a == b))


def _is_opaque(value: Any) -> bool:
    return not isinstance(value, str | int | float | list | Ruleset | None)


def _with(tree: Any, steps: Steps, value: Any) -> Any:
    """A copy with another value at `steps`, or with none."""
    changed = type(tree)(tree)
    changed[steps[0]] = _with(tree[steps[0]], steps[1:], value) if steps[1:] else value
    if changed[steps[0]] is None:
        del changed[steps[0]]
    return changed
