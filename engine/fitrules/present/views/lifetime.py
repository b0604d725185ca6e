"""A power-cycling life under a mission profile, by one model or several."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fitrules.analysis.wearout.life_result import Lifetime, ModelLife, Profile, worst_result_of
from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.figures import percent
from fitrules.base.language import Joined, Message, Translated
from fitrules.core.results.result import evaluation_of
from fitrules.present import charts
from fitrules.present.document import (
    Block,
    Chart,
    Document,
    Headline,
    Metric,
    Named,
    Paragraph,
    Row,
    Section,
    Table,
    run,
)
from fitrules.present.parts.assumptions import (
    assumed_by,
    assumptions_section,
    closing,
    first_rows_note,
    ruleset_line,
    valid_range,
)
from fitrules.present.parts.cells import LISTED_ROWS, metric
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.inputs import set_values
from fitrules.present.parts.life_tree import life_tree
from fitrules.present.parts.report import IN_MEMORY, pinned, report_of
from fitrules.present.parts.series import series_basis
from fitrules.present.parts.tables_read import read_in_brief, read_in_full
from fitrules.present.parts.tree import TreeBuilder
from fitrules.present.phrases import caveats, number, of, sentences, shown, span, with_unit

_DIGITS = 4
_RESIDUES = {
    "repeat": Message("view.closed-profile-repeats"),
    "half": Message("view.open-ones-counted-halves"),
}


def summary(result: Lifetime) -> Document:
    """The lives first, then what does the damage and what was assumed."""
    rows = [
        [
            str(model.ruleset),
            number(model.life_years, _DIGITS),
            Message("view.not-stated") if (failed := model.failure_probability) is None else f"{failed:g} %",
            number(model.damage, 5),
        ]
        for model in result.models
    ]
    headers: list[str] = [
        Message("view.ruleset"),
        Message("view.life-years"),
        Message("view.failed-by-then"),
        Message("view.damage-per-pass"),
    ]
    blocks: list[Block] = [
        Table(headers, rows, "tnnn"),
        Paragraph(sentences(*_basis(result))),
        _profile(result.profile),
        *read_in_brief(result.tables_read),
    ]
    for model in result.models:
        owner = model.ruleset.id if result.models[1:] else ""
        validity = [
            [
                one.label,
                valid_range(one),
                span(one.lowest, one.highest, one.unit),
                percent(one.damage_share or 0.0),
            ]
            for one in model.validity
        ]
        headers = [
            "",
            Message("view.valid-for"),
            Message("view.in-the-profile"),
            Message("view.damage-from-outside"),
        ]
        blocks += [
            _worst_cycles(model, owner),
            Table(headers, validity, "tttn", of(owner, Message("view.validity"))),
        ]
        blocks += [
            *closing(model.defaults, model.caps, caveats(model), owner),
            ruleset_line(identity_of(model.ruleset)),
        ]
    return Document(blocks)


def _profile(profile: Profile) -> Table:
    rows = [
        [Message("view.duration"), with_unit(number(profile.duration), "s")],
        [Message("view.samples"), number(profile.samples, 12)],
        [Message("view.junction-temperature"), span(profile.min_temp, profile.max_temp, "°C")],
        [
            Message("view.cycles"),
            run(number(profile.cycles, 12), Message("view.comma"), _RESIDUES[profile.residue]),
        ],
        [Message("view.largest-swing"), with_unit(number(profile.largest_swing, 5), "K")],
    ]
    if profile.time_step is not None:
        rows.insert(2, [Message("view.time-step"), with_unit(number(profile.time_step, 12), "s")])
    if profile.foster:
        rows.append(
            [
                Message("view.coolant-temperature"),
                with_unit(shown(profile.coolant_temp), "°C") or Message("view.from-the-series"),
            ]
        )
    return Table((), rows, "tt", Message("view.profile"))


def _worst_cycles(model: ModelLife, owner: str) -> Table:
    rows = [
        [number(start, 12), *(number(value, 5) for value in values), number(life, _DIGITS), percent(share)]
        for start, *values, life, _, share in model.worst_cycles().head(LISTED_ROWS).itertuples(index=False)
    ]
    headers = [
        Message("view.start-s"),
        Message("view.swing-k"),
        Message("view.mean-c"),
        Message("view.heating-s"),
        Message("view.count"),
    ]
    headers += [Message("view.cycles-to-failure"), Message("view.share")]
    note = first_rows_note(len(rows), len(model.worst_cycles()))
    return Table(headers, rows, "n" * 7, of(owner, Message("view.most-damaging-cycles")), note)


def report(result: Lifetime, command: Sequence[str]) -> Document:
    profile, trees = result.profile, TreeBuilder()
    is_one = len(result.models) == 1
    named = [(model, "" if is_one else str(model.ruleset)) for model in result.models]
    document = plan_of(result.models[0].ruleset).document
    return report_of(
        command,
        kind=Message("view.wear-out-life-report"),
        title=Translated(document["title"]) if is_one else Message("view.life-by-models", count=len(named)),
        headlines=[Headline(_metrics(result))],
        notes=[
            Translated(document.get("description")) if is_one else "",
            *(caveats(result.models[0]) if is_one else ()),
            *_basis(result),
            Message("view.wear-out-life-constant"),
        ],
        alerts=[text for pair in named for text in _outside_validity(*pair)],
        sections=[
            Section("models", Message("view.the-models-compared"), [] if is_one else [*_comparison(result)]),
            Section("profile", Message("view.mission-profile"), [_series(profile)]),
            Section(
                "damage",
                Message("view.cycles-and-their-damage"),
                [b for pair in named for b in _damage(*pair)],
            ),
            Section(
                "inputs",
                Message("view.inputs"),
                [
                    replace(_profile(profile), title=Message("view.mission-profile")),
                    *read_in_full(result.tables_read),
                    _network(profile),
                    *(set_values(evaluation_of(worst_result_of(model)), owner) for model, owner in named),
                ],
            ),
            assumptions_section(
                result.warnings,
                [
                    table
                    for model, owner in named
                    for table in assumed_by(plan_of(model.ruleset), model, owner)
                ],
            ),
            trees.section(*[life_tree(model, profile, owner, trees) for model, owner in named]),
        ],
        rulesets=[pinned(model.ruleset) for model in result.models],
        files=result.files or IN_MEMORY,
        warnings=result.warnings,
    )


def _failed_by_then(model: ModelLife) -> str:
    if model.failure_probability is None:
        return Message("view.failure-probability-not-known")
    return Message("view.share-failed-by-then", share=shown(model.failure_probability, _DIGITS))


def _metrics(result: Lifetime) -> list[Metric]:
    if len(result.models) > 1:
        return [
            metric("life_years", str(one.ruleset), one.life_years, "years", _DIGITS, _failed_by_then(one))
            for one in result.models
        ]
    (model,) = result.models
    passes = Message("view.1-end-life")
    return [
        metric(
            "life_years", Message("view.life"), model.life_years, "years", _DIGITS, _failed_by_then(model)
        ),
        metric("damage", Message("view.damage-one-pass-profile"), model.damage, "", _DIGITS, passes),
    ]


def _basis(result: Lifetime) -> list[str]:
    conditions = (text for model in result.models for text in _conditions_of_use(model))
    return [series_basis(result.profile), *dict.fromkeys(conditions)]


def _conditions_of_use(model: ModelLife) -> Iterator[str]:
    """The inputs that turn damage into years, such as the hours of use in a year."""
    plan = plan_of(model.ruleset)
    roles = plan.document["roles"]
    for item in map(plan.items.__getitem__, plan.items[roles["life_years"]].uses):
        is_asked = item.section == "inputs" and item.entity is None and item.key != roles["profile_duration"]
        if is_asked and (value := shown(worst_result_of(model).value(item.key))):
            stated = of(item.label(), with_unit(value, item.unit))
            is_default = any(entry.name == item.key for entry in model.defaults)
            yield (
                Message("series.by-default", stated=stated)
                if is_default
                else run(stated, Message("view.full-stop"))
            )


def _comparison(result: Lifetime) -> Iterator[Block]:
    if any(0 < model.life_years < math.inf for model in result.models):
        yield Chart(
            lambda lang: charts.comparison_plot(result, lang=lang), Message("view.the-models-compared")
        )
    rows: list[Row] = [
        [
            Named(Translated(plan_of(model.ruleset).document["title"]), str(model.ruleset)),
            shown(model.life_years, _DIGITS),
            shown(model.damage, _DIGITS),
            sentences(*caveats(model))
            if model.failure_probability is None
            else sentences(run(_failed_by_then(model), Message("view.full-stop")), *caveats(model)),
        ]
        for model in result.models
    ]
    yield Table(
        [
            Message("view.model"),
            Message("view.life-years"),
            Message("view.damage-by-one-pass"),
            Message("view.note"),
        ],
        rows,
        "tnnt",
    )


def _series(profile: Profile) -> Chart:
    note = ""
    if len(profile.trace()) < profile.samples:
        note = Message("view.samples-drawn", drawn=len(profile.trace()), count=profile.samples)
    return Chart(
        lambda lang: charts.series_plot(profile, lang=lang), Message("view.junction-temperature"), note=note
    )


def _outside_validity(model: ModelLife, owner: str) -> Iterator[str]:
    shares = [run(one.label, " ", percent(one.damage_share)) for one in model.validity if one.damage_share]
    if shares:
        yield of(owner, Message("view.damage-outside", shares=Joined(shares, "clauses")))


def _damage(model: ModelLife, owner: str) -> Iterator[Block]:
    if model.matrix().empty:
        return
    title, worst = of(owner, Message("view.rainflow-matrix")), _worst_cycles(model, owner)
    note = Message("view.cells-display-damage-calculated")
    yield Chart(lambda lang: charts.matrix_plot(model, lang=lang), title, title, note)
    share = percent(model.worst_cycles()["share"].head(LISTED_ROWS).sum())
    yield replace(
        worst, note=sentences(worst.note, Message("view.these-do", count=len(worst.rows), share=share))
    )


def _network(profile: Profile) -> Table:
    foster = profile.foster
    terms = zip(foster.resistances, foster.time_constants, strict=True) if foster else ()
    rows = [[str(place), *map(shown, term)] for place, term in enumerate(terms, 1)]
    headers = [Message("view.term"), Message("view.thermal-resistance-k-w"), Message("view.time-constant-s")]
    note = Message("view.junction-temperature-calculated-from")
    return Table(headers, rows, "tnn", Message("view.foster-network"), note)


def sheets(result: Lifetime, lang: str) -> Sheets:
    """The lives first, for the formats that hold only one table."""

    def by_model(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        names = [str(model.ruleset) for model in result.models]
        return pd.concat(list(frames), keys=names, names=["ruleset"]).reset_index(0)

    def records(name: str, columns: list[str]) -> pd.DataFrame:
        entries = (getattr(model, name) for model in result.models)
        return by_model(
            pd.DataFrame([one.to_dict(lang) for one in each], columns=columns) for each in entries
        )

    file, digest = next(iter((result.files or IN_MEMORY).items()))
    profile: dict[str, Any] = {"file": file, "sha256": digest} | result.profile.to_dict()
    profile |= {name: ", ".join(map(repr, terms)) for name, terms in (profile.pop("foster") or {}).items()}
    profile |= {f"set {address}": value for address, value in result.set.items()}
    notes = [f"{one.ruleset}: {text}" for one in result.models for text in one.caveats(lang).values()]
    return {
        "life": result.table().assign(hash=[model.ruleset.hash for model in result.models]),
        "profile": pd.DataFrame({"item": list(profile), "value": list(profile.values())}),
        "worst_cycles": by_model(model.worst_cycles() for model in result.models),
        "validity": records("validity", ["name", "unit", "min", "max", "lowest", "highest", "damage_share"]),
        "matrix": by_model(model.matrix() for model in result.models),
        "defaults": records("defaults", ["name", "value", "unit", "source"]),
        "warnings": pd.DataFrame({"message": [*(notice.text(lang) for notice in result.warnings), *notes]}),
    }
