"""What a study needs of the thing that it studies, be it a case or a design."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from fitrules.analysis.converter.source import is_design
from fitrules.analysis.studies.basis import Basis, Quantity
from fitrules.analysis.studies.model import Columns, Model, Runs
from fitrules.api.opening import open_case, ruleset_named_by
from fitrules.api.ruleset import SearchPath, as_ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.core.rules.fields import Field
from fitrules.io.fields import ReadOptions, check_options


class Subject(Protocol):
    @property
    def is_costly(self) -> bool:
        """Whether each variant is a calculation of its own, so that a study should ask for few."""

    def field(self, address: str) -> Field: ...
    def quantity(self, address: str) -> Quantity: ...
    def is_life(self, address: str) -> bool: ...
    def main_output(self, varied: Columns) -> str: ...
    def check(self, varied: Columns, outputs: Sequence[str], *, numbers: bool = False) -> None: ...
    def evaluate(self, varied: Columns, outputs: Sequence[str]) -> Runs: ...
    def numbers(self, varied: Columns, outputs: Sequence[str]) -> Runs: ...
    def no_value(self, variants: Any, address: str) -> InputError: ...
    def outside_validity(self, variants: Any) -> Any: ...
    def overridden(self, varied: Iterable[str]) -> list[Notice]: ...
    def basis(self, variants: Any) -> Basis: ...


def names_design(given: object) -> bool:
    if isinstance(given, str | os.PathLike):
        return Path(given).is_file() and is_design(Path(given))
    return isinstance(given, Mapping) and "stages" in given and "ruleset" not in given


def subject_of(
    ruleset: Any,
    case: Any,
    tables: Mapping[str, Any] | None,
    settings: Mapping[str, Any] | None,
    threads: int | None,
    search_path: SearchPath,
    reading: ReadOptions,
) -> Subject:
    """A design takes the place of both the ruleset and the case."""
    if names_design(ruleset):
        from fitrules.analysis.studies.design_model import DesignModel

        check_options(reading)
        if case is not None or tables or reading:
            raise InputError(Notice("usage.design-alone"))
        return DesignModel.opened(ruleset, settings or {}, search_path)
    rules = as_ruleset(ruleset, search_path)
    return Model(rules, open_case(plan_of(rules), case, tables or {}, reading), settings or {}, threads)


def subject_named(
    case: Any,
    ruleset: Any,
    tables: Mapping[str, Any] | None,
    settings: Mapping[str, Any] | None,
    search_path: SearchPath,
    reading: ReadOptions,
) -> Subject:
    """A design; or a case, with `ruleset` or else the one that it names."""
    if names_design(case):
        return subject_of(case, ruleset, tables, settings, None, search_path, reading)
    if ruleset is None:
        case, ruleset = ruleset_named_by(case)
    return subject_of(ruleset, case, tables, settings, None, search_path, reading)
