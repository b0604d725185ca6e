"""A design: its verdict, and the losses, temperatures and lives of its chips."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from fitrules.analysis.converter.assessment import Assessment
from fitrules.base.language import Message
from fitrules.present import charts
from fitrules.present.document import Block, Document, Notes, Section
from fitrules.present.parts.assumptions import assumptions_section, closing, ruleset_line
from fitrules.present.parts.design_evidence import (
    case_inputs,
    design_inputs,
    load_charts,
    rate_shares,
    rulesets_used,
)
from fitrules.present.parts.design_verdict import first_page
from fitrules.present.parts.frames import Sheets, frame
from fitrules.present.parts.reliability import (
    cause_assumptions,
    cause_table,
    life_profile_tables,
    reliability_sheets,
    verdict,
)
from fitrules.present.parts.report import IN_MEMORY, report_of
from fitrules.present.parts.stages import has_profiles, lives_of, stage_assumptions, stage_tables, year_table
from fitrules.present.parts.tables_read import read_in_brief, read_in_full
from fitrules.present.phrases import caveats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(result: Assessment) -> Document:
    """The verdict first, then each stage's chips and lives, the year, and what was assumed."""
    blocks: list[Block] = [*verdict(result), cause_table(result)]
    blocks += [block for stage in result.stages for block in stage_tables(result, stage)]
    blocks += [year_table(result), *closing(result.defaults, (), ())] if has_profiles(result) else []
    blocks += life_profile_tables(result)
    blocks += [*read_in_brief(result.tables_read), *stage_assumptions(result)]
    rulesets = [stage.ruleset for stage in result.stages]
    rulesets += [life.ruleset for stage in result.stages for _, life in lives_of(stage)]
    rulesets += [cause.ruleset for cause in result.reliability.causes if cause.ruleset]
    return Document([*blocks, *cause_assumptions(result), *map(ruleset_line, dict.fromkeys(rulesets))])


def report(result: Assessment, command: Sequence[str]) -> Document:
    """A page to sign, and then the evidence."""
    whole, heat, lives = result.reliability, list[Block](), list[Block]()
    for stage in result.stages:
        losses, *of_life = stage_tables(result, stage)
        heat += [losses, *load_charts(result, stage)]
        lives += of_life
    assumed = [
        Notes(whole.left_out, Message("causes.left-out")),
        Notes(whole.extrapolated, Message("causes.extrapolated-title")),
        *(closing(result.defaults, (), ()) if has_profiles(result) else ()),
        *stage_assumptions(result),
        *cause_assumptions(result),
    ]
    phases = [replace(table, note="") for table in life_profile_tables(result)]
    inputs = [*design_inputs(result), *case_inputs(result)]
    document = report_of(
        command,
        kind=Message("report.design-kind"),
        title=result.about.get("product") or Message("report.design-title"),
        subject=result.about.get("description", ""),
        about=result.about,
        headlines=first_page(result),
        notes=(),
        sections=[
            Section("causes", Message("report.causes"), [cause_table(result)]),
            Section("load", Message("report.load"), [*[year_table(result)] * has_profiles(result), *heat]),
            Section("life", Message("report.life"), lives),
            Section("rate", Message("report.rate"), [*phases, *rate_shares(result)]),
            assumptions_section(result.warnings, assumed),
            Section("inputs", Message("view.inputs"), inputs),
            Section("read", Message("report.read"), read_in_full(result.tables_read)),
        ],
        rulesets=rulesets_used(result),
        files=result.files or IN_MEMORY,
        warnings=result.warnings,
    )
    return replace(document, has_cover=True)


def plot(result: Assessment, *, lang: str = "en") -> "Figure":
    return charts.failure_curve(result.reliability, lang=lang)


def sheets(result: Assessment, lang: str) -> Sheets:
    """The chips first, for the formats that hold only one table."""
    lives: list[dict[str, Any]] = []
    parts, validity = [], []
    assumed = [{"stage": "", "chip": ""} | entry.to_dict(lang) for entry in result.defaults]
    for stage in result.stages:
        assumed += [
            {"stage": stage.name, "chip": ""} | one.to_dict(lang) for one in (*stage.defaults, *stage.caps)
        ]
        for chip in stage.chips:
            place = {"stage": stage.name, "chip": chip.name}
            for part in chip.profiles:
                values = part.to_dict()
                shares = {f"damage_share {life.ruleset}": life.by_profile[part.name] for life in chip.lives}
                parts.append(place | {"profile": values.pop("name")} | values | shares)
            for life in chip.lives:
                model = place | {"ruleset": str(life.ruleset)}
                figures = {
                    name: getattr(life, name) for name in ("life_years", "failure_probability", "damage")
                }
                lives.append({**model, **figures, **life.by_kind, "hash": life.ruleset.hash})
                validity += [model | one.to_dict(lang) for one in life.validity]
                assumed += [place | one.to_dict(lang) for one in (*life.defaults, *life.caps)]
    causes = result.reliability.causes
    for cause in (cause for cause in causes if cause.kind != "power_cycling"):
        place = {"stage": cause.name, "chip": ""}
        assumed += [place | one.to_dict(lang) for one in (*cause.defaults, *cause.caps)]
        validity += [place | {"ruleset": str(cause.ruleset)} | one.to_dict(lang) for one in cause.validity]
    traces = {
        (stage.name, use.name): stage.trace(use.name) for stage in result.stages for use in result.profiles
    }
    basis = [(str(stage.ruleset), stage.ruleset.hash) for stage in result.stages]
    basis += {str(cause.ruleset): cause.ruleset.hash for cause in causes if cause.ruleset}.items()
    basis += [
        *result.files.items(),
        *((f"set {address}", str(value)) for address, value in result.set.items()),
    ]
    notes = [
        text
        for stage in result.stages
        for one in (stage, *(life for _, life in lives_of(stage)))
        for text in caveats(one)
    ]
    tables = {
        "chips": result.table(),
        **reliability_sheets(result, lang),
        "lives": frame(lives),
        "by_profile": frame(parts),
        "year": frame(use.to_dict() for use in result.profiles),
        "trace": pd.concat(traces, names=["stage", "profile"]).reset_index([0, 1]).reset_index(drop=True),
        "validity": frame(
            validity,
            ["stage", "chip", "ruleset", "name", "unit", "min", "max", "lowest", "highest", "damage_share"],
        ),
        "defaults": frame(assumed, ["stage", "chip", "name", "value", "unit", "source", "capped"]),
        "warnings": frame(
            ([text] for text in (*(one.text(lang) for one in result.warnings), *dict.fromkeys(notes))),
            ["message"],
            lang,
        ),
        "basis": frame(basis, ["item", "value"]),
    }
    return {name: table for name, table in tables.items() if len(table)}
