"""What is known of a value before any case is seen: its type, and the axes along which it may vary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.base.language import Message
from fitrules.core.formula.syntax import FormulaError

_TYPE_WORDS = {
    "number": "formula.type-number",
    "boolean": "formula.type-boolean",
    "choice": "formula.type-choice",
    "list": "formula.type-list",
    "reference": "formula.type-reference",
}

Spec = Mapping[str, Any]
"""An object as it stands in a ruleset file."""


@dataclass(frozen=True)
class Type:
    kind: str
    """number, boolean, choice, list or reference."""
    domain: str = ""
    """The table of a choice or a list; the entity of a reference."""

    @property
    def blank(self) -> Any:
        """What stands in an array of this type where there is no value."""
        return {"number": np.float64("nan"), "boolean": np.False_, "list": np.int64(0)}.get(
            self.kind, np.intp(0)
        )

    def __str__(self) -> str:
        return Message(_TYPE_WORDS[self.kind], domain=self.domain)


NUMBER = Type("number")
BOOLEAN = Type("boolean")


def declared_type(spec: Spec) -> Type:
    """That of a column, a function or an argument."""
    return Type(spec.get("type", "number"), spec.get("choices", ""))


@dataclass(frozen=True)
class Space:
    """A value has one element for each row of `rows`, and for each row of the axis entity if `by_axis`."""

    rows: str | None = None
    by_axis: bool = False


WHOLE_CASE = Space()


class Entities:
    """The tables that a case may have, and how their rows nest."""

    def __init__(self, specs: Mapping[str, Spec]) -> None:
        self.specs = specs
        self.axis = next((name for name, spec in specs.items() if spec.get("axis")), None)
        self._chains = {name: self._climb(name) for name in specs}
        self.names = sorted(specs, key=lambda name: len(self._chains[name]))
        """Parents come before their children."""

    def __contains__(self, name: object) -> bool:
        return name in self.specs

    def _climb(self, name: str) -> tuple[str, ...]:
        parent = self.parent(name)
        return (name, *self._climb(parent)) if parent else (name,)

    def parent(self, name: str) -> str | None:
        parent: str | None = self.specs[name].get("parent")
        return parent

    def children(self, name: str) -> list[str]:
        return [child for child in self.names if self.parent(child) == name]

    def chain(self, name: str | None) -> tuple[str, ...]:
        """An entity, its parent, and so on."""
        return self._chains[name] if name else ()

    def family(self, top: str) -> list[str]:
        """An entity and all that nest in it, parents first."""
        return [name for name in self.names if top in self._chains[name]]

    def space(self, name: str | None) -> Space:
        return Space(None, True) if name is not None and name == self.axis else Space(name)

    def rank(self, space: Space) -> int:
        """How specific a value given at this level is: the higher wins."""
        return 2 * len(self.chain(space.rows)) + space.by_axis

    def covers(self, outer: str | None, inner: str | None) -> bool:
        """Whether each row of `inner` has just one value of something that varies by `outer`."""
        return outer is None or outer in self.chain(inner)

    def join(self, *spaces: Space) -> Space:
        rows = None
        for space in spaces:
            if self.covers(rows, space.rows):
                rows = space.rows
            elif not self.covers(space.rows, rows):
                raise FormulaError("formula.rows-differ", one=rows, other=space.rows)
        return Space(rows, any(space.by_axis for space in spaces))
