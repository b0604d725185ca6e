"""Failure rate and wear-out life of power semiconductors, from versioned rulesets.

The names in `__all__` are the public API; the package's modules are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fitrules.errors import FitrulesError, InputError, Notice, RulesetError
from fitrules.version import __version__

if TYPE_CHECKING:
    from fitrules.audit.difference import diff
    from fitrules.audit.records import Difference
    from fitrules.batch.run import Batch, evaluate_batch
    from fitrules.charts.lifedata import prediction_plot, probability_plot
    from fitrules.lifedata.calibration import calibrate
    from fitrules.lifedata.calibration_result import Calibration
    from fitrules.lifedata.end_of_life import EndOfLife, end_of_life
    from fitrules.lifedata.measurement import switch_off_temperature, temperature_from_vce
    from fitrules.lifedata.planning import AcceleratedTest, plan_test
    from fitrules.lifedata.sample import Estimate
    from fitrules.lifedata.weibull import WeibullResult, weibull
    from fitrules.maintenance.drafts import Draft, new_ruleset
    from fitrules.maintenance.formatting import Formatting, format_ruleset
    from fitrules.maintenance.sealing import Release, release
    from fitrules.maintenance.table_export import export_table
    from fitrules.maintenance.table_import import TableImport, import_table
    from fitrules.reports.writer import write_report
    from fitrules.results.explanation import Explanation
    from fitrules.results.result import Result
    from fitrules.ruleset import Ruleset, evaluate, list_rulesets, load
    from fitrules.studies.solve import Solution, solve
    from fitrules.studies.sweep import Sweep, sweep
    from fitrules.studies.uncertainty import Uncertainty, uncertainty
    from fitrules.validation import Validation, validate
    from fitrules.wearout.cycles import CycleCount, count_cycles
    from fitrules.wearout.foster import FosterNetwork
    from fitrules.wearout.life_result import Lifetime, ModelLife, Profile
    from fitrules.wearout.lifetime import lifetime
    from fitrules.wearout.series import junction_temperature

# Imported on first use, so that a program pays only for the libraries that it needs.
_MODULES = {
    "audit.difference": ["diff"],
    "audit.records": ["Difference"],
    "batch.run": ["Batch", "evaluate_batch"],
    "charts.lifedata": ["prediction_plot", "probability_plot"],
    "lifedata.calibration": ["calibrate"],
    "lifedata.calibration_result": ["Calibration"],
    "lifedata.end_of_life": ["EndOfLife", "end_of_life"],
    "lifedata.measurement": ["switch_off_temperature", "temperature_from_vce"],
    "lifedata.planning": ["AcceleratedTest", "plan_test"],
    "lifedata.sample": ["Estimate"],
    "lifedata.weibull": ["WeibullResult", "weibull"],
    "maintenance.drafts": ["Draft", "new_ruleset"],
    "maintenance.formatting": ["Formatting", "format_ruleset"],
    "maintenance.sealing": ["Release", "release"],
    "maintenance.table_export": ["export_table"],
    "maintenance.table_import": ["TableImport", "import_table"],
    "reports.writer": ["write_report"],
    "results.explanation": ["Explanation"],
    "results.result": ["Result"],
    "ruleset": ["Ruleset", "evaluate", "list_rulesets", "load"],
    "studies.solve": ["Solution", "solve"],
    "studies.sweep": ["Sweep", "sweep"],
    "studies.uncertainty": ["Uncertainty", "uncertainty"],
    "validation": ["Validation", "validate"],
    "wearout.cycles": ["CycleCount", "count_cycles"],
    "wearout.foster": ["FosterNetwork"],
    "wearout.life_result": ["Lifetime", "ModelLife", "Profile"],
    "wearout.lifetime": ["lifetime"],
    "wearout.series": ["junction_temperature"],
}

__all__ = [
    "AcceleratedTest",
    "Batch",
    "Calibration",
    "CycleCount",
    "Difference",
    "Draft",
    "EndOfLife",
    "Estimate",
    "Explanation",
    "FitrulesError",
    "Formatting",
    "FosterNetwork",
    "InputError",
    "Lifetime",
    "ModelLife",
    "Notice",
    "Profile",
    "Release",
    "Result",
    "Ruleset",
    "RulesetError",
    "Solution",
    "Sweep",
    "TableImport",
    "Uncertainty",
    "Validation",
    "WeibullResult",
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
    "prediction_plot",
    "probability_plot",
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
