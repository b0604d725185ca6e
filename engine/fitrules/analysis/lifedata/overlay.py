"""A calibration as an overlay on the ruleset that it fitted."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.findings import (
    METHODS,
    OWN_NAME,
    CalibrationFigures,
    CalibrationGroup,
    data_source,
)
from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.analysis.lifedata.roles import Coefficient, coefficient, is_coefficient
from fitrules.api.ruleset import Ruleset
from fitrules.authoring.maintenance.drafts import write_overlay
from fitrules.authoring.validation import validate
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.figures import figure
from fitrules.base.files import reading
from fitrules.base.jsonfile import FORMAT_VERSION
from fitrules.base.language import LANGUAGES, Message, Translated, in_every_language, worded
from fitrules.base.version import __version__
from fitrules.core.cases.address import parse_address
from fitrules.core.rules.bundled import RULESETS
from fitrules.core.rules.folder import CHANGES, MANIFEST, Folder
from fitrules.core.rules.overlay import define
from fitrules.core.rules.planner import build_plan
from fitrules.core.rules.registry import REFERENCE, Loaded, Registry

Content = dict[str, Any]


class _Draft:
    def __init__(self, result: CalibrationFigures, group: CalibrationGroup, lower_bound: bool) -> None:
        self.result, self.group, self.model = result, group, LifeModel(result.ruleset)
        self.base = self.model.plan.document
        file, self.digest = data_source(result)
        self.data_name = (Path(file).name or "a table in memory") + f", group {group.name}" * bool(group.name)
        self.source = f"Calibration to {self.data_name}"
        wanted = result._margin_wanted or lower_bound
        self.factor = group.lower_margin if lower_bound else group.margin.value if wanted else 1.0
        self.probability = result.failure_probability if wanted else result.fitted_probability
        self.confidence = (100 + result.confidence) / 2 if lower_bound else None
        """With which the life holds, one-sided."""
        if not self.factor > 0:
            raise InputError(Notice("no-margin.no-bound"))
        if wanted and not self.model.margin and group._multiplier is None:
            raise InputError(Notice("no-margin", ruleset=str(result.ruleset), share=self.probability))

    def _put(self, path: str, fields: Content, reason: str) -> Content:
        """Add an item, or change the one that is there."""
        section, _, name = path.partition("/")
        return {"change" if name in self.base[section] else "add": path, "set": fields, "reason": reason}

    def _value(self, target: Coefficient, value: float, reason: str) -> Content:
        source = {"source": self.source} if target.path.startswith("parameters/") else {}
        return {"change": target.path, "set": {target.column: value, **source}, "reason": reason}

    def _interval(self, estimate: Estimate) -> str:
        lower, upper = (
            "no bound" if end is None else figure(end, 5) for end in (estimate.lower, estimate.upper)
        )
        return f"{self.result.confidence:g} % interval {lower} to {upper}"

    def _coefficients(self) -> Iterator[Content]:
        plan = self.model.plan
        for address, estimate in self.group.estimates.items():
            value, reason = estimate.value, f"Fitted to {self.data_name}; {self._interval(estimate)}."
            if address == self.group._multiplier and not self.model.margin and self.factor != 1:
                reason += (
                    f" The estimate, {figure(value)}, is multiplied by the margin, {figure(self.factor)}."
                )
                value *= self.factor
            yield self._value(coefficient(plan, address), value, reason)
        for address, value in self.result.fixed.items():
            if is_coefficient(parse_address(plan, address)):
                yield self._value(coefficient(plan, address), value, "Held at this value during the fit.")

    def _margin(self) -> Iterator[Content]:
        model, kind = (
            self.model,
            "Weibull shape" if self.result.method == "weibull" else "scatter of ln(life)",
        )
        reason = (
            f"From the fitted life ({self.result.fitted_probability:.3g} % failed) to {self.probability:g} % "
            f"by the {kind}, {figure(self.group.scatter.value, 4)}. The fit held no margin."
        )
        if self.confidence:
            reason += f" The life is the lower bound at {self.confidence:g} % confidence, one-sided."
        for item in (model.margin, model.stated_margin):
            if item:
                yield self._value(coefficient(model.plan, item.key), self.factor, reason)
        reason = "The share failed that the calibrated life means."
        if item := model.stated_probability:
            yield self._value(coefficient(model.plan, item.key), self.probability, reason)
        if caveat := self.base["roles"].get("no_probability"):
            reason = "The calibration states a failure probability."
            yield {"remove": ["roles/no_probability", f"caveats/{caveat}"], "reason": reason}

    def _new_roles(self) -> Iterator[tuple[str, str, Content]]:
        """The role, name and fields of each parameter that tells how the lives are distributed."""
        roles, model = self.base["roles"], self.model
        if self.group.shape is not None:
            fields = {
                "value": self.group.shape,
                "label": in_every_language(Message("life.shape")),
                "above": 0,
            }
            yield "shape", model.shape.key if model.shape else "calibrated_shape", fields
        if not model.stated_probability and "failure_probability" not in roles:
            fields = {
                "value": self.probability,
                "label": in_every_language(Message("life.probability")),
                "unit": "%",
            }
            yield "failure_probability", "calibrated_probability", fields

    def _distribution(self) -> Iterator[Content]:
        reason = "From the scatter of the tested lives about the fit."
        for _, name, fields in self._new_roles():
            yield self._put(f"parameters/{name}", fields | {"source": self.source}, reason)

    def _validity(self) -> Iterator[Content]:
        for key, (low, high) in self.group.ranges.items():
            fields: Content = {"min": low, "max": high, "source": self.source}
            if "note" in self.base["validity"].get(key, {}):
                fields["note"] = None
            yield self._put(f"validity/{key}", fields, "The tested range.")

    def _caveat(self) -> Content:
        caveat = Message(
            "life.calibrated-caveat", share=self.probability, count=self.group.failures, data=self.data_name
        )
        if self.confidence:
            caveat = Message("life.lower-bound-caveat", caveat=caveat, confidence=self.confidence)
        return self._put(
            f"caveats/{OWN_NAME}", {"text": in_every_language(caveat)}, "Says what the life rests on."
        )

    def _example(self) -> Content:
        model, fixed = self.model, self.result.fixed.items()
        case, address = model.one_test(self.group.residuals().iloc[0].dropna().to_dict())
        example = {
            "title": "At the first tested condition, the life is the fitted life times one margin",
            "source": self.source,
            "case": case,
            "set": {
                name: value for name, value in fixed if not is_coefficient(parse_address(model.plan, name))
            },
            "expect": {address: float(self.group.residuals()["predicted"].iloc[0]) * self.factor},
        }
        return self._put(f"examples/{OWN_NAME}", example, "Ties the overlay to the fit.")

    def manifest(self, id: str, version: str) -> Content:
        result, group = self.result, self.group
        held = ", ".join(f"{name} = {value}" for name, value in result.fixed.items())
        note = (
            f"Data sha256:{self.digest}. Fitted by {METHODS[result.method]} to {group.failures} "
            f"failures among {group.units} units, with fitrules {__version__}."
            + f" Held: {held}."
            * bool(held)
        )
        title = Message("life.calibrated-title", title=Translated(self.base["title"]))
        return {
            "id": id,
            "version": version,
            "title": {lang: worded(title, lang) for lang in LANGUAGES if lang in self.base["title"]},
            "roles": {role: name for role, name, _ in self._new_roles()},
            "sources": [{"title": f"Test results: {self.data_name}", "note": note}],
        }

    def changes(self) -> list[Content]:
        """Tried on the base, to learn which of its examples they make untrue."""
        changes = [
            *self._coefficients(),
            *self._margin(),
            *self._distribution(),
            *self._validity(),
            self._caveat(),
            self._example(),
        ]
        files = {MANIFEST: self.manifest(OWN_NAME, "1.0.0"), CHANGES: {"changes": changes}}
        trial = Folder(
            Path(OWN_NAME),
            {name: {"format_version": FORMAT_VERSION, **files[name]} for name in files},
            {},
            None,
        )
        checked = validate(Ruleset(Loaded(build_plan(define(trial, self.model.plan.definition)), "", False)))
        if OWN_NAME not in checked.passed:
            raise RulesetError(checked.faults)
        if untrue := [f"examples/{name}" for name in self.base["examples"] if name not in checked.passed]:
            changes.append(
                {"remove": untrue, "reason": "They hold for the base's coefficients, not for these."}
            )
        return changes


def _slugs(groups: tuple[CalibrationGroup, ...]) -> list[str]:
    slugs = ["-".join(re.findall("[a-z0-9]+", group.name.lower()))[:30].strip("-") for group in groups]
    usable = all(slugs) and len(set(slugs)) == len(slugs)
    return slugs if usable else [f"group-{number}" for number in range(1, len(groups) + 1)]


def write_overlays(
    result: CalibrationFigures, folder: Path, id: str, version: str, lower_bound: bool
) -> list[Path]:
    taken = {
        str(result.ruleset),
        *(entry.ref for entry in Registry(()).entries() if entry.path.is_relative_to(RULESETS)),
    }
    if not REFERENCE.fullmatch(f"{id}@{version}") or f"{id}@{version}" in taken:
        raise InputError(Notice("bad-option.overlay-name", name=f"{id}@{version}"))
    slugs = _slugs(result.groups) if len(result.groups) > 1 else [""]
    drafts = [_Draft(result, group, lower_bound) for group in result.groups]
    changes = [draft.changes() for draft in drafts]
    with reading(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(Notice("exists.overlay-folder", source=str(folder)))
    for slug, draft, own in zip(slugs, drafts, changes, strict=True):
        manifest = draft.manifest(f"{id}-{slug}" if slug else id, version)
        write_overlay(folder / slug, result.ruleset, manifest=manifest, changes=own)
    return [folder / slug for slug in slugs]
