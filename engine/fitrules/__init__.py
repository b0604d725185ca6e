"""Failure rate and wear-out life of power semiconductors, from versioned rulesets.

The names in `__all__` are the public API; the package's modules are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fitrules.errors import FitrulesError, InputError, Notice, RulesetError
from fitrules.version import __version__

if TYPE_CHECKING:
    from fitrules.audit.difference import diff
    from fitrules.audit.records import Change, Difference, Effect, Impact, OutputChange
    from fitrules.batch.run import Batch, evaluate_batch
    from fitrules.estimate import Estimate
    from fitrules.lifedata.calibration import calibrate
    from fitrules.lifedata.calibration_result import Calibration, CalibrationGroup
    from fitrules.lifedata.end_of_life import EndOfLife, end_of_life
    from fitrules.lifedata.measurement import switch_off_temperature, temperature_from_vce
    from fitrules.lifedata.planning import AcceleratedTest, plan_test
    from fitrules.lifedata.weibull import weibull
    from fitrules.lifedata.weibull_result import Weibull, WeibullGroup
    from fitrules.maintenance.drafts import Draft, new_ruleset
    from fitrules.maintenance.formatting import Formatting, format_ruleset
    from fitrules.maintenance.sealing import Release, release
    from fitrules.maintenance.table_export import export_table
    from fitrules.maintenance.table_import import TableImport, import_table
    from fitrules.reports.writer import write_report
    from fitrules.results.explanation import Explanation
    from fitrules.results.records import Assumption, Identity, Validity
    from fitrules.results.result import Result
    from fitrules.rules.registry import RulesetEntry
    from fitrules.ruleset import Ruleset, evaluate, list_rulesets, load
    from fitrules.studies.records import Basis, Quantity
    from fitrules.studies.solve import Solution, solve
    from fitrules.studies.sweep import Sweep, sweep
    from fitrules.studies.uncertainty import Spread, Uncertainty, uncertainty
    from fitrules.validation import Validation, validate
    from fitrules.wearout.cycles import CycleCount, count_cycles
    from fitrules.wearout.foster import FosterNetwork
    from fitrules.wearout.life_result import Lifetime, ModelLife, Profile
    from fitrules.wearout.lifetime import lifetime
    from fitrules.wearout.series import junction_temperature

# Imported on first use, so that a program pays only for the libraries that it needs.
_MODULES = {
    "audit.difference": ["diff"],
    "audit.records": ["Change", "Difference", "Effect", "Impact", "OutputChange"],
    "batch.run": ["Batch", "evaluate_batch"],
    "estimate": ["Estimate"],
    "lifedata.calibration": ["calibrate"],
    "lifedata.calibration_result": ["Calibration", "CalibrationGroup"],
    "lifedata.end_of_life": ["EndOfLife", "end_of_life"],
    "lifedata.measurement": ["switch_off_temperature", "temperature_from_vce"],
    "lifedata.planning": ["AcceleratedTest", "plan_test"],
    "lifedata.weibull": ["weibull"],
    "lifedata.weibull_result": ["Weibull", "WeibullGroup"],
    "maintenance.drafts": ["Draft", "new_ruleset"],
    "maintenance.formatting": ["Formatting", "format_ruleset"],
    "maintenance.sealing": ["Release", "release"],
    "maintenance.table_export": ["export_table"],
    "maintenance.table_import": ["TableImport", "import_table"],
    "reports.writer": ["write_report"],
    "results.explanation": ["Explanation"],
    "results.records": ["Assumption", "Identity", "Validity"],
    "results.result": ["Result"],
    "rules.registry": ["RulesetEntry"],
    "ruleset": ["Ruleset", "evaluate", "list_rulesets", "load"],
    "studies.records": ["Basis", "Quantity"],
    "studies.solve": ["Solution", "solve"],
    "studies.sweep": ["Sweep", "sweep"],
    "studies.uncertainty": ["Spread", "Uncertainty", "uncertainty"],
    "validation": ["Validation", "validate"],
    "wearout.cycles": ["CycleCount", "count_cycles"],
    "wearout.foster": ["FosterNetwork"],
    "wearout.life_result": ["Lifetime", "ModelLife", "Profile"],
    "wearout.lifetime": ["lifetime"],
    "wearout.series": ["junction_temperature"],
}

__all__ = [
    "AcceleratedTest",
    "Assumption",
    "Basis",
    "Batch",
    "Calibration",
    "CalibrationGroup",
    "Change",
    "CycleCount",
    "Difference",
    "Draft",
    "Effect",
    "EndOfLife",
    "Estimate",
    "Explanation",
    "FitrulesError",
    "Formatting",
    "FosterNetwork",
    "Identity",
    "Impact",
    "InputError",
    "Lifetime",
    "ModelLife",
    "Notice",
    "OutputChange",
    "Profile",
    "Quantity",
    "Release",
    "Result",
    "Ruleset",
    "RulesetEntry",
    "RulesetError",
    "Solution",
    "Spread",
    "Sweep",
    "TableImport",
    "Uncertainty",
    "Validation",
    "Validity",
    "Weibull",
    "WeibullGroup",
    "__version__",
    "calibrate",
    "count_cycles",
    "diff",
    "end_of_life",
    "evaluate",
    "evaluate_batch",
    "export_table",
    "format_ruleset",
    "import_table",
    "junction_temperature",
    "lifetime",
    "list_rulesets",
    "load",
    "new_ruleset",
    "plan_test",
    "release",
    "solve",
    "sweep",
    "switch_off_temperature",
    "temperature_from_vce",
    "uncertainty",
    "validate",
    "weibull",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"fitrules.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'fitrules' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
