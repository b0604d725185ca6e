"""From an opened case to its result: bind, apply settings, run, and note what the user should know."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.core.cases.address import Address, address_error, parse_address, parse_setting
from fitrules.core.cases.bind import bind_case
from fitrules.core.cases.bound import BoundCase
from fitrules.core.cases.casefile import CaseFile, about_of, flatten
from fitrules.core.cases.settings import apply_settings
from fitrules.core.evaluation.outcome import Outcome
from fitrules.core.evaluation.runner import Job, run
from fitrules.core.results.basis import Identity
from fitrules.core.results.evaluation import Evaluation
from fitrules.core.results.relative import apply_changes
from fitrules.core.results.result import Result
from fitrules.core.rules.plan import Output, Plan
from fitrules.core.rules.registry import REFERENCE


def chosen_outputs(plan: Plan, names: Sequence[str] | None) -> Sequence[Output]:
    if names is None:
        return plan.outputs
    keys = []
    for name in [names] if isinstance(names, str) else names:
        address = parse_address(plan, name)
        if not isinstance(address, Address) or address.rows or address.axis_row:
            raise address_error(name, Message("address.output-row"))
        item = address.item
        if item.space.rows != plan.entities.space(item.entity).rows:
            raise address_error(name, Message("address.output-varies", table=item.space.rows))
        keys.append(item.key)
    return plan.outputs_for(keys)


def bind(
    job: Job,
    case: CaseFile,
    fixed: Mapping[str, Any],
    varied: Mapping[str, Any],
    first_number: Mapping[str, int],
) -> BoundCase:
    targets = [parse_setting(job.plan, text) for text in (*fixed, *varied)]
    bound = bind_case(
        job.plan,
        flatten(job.plan, case),
        settings=[target for target in targets if isinstance(target, Address)],
        by_row=job.skip_bad_rows,
        first_number=first_number,
        threads=job.threads,
    )
    return apply_changes(job, apply_settings(job.plan, bound, fixed, varied))


def evaluate_case(
    ruleset: Identity, job: Job, case: CaseFile, fixed: Mapping[str, Any], varied: Mapping[str, Any]
) -> Result:
    bound = bind(job, case, fixed, varied, {})
    outcome = run(job, bound)
    if unused := [text for text in varied if text not in outcome.used_settings]:
        raise InputError(Notice("unused.varied", where=text) for text in unused)
    notices = [*bound.notices, *run_notices(ruleset, job.plan, case, fixed, outcome)]
    if entity := outcome.skipped_entity:
        if outcome.skipped and len(outcome.skipped) == bound.tables[entity].size:
            raise InputError(fault for faults in list(outcome.skipped.values())[:10] for fault in faults)
        notices += skipped_notice(entity, len(outcome.skipped), bound.tables[entity].size)
    description = str(case.content.get("description") or "")
    return Result(ruleset, Evaluation(job, bound, outcome), notices, description, about_of(job.plan, case))


def run_notices(
    ruleset: Identity, plan: Plan, case: CaseFile, fixed: Mapping[str, Any], outcome: Outcome
) -> list[Notice]:
    notices = []
    if unsettled := [layer for layer in plan.definition.layers if layer.has_conflicts]:
        notices += [Notice("draft.unsettled", ruleset=one.ref, path=str(one.path)) for one in unsettled]
    elif ruleset.draft:
        notices.append(Notice("draft.ruleset", ruleset=str(ruleset)))
    if case.content.get("description") == Message("template.example-description"):
        notices.append(Notice("example-left.json", source=case.origin.file))
    named = REFERENCE.fullmatch(str(case.content.get("ruleset", "")))
    known = {name for layer in plan.definition.layers for name in (layer.ref, layer.manifest["id"])}
    if named and named[0] not in known:
        file = case.origin.file
        notices.append(Notice("other-ruleset.case", source=file, named=named[0], used=str(ruleset)))
    return notices + [Notice("unused.set", where=text) for text in fixed if text not in outcome.used_settings]


def skipped_notice(entity: str, skipped: int, count: int) -> list[Notice]:
    return [Notice("rows-skipped.totals", where=entity, skipped=skipped, count=count)] if skipped else []
