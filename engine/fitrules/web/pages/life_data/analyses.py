"""What a life-data draft asks for, as calls of the API and as the commands that give the same."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import fitrules
from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.analysis.lifedata.life_table import EXCLUDED, result_fields
from fitrules.analysis.lifedata.log import LOG_FIELDS
from fitrules.analysis.lifedata.observations import read_observations
from fitrules.analysis.lifedata.preview import preview
from fitrules.analysis.lifedata.procedure import DEFAULT_PROCEDURE, read_procedure
from fitrules.base.errors import InputError
from fitrules.base.language import Message, in_every_language
from fitrules.io.fields import ReadOptions, WantedColumn
from fitrules.io.units import ANY_UNIT
from fitrules.web.table_preview import Options, Reading
from fitrules.web.workspace import Workspace

LOG, WEIBULL, CALIBRATE = "end-of-life", "weibull", "calibrate"
"""The steps, named as their commands are."""
SHARED = ("by", "only", "competing", "running", "confidence")
"""The settings that the Weibull plot and the calibration have in common."""
_LABELS = {
    "life": "web.life-column-life",
    "last_good": "web.life-column-last-good",
    "failed": "web.life-column-failed",
    "running": "web.life-column-running",
    "count": "web.life-column-count",
    "running_count": "web.life-column-running-count",
    "criterion": "web.life-column-criterion",
    "device": "web.life-column-device",
    "excluded": "web.life-column-excluded",
    "cycle": "web.life-column-cycle",
}
_FLAGS = {"columns": "column", "ignore": "ignore-column", "criteria": "criterion", "b_lives": "b-life"}


@dataclass(frozen=True)
class Analysis:
    """One step of a draft. `content` has each step's settings, the `shared` ones, and the tables by use."""

    workspace: Workspace
    content: Mapping[str, Any]
    step: str

    @property
    def use(self) -> str:
        return "log" if self.step == LOG else "results"

    @property
    def file(self) -> str:
        return str(self.content[self.use]["file"])

    @property
    def settings(self) -> dict[str, Any]:
        shared = {} if self.step == LOG else self.content.get("shared", {})
        given = {
            name: value
            for name, value in {**shared, **self.content.get(self.step, {})}.items()
            if value != {}
        }
        if "by" not in given:
            given = {name: value for name, value in given.items() if name not in ("only", "competing")}
        return given

    def ruleset(self) -> fitrules.Ruleset | None:
        ref = DEFAULT_PROCEDURE if self.step == LOG else self.settings.get("ruleset")
        return self.workspace.load(ref) if ref else None

    def fields(self) -> list[WantedColumn]:
        ruleset = self.ruleset()
        if ruleset and self.step == LOG:
            return [*map(_labelled, LOG_FIELDS), *(one.field for one in read_procedure(ruleset, {}, ())[1])]
        model = LifeModel(ruleset) if ruleset else None
        own = [*(result_fields(model.life.unit) if model else result_fields()), EXCLUDED]
        own = [_labelled(field) for field in own]
        names = {field.name for field in own}
        return [*own, *(field for field in (model.fields() if model else ()) if field.name not in names)]

    def reading(self) -> Options:
        """One mapping serves all steps, and each takes the columns that it knows."""
        options = dict(self.content[self.use]["reading"])
        if self.step != LOG:
            names, columns = {field.name for field in self.fields()}, options.pop("columns", {})
            if known := {key: header for key, header in columns.items() if key.partition("[")[0] in names}:
                options["columns"] = known
        return options

    def columns(self) -> dict[str, list[str]]:
        """The first cells under each header."""
        with contextlib.suppress(InputError):
            return dict(preview(self.file, self.fields(), cast(ReadOptions, self.reading())))
        return {}

    def read(self, options: Options) -> Reading:
        """For the mapping. A fault that one of the page's settings may mend must not hold the user there."""
        try:
            if self.step == LOG:
                log = fitrules.end_of_life(
                    self.file, ruleset=self.workspace.load(DEFAULT_PROCEDURE), **self.settings, **options
                )
                return Reading(None, log.tables_read[0])
            ruleset = self.ruleset()
            model = LifeModel(ruleset) if ruleset else None
            found = read_observations(
                self.file,
                cast(ReadOptions, options),
                by=None,
                only=(),
                competing=False,
                running=self.settings.get("running", ()),
                more_fields=[*(model.fields() if model else ()), EXCLUDED],
                unit=model.life.unit if model else ANY_UNIT,
            )
        except InputError as error:
            if self.step != LOG and any(fault.code == "missing-column" for fault in error.problems):
                raise
            return Reading(None, None, error.problems)
        return Reading(None, found.rows.origin.read, found.rows.notices)

    def result(self) -> Any:
        options = self.settings | self.reading() | {"search_path": self.workspace.search_path}
        if self.step != WEIBULL:
            options["ruleset"] = self.ruleset()
        functions: dict[str, Any] = {
            LOG: fitrules.end_of_life,
            WEIBULL: fitrules.weibull,
            CALIBRATE: fitrules.calibrate,
        }
        return functions[self.step](self.file, **options)

    def command(self) -> list[str]:
        return [self.step, self.file, *flags(self.settings | self.reading())]


def _labelled(field: WantedColumn) -> WantedColumn:
    if field.labels or field.name not in _LABELS:
        return field
    label = Message(_LABELS[field.name])
    return replace(field, labels=in_every_language(label))


def flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        flag = "--" + _FLAGS.get(name, name.replace("_", "-"))
        if isinstance(value, bool):
            yield from [flag] * value
            continue
        values: Sequence[Any] = value if isinstance(value, list) else [value]
        for one in [f"{key}={part}" for key, part in value.items()] if isinstance(value, dict) else values:
            yield from (flag, str(one))
