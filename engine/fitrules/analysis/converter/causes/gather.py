"""From a design and its stages to every cause that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fitrules.analysis.converter.causes.cosmic import cosmic_rays
from fitrules.analysis.converter.causes.curve import Cause
from fitrules.analysis.converter.causes.owner import KINDS, Owner
from fitrules.analysis.converter.causes.parts import other_part
from fitrules.analysis.converter.causes.rate import DerivedCase, failure_rate
from fitrules.analysis.converter.causes.reliability import Reliability, together
from fitrules.analysis.converter.causes.service import Service
from fitrules.analysis.converter.causes.wear import humidity, power_cycling
from fitrules.analysis.converter.climate import Climate
from fitrules.analysis.converter.design import Design
from fitrules.analysis.converter.results import Stage
from fitrules.base.errors import Notice
from fitrules.base.language import Joined, Message


def with_rate(
    reliability: Reliability, stage: str, derived: DerivedCase, settings: Mapping[str, Any]
) -> Reliability:
    """With these values in one stage's case, on which nothing else in the design depends."""
    name = f"stages[{stage}].failure_rate"
    result = derived.ruleset.evaluate(derived.content, set=settings, outputs=[derived.rate], threads=1)
    rate = result.outputs[derived.rate]
    causes = [replace(one, failure_rate=rate) if one.name == name else one for one in reliability.causes]
    return together(causes, reliability.target_years, list(reliability.left_out))


def all_causes(
    design: Design, stages: Sequence[Stage], climate: Climate | None, idle_hours: float
) -> tuple[Reliability, dict[str, DerivedCase], list[Notice]]:
    """The causes together, the case of each stage that has a failure rate, and the warnings."""
    content = design.content
    causes: list[Cause] = []
    left_out: list[str] = []
    notices: list[Notice] = []
    cases = {}
    for spec, stage in zip(content["stages"], stages, strict=True):
        owner = Owner(design, spec, f"stages[{stage.name}]", notices)
        service = Service(owner, stage, climate, idle_hours)
        notices += service.without_starts()
        if "failure_rate" in spec:
            cause, cases[stage.name] = failure_rate(service)
            causes.append(cause)
        if "cosmic_rays" in spec:
            causes += cosmic_rays(service)
        if "power_cycling" in spec:
            causes += power_cycling(owner, stage)
        if "humidity" in spec:
            causes.append(humidity(service))
        if unnamed := [Message(key) for kind, key in KINDS.items() if kind not in spec]:
            left_out.append(Joined([stage.name, Joined(unnamed)], "places"))
    parts = content.get("other_parts", ())
    causes += [other_part(Owner(design, spec, f"other_parts[{spec['name']}]", notices)) for spec in parts]
    left_out.append(Message("causes.unlisted-parts") if parts else Message("causes.other-parts"))
    return together(causes, content.get("target_years"), left_out), cases, notices
