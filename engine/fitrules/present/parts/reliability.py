"""The verdict on a design, its causes of failure, and what they rest on."""

from collections.abc import Iterator

import pandas as pd

from fitrules.analysis.converter.assessment import Assessment
from fitrules.analysis.converter.causes.curve import Cause
from fitrules.base.errors import in_full
from fitrules.base.language import Message
from fitrules.core.results.basis import Assumption
from fitrules.present.document import Block, Headline, Metric, Notes, Row, Table, apart, run
from fitrules.present.parts.assumptions import closing
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.phrases import headed, of, rounded, span, unit_name

_DIGITS = 3
_LEAST_PERCENT = 0.001
_LONGEST_LIFE = 10_000
_FIGURES = (
    *("name", "label", "kind", "quantity", "needed", "count", "failure_rate", "life_years"),
    *("failure_probability", "shape", "scale_years", "failed_at_target", "b10_years"),
)


def _figure(value: float | None) -> str:
    return "" if value is None else rounded(value, _DIGITS)


def _years(life: float | None) -> str:
    """Far outside its tests, a model gives lives whose digits mean nothing."""
    return f"> {_LONGEST_LIFE}" if life and _LONGEST_LIFE < life < float("inf") else _figure(life)


def _share(percent: float | None) -> str:
    """Never 0 or 100 by rounding."""
    if percent is not None and percent > 99.9:
        return "> 99.9"
    return f"< {_LEAST_PERCENT}" if percent and percent < _LEAST_PERCENT else _figure(percent)


def verdict(result: Assessment) -> list[Block]:
    """The figures of the whole design, and beside them what they lack. Nothing if it names no cause."""
    whole, outputs = result.reliability, result.outputs
    if not whole.causes:
        return []

    def metric(name: str, label: str, unit: str, note: str = "") -> Metric:
        if (value := outputs[name]) is None:
            return Metric(name, label, None, Message("causes.withheld"))
        return Metric(name, label, value, _share(value) if unit == "%" else _figure(value), unit, note)

    metrics = []
    if whole.target_years:
        label = Message("causes.failed-after", years=whole.target_years)
        metrics.append(metric("failed_at_target", label, "%"))
    others = apart(
        run(name, " ", _figure(life)) for name, life in whole._named_lives().items() if name != "B10"
    )
    metrics.append(metric("b10_years", Message("causes.b10"), unit_name("years"), others))
    if outputs["failure_rate"] is not None:
        metrics.append(
            metric("failure_rate", Message("causes.constant-rate"), "FIT", Message("causes.rate-note"))
        )
    leading = [cause.label for cause in whole.causes if cause.name == whole.leading_cause]
    return [
        Headline(metrics),
        Notes(leading, Message("causes.leading")),
        Notes([in_full(need) for need in whole.needs], Message("causes.needs-title"), is_alert=True),
        Notes(whole.left_out, Message("causes.left-out")),
        Notes(whole.extrapolated, Message("causes.extrapolated-title"), is_alert=True),
    ]


def cause_table(result: Assessment) -> Table:
    """The worst first, and before them those that have no curve."""
    whole = result.reliability
    causes = sorted(
        whole.causes, key=lambda one: (one.b10_years is not None, -(one.failed_at_target or 0), one.b10_years)
    )
    rows = [
        [
            cause.label,
            _number_of(cause),
            _figure(cause.failure_rate),
            _life_of(cause),
            _figure(cause.shape),
            _years(cause.b10_years),
            "" if cause.failed_at_target is None else run(_share(cause.failed_at_target), " %"),
        ]
        for cause in causes
    ]
    headers = [Message("causes.cause"), Message("causes.number"), "FIT", Message("causes.life-of-one")]
    headers += [Message("causes.shape"), Message("causes.b10-years")]
    headers.append(Message("causes.failed-after", years=whole.target_years or 0))
    return Table(headers, rows, "tnnnnnn", Message("causes.alone"))


def _number_of(cause: Cause) -> str:
    """A rate is that of a whole stage, and a life that of each of its chips."""
    owners = str(cause.quantity) if cause.quantity > 1 else ""
    if cause.needed < cause.quantity:
        owners = Message("causes.needed-of", needed=cause.needed, quantity=cause.quantity)
    return apart([owners, str(cause.count) if cause.count > 1 and cause.life_years else ""], " × ")


def _life_of(cause: Cause) -> str:
    name = f"B{cause.failure_probability:g} " if cause.failure_probability else ""
    return "" if cause.life_years is None else run(name, _years(cause.life_years))


def life_profile_tables(result: Assessment) -> Iterator[Table]:
    """For each stage that has one, the phases of each profile taken together."""
    for stage in result.stages:
        if stage.name not in result._cases:
            continue
        chips = [f"{chip.name}_temp" for chip in stage.chips]
        rows: list[Row] = [
            [
                str(profile) or Message("assessment.idle"),
                str(len(phases)),
                rounded(phases["hours"].sum(), 4),
                rounded(phases["hours"][phases["powered"]].sum(), 4),
                *(_range(phases[name]) for name in ("ambient_temp", *chips)),
                rounded(phases["cycles_per_year"].sum(), _DIGITS),
                _range(phases["cycle_swing"][phases["cycles_per_year"] > 0]),
            ]
            for profile, phases in result.life_profile(stage.name).groupby("profile", sort=False)
        ]
        headers = [Message("view.profile"), Message("causes.phases"), Message("assessment.hours")]
        headers += [Message("causes.powered"), Message("causes.surroundings-temp")]
        yield Table(
            [
                *headers,
                *(headed(chip.label, "°C") for chip in stage.chips),
                Message("causes.cycles"),
                Message("causes.swing"),
            ],
            rows,
            "t" + "n" * (6 + len(chips)),
            of(stage.name, Message("causes.life-profile")),
            Message("causes.life-profile-note"),
        )


def _range(values: "pd.Series[float]") -> str:
    return span(round(values.min()), round(values.max())) if values.notna().any() else ""


def cause_assumptions(result: Assessment) -> list[Block]:
    """What each kind of cause assumed, but for power cycling, which its stage shows."""
    groups: dict[str, list[Cause]] = {}
    for cause in result.reliability.causes:
        title = cause.label
        if cause.kind == "cosmic_rays":
            title = of(cause.owner.partition("[")[2][:-1], Message("causes.cosmic-rays"))
        groups.setdefault(title, []).append(cause)
    blocks: list[Block] = []
    for title, causes in groups.items():
        defaults = _once([entry for cause in causes for entry in cause.defaults])
        blocks += closing(defaults, _once([entry for cause in causes for entry in cause.caps]), (), title)
    return [*blocks, Notes(_notes(result), Message("causes.notes"))]


def _once(entries: list[Assumption]) -> list[Assumption]:
    return list({(entry.label, entry.capped, repr(entry.value)): entry for entry in entries}.values())


def _notes(result: Assessment) -> list[str]:
    whole = result.reliability
    return list(dict.fromkeys([*whole.notes, *(note for cause in whole.causes for note in cause.notes)]))


def reliability_sheets(result: Assessment, lang: str) -> Sheets:
    whole = result.reliability
    if not whole.causes:
        return {}
    found = whole.to_dict(lang)
    totals = {"target_years": whole.target_years, **result.outputs, **whole._named_lives()}
    lines = [*totals.items(), ("leading_cause", whole.leading_cause)]
    lines += [("needs", need.text(lang)) for need in whole.needs]
    lines += [(key, text) for key in ("left_out", "extrapolated") for text in found[key]]
    lines += [("notes", text) for text in _notes(result)]
    causes = [
        {key: one[key] for key in _FIGURES} | {"ruleset": str(cause.ruleset or "")}
        for cause, one in zip(whole.causes, found["causes"], strict=True)
    ]
    sheets = {
        "verdict": frame(lines, ["item", "value"], lang),
        "causes": frame(causes),
        "curve": whole.curve(),
    }
    if result._cases:
        phases = pd.concat({name: result.life_profile(name) for name in result._cases}, names=["stage"])
        sheets["life_profile"] = phases.reset_index(0).reset_index(drop=True)
    return sheets
