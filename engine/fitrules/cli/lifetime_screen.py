"""What `lifetime` prints and saves: the lives first, then what does the damage and what was assumed."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from fitrules.analysis.wearout.life_result import Lifetime, ModelLife, Profile
from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.figures import figure, percent
from fitrules.base.wording import say
from fitrules.cli.result_screen import assumption_sections, paragraphs, ruleset_line
from fitrules.cli.screen import grid, sections

_RESIDUES = {"repeat": "closed as the profile repeats", "half": "open ones counted as halves"}
_CYCLE_HEADERS = ("Start (s)", "Swing (K)", "Mean (°C)", "Heating (s)", "Count", "Cycles to failure", "Share")


def _say_all(texts: Iterable[str], lang: str) -> list[str]:
    return [say(text, lang) for text in texts]


def lifetime_screen(result: Lifetime, lang: str = "en") -> str:
    rows = [
        [
            str(model.ruleset),
            figure(model.life_years, 4),
            say("not stated", lang) if (failed := model.failure_probability) is None else f"{failed:g} %",
            figure(model.damage, 5),
        ]
        for model in result.models
    ]
    headers = _say_all(("Ruleset", "Life (years)", "Failed by then", "Damage per pass"), lang)
    return sections(
        grid(rows, "<>>>", headers=headers, indent=0),
        (say("Profile", lang), _profile(result.profile, lang)),
        *(_model(model, lang, named=len(result.models) > 1) for model in result.models),
    )


def _span(low: float, high: float, unit: str) -> str:
    ends = dict.fromkeys([figure(low, 5), figure(high, 5)])
    return f"{' … '.join(ends)} {unit}"


def _profile(profile: Profile, lang: str) -> str:
    rows = {
        "Duration": f"{figure(profile.duration)} s",
        "Samples": str(profile.samples),
        "Junction temperature": _span(profile.min_temp, profile.max_temp, "°C"),
        "Cycles": f"{figure(profile.cycles, 12)}, {say(_RESIDUES[profile.residue], lang)}",
        "Largest swing": f"{figure(profile.largest_swing, 5)} K",
    }
    return grid([[say(label, lang), value] for label, value in rows.items()])


def _model(model: ModelLife, lang: str, *, named: bool) -> str:
    plan = plan_of(model.ruleset)
    worst = [
        [figure(start, 12), *(figure(value, 5) for value in values), figure(life, 4), percent(share)]
        for start, *values, life, _, share in model.worst_cycles().itertuples(index=False)
    ]
    validity = [
        [
            plan.items[entry.name].label(lang),
            entry.range_text(),
            _span(entry.lowest, entry.highest, entry.unit),
            percent(entry.damage_share or 0.0),
        ]
        for entry in model.validity
    ]
    validity_headers = _say_all(("", "Valid for", "In the profile", "Damage from outside"), lang)
    blocks = [
        (
            say("Most damaging cycles", lang),
            grid(worst, ">" * len(_CYCLE_HEADERS), headers=_say_all(_CYCLE_HEADERS, lang)) if worst else "",
        ),
        (say("Validity", lang), grid(validity, "<<<>", headers=validity_headers) if validity else ""),
        *assumption_sections(plan, [*model.defaults], [*model.caps], lang),
        (say("Notes", lang), paragraphs(model.caveats(lang).values())),
    ]
    prefix = f"{model.ruleset.id}: " if named else ""
    titled = ((prefix + title, body) for title, body in blocks)
    return sections(*titled, ruleset_line(identity_of(model.ruleset), lang))


def lifetime_sheets(result: Lifetime, lang: str = "en") -> dict[str, pd.DataFrame]:
    """The lives first, for the formats that hold only one table."""

    def by_model(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        names = [str(model.ruleset) for model in result.models]
        return pd.concat(list(frames), keys=names, names=["ruleset"]).reset_index(0)

    def records(name: str, columns: list[str]) -> pd.DataFrame:
        entries = (getattr(model, name) for model in result.models)
        return by_model(pd.DataFrame([one.to_dict() for one in each], columns=columns) for each in entries)

    file, digest = next(iter(result.files.items()))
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
