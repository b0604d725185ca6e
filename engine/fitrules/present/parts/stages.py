"""The tables of a design's stages: losses, temperatures, lives, and what they assume."""

from collections.abc import Iterator
from dataclasses import replace

from fitrules.analysis.converter.assessment import Assessment
from fitrules.analysis.converter.envelope import KINDS
from fitrules.analysis.converter.results import Chip, ChipLife, ChipProfile, Stage
from fitrules.base.figures import percent
from fitrules.base.language import Joined, Message
from fitrules.core.results.basis import Assumption
from fitrules.present.document import Block, Row, Table
from fitrules.present.parts.assumptions import closing, valid_range
from fitrules.present.phrases import caveats, number, of, rounded, span

_HEAT_HEADERS = (
    "assessment.conduction",
    "assessment.switching",
    "assessment.mean",
    "assessment.highest",
    "assessment.lowest",
)
KIND_HEADERS = {"ripple": "assessment.ripple", "load": "assessment.load", "starts": "assessment.starts"}


def stage_assumptions(result: Assessment) -> list[Block]:
    blocks: list[Block] = []
    for stage in result.stages:
        owner, lives = stage.name if result.stages[1:] else "", [life for _, life in lives_of(stage)]
        defaults = [*(() if has_profiles(result) or not lives else result.defaults), *stage.defaults]
        notes = dict.fromkeys(text for one in (stage, *lives) for text in caveats(one))
        blocks.append(validity_table(stage, owner))
        blocks += closing(
            [replace(entry, where=(), count=0) for entry in defaults] + _assumed(stage, "defaults"),
            [*stage.caps, *_assumed(stage, "caps")],
            list(notes),
            owner,
        )
    return blocks


def has_profiles(result: Assessment) -> bool:
    return result.profiles[0].samples > 1 or not result.defaults


def lives_of(stage: Stage) -> list[tuple[Chip, ChipLife]]:
    return [(chip, life) for chip in stage.chips for life in chip.lives]


def _assumed(stage: Stage, kind: str) -> list[Assumption]:
    """Those of the life models, each once, with the chips that it applies to."""
    chips: dict[Assumption, dict[str, None]] = {}
    for chip, life in lives_of(stage):
        for entry in getattr(life, kind):
            chips.setdefault(replace(entry, where=(), count=0), {})[chip.name] = None
    return [replace(entry, where=tuple(names), count=len(names)) for entry, names in chips.items()]


def _heat(chip: Chip | ChipProfile) -> list[str]:
    losses = [rounded(loss, 4) for loss in (chip.conduction_loss, chip.switching_loss)]
    return losses + [f"{temp:.1f}" for temp in (chip.mean_temp, chip.max_temp, chip.min_temp)]


def stage_tables(result: Assessment, stage: Stage) -> Iterator[Table]:
    chip_header, headers = Message("assessment.chip"), [Message(key) for key in _HEAT_HEADERS]
    rows: list[Row] = [[chip.label, *_heat(chip)] for chip in stage.chips]
    yield Table(
        [chip_header, *headers], rows, "tnnnnn", of(stage.name, Message("assessment.losses-and-temperatures"))
    )
    rows = [
        [
            chip.label,
            life.ruleset.id,
            rounded(life.life_years, 3),
            Message("view.not-stated") if (failed := life.failure_probability) is None else f"{failed:g} %",
            *(f"{100 * life.by_kind[kind]:.0f} %" if life.damage else "" for kind in KINDS),
        ]
        for chip, life in lives_of(stage)
    ]
    columns = [chip_header, Message("view.model"), Message("view.life-years"), Message("view.failed-by-then")]
    columns += [Message(KIND_HEADERS[kind]) for kind in KINDS]
    yield Table(columns, rows, "ttnnnnn", of(stage.name, Message("assessment.life-and-damage")))
    if len(result.profiles) > 1:
        rows = [
            [part.name, chip.label, *_heat(part), _damage_share(chip, part.name)]
            for chip in stage.chips
            for part in chip.profiles
        ]
        columns = [Message("view.profile"), chip_header, *headers, Message("assessment.damage")]
        yield Table(columns, rows, "ttnnnnnn", of(stage.name, Message("assessment.by-profile")))


def _damage_share(chip: Chip, profile: str) -> str:
    """By the model that gives the shortest life."""
    life = min(chip.lives, key=lambda one: one.life_years, default=None)
    return f"{100 * life.by_profile[profile]:.0f} %" if life and life.damage else ""


def year_table(result: Assessment) -> Table:
    rows: list[Row] = [
        [
            use.name,
            number(use.samples, 12),
            number(use.duration),
            rounded(use.runs_per_year, 5),
            rounded(use.hours_per_year, 5),
            Message("assessment.cold-start") if use.cold_start else "",
        ]
        for use in result.profiles
    ]
    if result.idle_hours > 1e-6:
        rows.append([Message("assessment.idle"), "", "", "", rounded(result.idle_hours, 5), ""])
    headers: list[str] = [Message("view.profile"), Message("view.samples"), Message("assessment.run-s")]
    headers += [Message("assessment.runs"), Message("assessment.hours"), ""]
    return Table(headers, rows, "tnnnnt", Message("assessment.year"))


def validity_table(stage: Stage, owner: str) -> Table:
    rows = [
        [
            Joined([chip.label, life.ruleset.id if chip.lives[1:] else ""]),
            one.label,
            valid_range(one),
            span(float(f"{one.lowest:.3g}"), float(f"{one.highest:.3g}"), one.unit),
            percent(one.damage_share or 0.0),
        ]
        for chip, life in lives_of(stage)
        for one in life.validity
        if one.outside
    ]
    headers = [
        "",
        "",
        Message("view.valid-for"),
        Message("view.in-the-profile"),
        Message("view.damage-from-outside"),
    ]
    return Table(headers, rows, "ttttn", of(owner, Message("view.validity")))
