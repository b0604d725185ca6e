"""A ruleset ready to evaluate: every item bound, typed and ordered by its dependencies."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from fitrules.base.language import Translated, worded
from fitrules.core.formula.nodes import Call, Formula, Pair
from fitrules.core.formula.types import Entities, Space, Spec, Type
from fitrules.core.rules.definition import Definition
from fitrules.core.rules.fields import Field
from fitrules.core.rules.grids import Curve, PairTable
from fitrules.core.rules.tables import Table


def split_key(key: str) -> tuple[str | None, str]:
    """The entity (None for the whole case) and the name in a key such as `devices.power`."""
    entity, _, name = key.rpartition(".")
    return entity or None, name


@dataclass(frozen=True, eq=False)
class Item:
    """A parameter, an input or a rule."""

    key: str
    section: str
    spec: Spec
    type: Type
    space: Space
    body: ast.expr
    uses: tuple[str, ...]
    field: Field | None
    """How it may be given, if it may."""

    @property
    def entity(self) -> str | None:
        return split_key(self.key)[0]

    @property
    def name(self) -> str:
        return split_key(self.key)[1]

    @property
    def path(self) -> str:
        return f"{self.section}/{self.key}"

    @property
    def unit(self) -> str:
        unit: str = self.spec.get("unit", "")
        return unit

    def label(self, lang: str | None = None) -> str:
        return worded(self.spec["label"], lang) if lang else Translated(self.spec["label"])


@dataclass(frozen=True, eq=False)
class Output:
    key: str
    when: ast.expr | None = None
    required: bool = True
    """If not, it is had where it can be worked out, and nothing is reported."""


@dataclass(frozen=True, eq=False)
class Check:
    key: str
    spec: Spec
    condition: ast.expr
    space: Space
    about: str | None
    placeholders: dict[str, Formula]


@dataclass(frozen=True, eq=False)
class Dependence:
    """A choice that is valid only with some values of another."""

    key: str
    pair: Pair
    place: int
    """Which of the pair's keys it is."""


@dataclass(frozen=True, eq=False)
class Plan:
    definition: Definition
    entities: Entities
    tables: dict[str, Table]
    items: dict[str, Item]
    """Each item comes after all that it uses."""
    outputs: tuple[Output, ...]
    checks: tuple[Check, ...]
    fields: dict[Space, dict[str, Item]]
    """What may be given at each level of a case, by name, in the order of the ruleset's files."""
    owners: dict[str, list[str]]
    """For an input, the rules that cannot be worked out without it or an alternative, innermost first."""
    functions: dict[str, Call]
    """A call of each function, with blank arguments."""
    dependences: tuple[Dependence, ...]
    cache: dict[object, object] = field(default_factory=dict)

    @property
    def document(self) -> Spec:
        return self.definition.document

    def curve(self, name: str) -> Curve:
        return cast(Curve, self.tables[name])

    def pairs(self, name: str) -> PairTable:
        return cast(PairTable, self.tables[name])

    def outputs_for(self, keys: Iterable[str]) -> list[Output]:
        """One of the ruleset's own outputs keeps its condition; any other item is needed on every row."""
        declared = {output.key: output for output in self.outputs}
        return [declared.get(key, Output(key)) for key in dict.fromkeys(keys)]

    def varies_by_row(self, keys: Iterable[str], layers: Mapping[str, Sequence[Any]]) -> bool:
        """Whether items of the axis entity rest on anything of particular rows, given these layers."""
        for key in self.closure(keys):
            if self.items[key].entity not in (None, self.entities.axis):
                return True
            if any(layer.rows for layer in layers.get(key, ())):
                return True
        return False

    def closure(self, keys: Iterable[str]) -> set[str]:
        """The given items and all that they use, directly or not."""
        found, pending = set(), list(keys)
        while pending:
            if (key := pending.pop()) not in found:
                found.add(key)
                pending.extend(self.items[key].uses)
        return found
