"""What happened where, at each node that can go more than one way. The demand pass and `explain` read it."""

import ast
from dataclasses import dataclass, field
from typing import NamedTuple

from fitrules.core.arrays import Mask
from fitrules.core.formula import nodes


class Supply(NamedTuple):
    """Where an input's value came from. The names are the origins of an explanation."""

    given: Mask
    fallback: Mask
    default: Mask
    missing: Mask


class Contest(NamedTuple):
    """Where a rule's given value won, and where it did so against rivals that are as specific."""

    given: Mask
    tied: Mask


@dataclass
class Trace:
    supply: dict[nodes.Input, Supply] = field(default_factory=dict)
    contest: dict[nodes.Givable, Contest] = field(default_factory=dict)
    followed: dict[nodes.Select | nodes.FirstOf, list[tuple[ast.expr, Mask]]] = field(default_factory=dict)
    """Each test, branch or method that counts, and where."""
    no_method: dict[nodes.FirstOf, Mask] = field(default_factory=dict)
    outside: dict[ast.expr, Mask] = field(default_factory=dict)
    """Where no band or combination has a row."""
    beyond: dict[nodes.Interpolate | nodes.Beyond, list[Mask]] = field(default_factory=dict)
    """For each axis of a curve, where the point lies outside it."""
    blank_cell: dict[nodes.Lookup, Mask] = field(default_factory=dict)
    capped: dict[nodes.Cap, Mask] = field(default_factory=dict)
