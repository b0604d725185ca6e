"""Loading a ruleset, and evaluating a case with it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Unpack

from fitrules.api.description import Description, describe
from fitrules.api.opening import open_case, ruleset_named_by
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.language import Translated
from fitrules.base.parallel import thread_count
from fitrules.core.cases.casefile import CaseFile, CaseLike
from fitrules.core.cases.rows import Rows
from fitrules.core.evaluation.runner import Job
from fitrules.core.results.basis import Identity
from fitrules.core.results.pipeline import chosen_outputs, evaluate_case
from fitrules.core.results.result import Result
from fitrules.core.rules.plan import Plan
from fitrules.core.rules.registry import Loaded, Registry, RulesetEntry
from fitrules.io.fields import ReadOptions

SearchPath = FilePath | Iterable[FilePath]


class Ruleset:
    """A loaded ruleset. It never changes, can be pickled, and is safe to share between threads."""

    def __init__(self, loaded: Loaded) -> None:
        self._plan = loaded.plan
        document = loaded.plan.document
        self._identity = Identity(document["id"], document["version"], loaded.hash, not loaded.sealed)

    @property
    def id(self) -> str:
        return self._identity.id

    @property
    def version(self) -> str:
        return self._identity.version

    @property
    def hash(self) -> str:
        """The content hash, which covers the bases too."""
        return self._identity.hash

    @property
    def draft(self) -> bool:
        """True until it and all its bases are sealed."""
        return self._identity.draft

    @property
    def title(self) -> str:
        return Translated(self._plan.document["title"])

    def __str__(self) -> str:
        return str(self._identity)

    def __repr__(self) -> str:
        return f"<Ruleset {self}{' (draft)' if self.draft else ''}>"

    def describe(self) -> Description:
        """The tables and inputs that a case may have, the parameters and the outputs."""
        return describe(self._identity, self._plan)

    def evaluate(
        self,
        case: CaseLike | None = None,
        *,
        tables: Mapping[str, Any] | None = None,
        set: Mapping[str, Any] | None = None,
        vary: Mapping[str, Any] | None = None,
        outputs: Sequence[str] | None = None,
        on_error: Literal["raise", "skip"] = "raise",
        threads: int | None = None,
        **reading: Unpack[ReadOptions],
    ) -> Result:
        """Evaluate a case. Every value is in the unit that the ruleset states for it.

        case: a dict in the case format, or the path of a JSON file or a workbook. Any table in a dict may be
            a DataFrame, an Arrow table or a dict of columns.
        tables: by entity (its name, label or alias), a table or the path of one, in place of the case's own.
        set: by address, a value that replaces what the case says there and at every level below.
        vary: by address, one value for each variant; all are evaluated at once.
        outputs: the items to work out and keep, if not the ruleset's own outputs.
        on_error: "skip" leaves out bad rows and reports them in `errors`, instead of raising InputError.
        threads: for long tables; by default one for each core, up to eight.
        reading: how to read table files: `columns`, `sheet`, `encoding`, `decimal`, `ignore`,
            `header_row`, `first_row`, `last_row`, `where`.
        """
        job = job_for(self, outputs, on_error, threads)
        if job.skip_bad_rows and vary:
            raise InputError(Notice("bad-option.skip-and-vary"))
        opened = open_case(self._plan, case, tables or {}, reading, [*(set or ()), *(vary or ())])
        try:
            return evaluate_case(self._identity, job, opened, set or {}, vary or {})
        except InputError as error:
            if any(problem.code == "missing" for problem in error.problems) and (hints := _ignored(opened)):
                raise InputError([*error.problems, *hints]) from None
            raise


def _ignored(case: CaseFile) -> list[Notice]:
    """A missing input may stand in a column that was not understood."""
    tables = (table for table in case.content.values() if isinstance(table, Rows))
    return [notice for table in tables for notice in table.notices if notice.code == "ignored-columns"]


def load(ref: FilePath, *, search_path: SearchPath = ()) -> Ruleset:
    """Load `id@version`, a folder, or the newest sealed version of an `id`.

    search_path: folders to look in, beside those of FITRULES_PATH and the bundled rulesets.
    """
    return Ruleset(Registry(search_path).load(ref))


def list_rulesets(*, search_path: SearchPath = ()) -> list[RulesetEntry]:
    """The rulesets that `load` can find by name, by id and then version."""
    return Registry(search_path).entries()


def evaluate(case: CaseLike, *, search_path: SearchPath = (), **options: Any) -> Result:
    """Evaluate a case with the ruleset that it names. The options are those of `Ruleset.evaluate`."""
    case, ref = ruleset_named_by(case)
    return load(ref, search_path=search_path).evaluate(case, **options)


def as_ruleset(ruleset: Ruleset | FilePath, search_path: SearchPath = ()) -> Ruleset:
    """For public functions that take a loaded ruleset or a reference to one."""
    return load(ruleset, search_path=search_path) if isinstance(ruleset, str | os.PathLike) else ruleset


def plan_of(ruleset: Ruleset) -> Plan:
    """For the package's own tools; not part of the public API."""
    return ruleset._plan


def identity_of(ruleset: Ruleset) -> Identity:
    return ruleset._identity


def job_for(ruleset: Ruleset, outputs: Sequence[str] | None, on_error: str, threads: int | None) -> Job:
    plan = plan_of(ruleset)
    if plan.document.get("abstract"):
        raise RulesetError(Notice("abstract-ruleset.evaluate", ruleset=str(ruleset)))
    if on_error not in ("raise", "skip"):
        raise InputError(Notice("bad-option.on-error", value=on_error))
    return Job(plan, chosen_outputs(plan, outputs), on_error == "skip", thread_count(threads))
