"""Failure rate and wear-out life of power semiconductors, from versioned rulesets.

The names listed here are the public API; the package's modules are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fitrules.errors import FitrulesError, InputError, Notice, RulesetError
from fitrules.version import __version__

if TYPE_CHECKING:
    from fitrules.results.explanation import Explanation
    from fitrules.results.result import Result
    from fitrules.ruleset import Ruleset, evaluate, list_rulesets, load
    from fitrules.validation import Validation, validate

# Imported on first use, so that a program pays only for the libraries that it needs.
_MODULES = {
    "results.explanation": ["Explanation"],
    "results.result": ["Result"],
    "ruleset": ["Ruleset", "evaluate", "list_rulesets", "load"],
    "validation": ["Validation", "validate"],
}

__all__ = [
    "Explanation",
    "FitrulesError",
    "InputError",
    "Notice",
    "Result",
    "Ruleset",
    "RulesetError",
    "Validation",
    "__version__",
    "evaluate",
    "list_rulesets",
    "load",
    "validate",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"fitrules.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'fitrules' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
