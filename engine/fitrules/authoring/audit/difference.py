"""Compares two rulesets."""

from collections.abc import Iterator, Mapping
from typing import Any, Unpack

from fitrules.api.ruleset import Ruleset, SearchPath, identity_of, plan_of
from fitrules.authoring.audit.edits import Edit, find_edits
from fitrules.authoring.audit.findings import Change, Difference
from fitrules.authoring.audit.impact import measure_impact
from fitrules.authoring.audit.kinds import ASPECTS, KIND_OF, Aspect, aspects_of
from fitrules.authoring.audit.notation import named_like
from fitrules.authoring.audit.reach import Reach
from fitrules.authoring.audit.trials import TrialCase
from fitrules.authoring.conflicts import read_conflicts, unsettled
from fitrules.base.errors import Notice
from fitrules.base.files import FilePath
from fitrules.base.language import Joined, Message, Translated
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.formula.types import Spec
from fitrules.core.rules.definition import Definition, Provenance
from fitrules.core.rules.folder import SECTIONS
from fitrules.core.rules.overlay import element_names
from fitrules.core.rules.plan import Plan
from fitrules.core.rules.registry import Registry
from fitrules.io.fields import ReadOptions, check_options


def diff(
    old: Ruleset | FilePath,
    new: Ruleset | FilePath,
    *,
    case: CaseLike | None = None,
    tables: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Difference:
    """Every difference in meaning between two rulesets, each with its bases merged in.

    A sealed ruleset that was edited is accepted, with a warning.

    case, tables, set, reading: as for `Ruleset.evaluate`. With any of them, the result has an `impact`:
        each output before and after, in its unit, and the effect of each change applied alone.
    """
    check_options(reading)
    registry = Registry(search_path)
    before, after = (
        ref if isinstance(ref, Ruleset) else Ruleset(registry.load(ref, allow_edited=True))
        for ref in (old, new)
    )
    plans = plan_of(before), plan_of(after)
    documents = (
        named_like(plans[0].document, plans[1].document),
        named_like(plans[1].document, plans[0].document),
    )
    aspects = aspects_of(find_edits(*documents), *plans)
    reaches = Reach(plans[0]), Reach(plans[1])
    changes = [_change(edit, aspect, reaches) for edit, aspect in aspects.items()]
    changes += _edited_reasons(plans[0].definition, plans[1].definition, changes)
    changes += _format_changes(plans, documents)
    changes.sort(key=lambda change: ASPECTS.index(change.aspect))
    warnings, impact = [notice for side in (before, after) for notice in _doubts(side)], None
    if str(before) == str(after) and before.hash != after.hash and not (before.draft or after.draft):
        warnings.append(Notice("conflict.same-version", ruleset=str(before)))
    if case is not None or tables or set:
        request = TrialCase(case, tables or {}, set or {}, reading)
        impact, notices = measure_impact(before, after, documents[0], aspects, reaches, request)
        warnings += notices
    found = tuple(changes), impact, tuple(dict.fromkeys(warnings))
    return Difference(identity_of(before), identity_of(after), *found, (before, after))


def _change(edit: Edit, aspect: Aspect, reaches: tuple[Reach, Reach]) -> Change:
    old, new, kind = reaches[0].plan, reaches[1].plan, KIND_OF[aspect]
    reached = reaches[0].outputs(edit) | reaches[1].outputs(edit) if kind == "numbers" else set()
    outputs = dict.fromkeys(output.key for output in (*new.outputs, *old.outputs) if output.key in reached)
    specs = _described_by(edit, new) or _described_by(edit, old)
    units = dict.fromkeys(unit for plan in (old, new) if (unit := _unit(edit, plan)) is not None)
    unit = " → ".join(unit or "1" for unit in units) if len(units) > 1 else "".join(units)
    origin = _origin(edit, new.definition)
    reason, layer = (origin.reason, origin.layer) if origin and origin.reason else ("", "")
    is_written = edit.new is not None and edit.steps[0] in SECTIONS
    writer = (origin or new.definition.origin(edit.path)).layer if is_written else ""
    bases = {folder.ref for folder in new.definition.layers[:-1]} - {f.ref for f in old.definition.layers}
    title = Joined((Translated(spec.get("label")) for spec in specs), "places")
    return Change(
        edit.path,
        edit.action,
        kind,
        edit.old,
        edit.new,
        unit,
        tuple(outputs),
        reason,
        layer,
        title,
        aspect,
        writer if writer in bases else "",
    )


def _unit(edit: Edit, plan: Plan) -> str | None:
    """None if the edit is not of an amount that this ruleset has."""
    specs = _described_by(edit, plan)
    is_amount = edit.steps[-1] in ("value", "default", "min", "max", "above", "below") or len(edit.steps) == 2
    return specs[-1].get("unit", "") if specs and (len(specs) > 1 if edit.row else is_amount) else None


def _described_by(edit: Edit, plan: Plan) -> list[Mapping[str, Any]]:
    """The item that an edit lies in and, inside a table, the column."""
    section, name = (*edit.steps, "")[:2]
    if section in ("outputs", "validity"):
        return [plan.items[name].spec] if name in plan.items else []
    if section not in SECTIONS or name not in plan.document[section]:
        return []
    spec = plan.document[section][name]
    column = edit.steps[4:5] if edit.row else edit.steps[3:4]
    return [spec, *(spec["columns"][found] for found in column if found in spec.get("columns", ()))]


def _origin(edit: Edit, definition: Definition) -> Provenance | None:
    """The last layer to write what an edit touches, or a part of it."""
    if not edit.row and (history := definition.history(edit.path)):
        return list(history.values())[-1]
    paths = ("/".join(edit.steps[:length]) for length in range(len(edit.steps), 1, -1))
    return next((definition.origins[path] for path in paths if path in definition.origins), None)


def _edited_reasons(old: Definition, new: Definition, changes: list[Change]) -> Iterator[Change]:
    """An overlay's reasons are sealed with it, though they leave no trace in the merged content."""
    shown = {(change.layer, change.reason) for change in changes}
    paths = {change.path for change in changes}
    for path, now in new.origins.items():
        was = old.origins.get(path)
        is_edited = was and was.reason and now.reason and was.reason != now.reason
        if was and is_edited and (now.layer, now.reason) not in shown and f"{path}/reason" not in paths:
            shown.add((now.layer, now.reason))
            yield Change(
                f"{path}/reason", "changed", "labels", was.reason, now.reason, "", (), "", "", "", "words"
            )


def _format_changes(plans: tuple[Plan, Plan], named: tuple[Spec, Spec]) -> Iterator[Change]:
    was, now = (plan.definition.format_version for plan in plans)
    if was != now:
        yield Change(
            "format_version", "changed", "numbers", was, now, "", (), "", "", Message("audit.format-rounds")
        )
    for key, rule in plans[1].document["rules"].items():
        if any(
            key in a["rules"] and a["rules"][key] is not b.document["rules"][key]
            for a, b in zip(named, plans, strict=True)
        ):
            old, new = (element_names(plan.document["rules"][key]["cases"], "cases") for plan in plans)
            title = Translated(rule["label"])
            yield Change(
                f"rules/{key}/cases", "changed", "labels", old, new, "", (), "", "", title, "notation"
            )


def _doubts(ruleset: Ruleset) -> Iterator[Notice]:
    folder = plan_of(ruleset).definition.layers[-1]
    if folder.sealed_hash not in (None, ruleset.hash):
        yield Notice("seal-broken.compared", source=str(folder.path), ruleset=str(ruleset))
    yield from unsettled(folder.path, read_conflicts(folder.path))
