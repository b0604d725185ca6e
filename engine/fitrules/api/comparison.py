"""Several rulesets side by side, each of which takes the addresses that it knows."""

import os
from collections.abc import Sequence

from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset, plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.core.cases.address import parse_setting

OneOrSeveral = Ruleset | FilePath | Sequence[Ruleset | FilePath]


def as_rulesets(given: OneOrSeveral, search_path: SearchPath) -> list[Ruleset]:
    refs = [given] if isinstance(given, Ruleset | str | os.PathLike) else list(given)
    if not refs:
        raise InputError(Notice("bad-option.no-rulesets", where="ruleset"))
    return [as_ruleset(ref, search_path) for ref in refs]


def knowing(rulesets: Sequence[Ruleset], address: str) -> list[Ruleset]:
    """The rulesets in which an address names something; an error if there is none."""
    found: list[Ruleset] = []
    faults: list[Notice] = []
    for ruleset in rulesets:
        try:
            parse_setting(plan_of(ruleset), address)
            found.append(ruleset)
        except InputError as error:
            faults += error.problems
    if not found:
        raise InputError(dict.fromkeys(faults))
    return found
