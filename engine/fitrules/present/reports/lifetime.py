"""The report of a power-cycling life under a mission profile, by one model or several."""

import math
from collections.abc import Iterator
from dataclasses import replace

from fitrules.analysis.wearout.life_result import Lifetime, ModelLife, Profile, worst_result_of
from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.figures import percent
from fitrules.base.language import worded
from fitrules.core.results.explanation import Explanation
from fitrules.core.results.result import evaluation_of
from fitrules.present.charts.figure import inline_svg
from fitrules.present.charts.wearout import comparison_plot, matrix_plot, series_plot
from fitrules.present.reports.assumptions import (
    assumptions_section,
    default_tables,
    first_rows_note,
    readings_table,
    validity_table,
)
from fitrules.present.reports.inputs import set_values
from fitrules.present.reports.page import (
    IN_MEMORY,
    Block,
    Cell,
    Chart,
    Headline,
    Metric,
    Page,
    Row,
    Section,
    Source,
    Table,
    Tree,
)
from fitrules.present.reports.tree import TreeBuilder
from fitrules.present.reports.values import LISTED_ROWS, metric, shown, span, with_unit
from fitrules.present.reports.wording import Words

_DIGITS = 4


def lifetime_page(result: Lifetime, say: Words) -> Page:
    profile, trees = result.profile, TreeBuilder(say)
    is_one = len(result.models) == 1
    named = [(model, "" if is_one else say("{}: ", model.ruleset)) for model in result.models]
    document = plan_of(result.models[0].ruleset).document
    return Page(
        kind=say("Wear-out life report"),
        title=worded(document["title"], say.lang)
        if is_one
        else say("Power-cycling life by {} models", len(named)),
        headlines=[Headline(_metrics(result, say))],
        notes=[
            worded(document.get("description"), say.lang) if is_one else "",
            *(text for text in result.models[0].caveats(say.lang).values() if is_one),
            *dict.fromkeys(text for model in result.models for text in _conditions_of_use(model, say)),
            say("Wear-out life and a constant failure rate (FIT) answer different questions."),
        ],
        alerts=[prefix + text for model, prefix in named for text in _outside_validity(model, say)],
        sections=[
            Section("models", say("The models compared"), [] if is_one else [*_comparison(result, say)]),
            Section("profile", say("Mission profile"), [_series(profile, say)]),
            Section(
                "damage", say("Cycles and their damage"), [b for pair in named for b in _damage(*pair, say)]
            ),
            Section(
                "inputs",
                say("Inputs"),
                [
                    *_profile_tables(profile, say),
                    *(
                        set_values(evaluation_of(worst_result_of(model)), say, prefix)
                        for model, prefix in named
                    ),
                ],
            ),
            assumptions_section(
                result.warnings, [block for pair in named for block in _assumed(*pair, say)], say
            ),
            trees.section(*[_tree(model, profile, prefix, trees, say) for model, prefix in named]),
        ],
        rulesets=[Source(identity_of(model.ruleset), plan_of(model.ruleset)) for model in result.models],
        files=result.files or IN_MEMORY,
        warnings=result.warnings,
    )


def _failed_by_then(model: ModelLife, say: Words) -> str:
    if model.failure_probability is None:
        return say("Failure probability not known")
    return say("{} % have failed by then", shown(model.failure_probability, say, _DIGITS))


def _metrics(result: Lifetime, say: Words) -> list[Metric]:
    if len(result.models) > 1:
        return [
            metric(
                "life_years",
                str(one.ruleset),
                one.life_years,
                "years",
                say,
                _DIGITS,
                _failed_by_then(one, say),
            )
            for one in result.models
        ]
    (model,) = result.models
    passes = say("1 is the end of life")
    return [
        metric(
            "life_years", say("Life"), model.life_years, "years", say, _DIGITS, _failed_by_then(model, say)
        ),
        metric("damage", say("Damage by one pass of the profile"), model.damage, "", say, _DIGITS, passes),
    ]


def _conditions_of_use(model: ModelLife, say: Words) -> Iterator[str]:
    """The inputs that turn damage into years, such as the hours of use in a year."""
    plan = plan_of(model.ruleset)
    roles = plan.document["roles"]
    for item in map(plan.items.__getitem__, plan.items[roles["life_years"]].uses):
        is_asked = item.section == "inputs" and item.entity is None and item.key != roles["profile_duration"]
        if is_asked and (value := shown(worst_result_of(model).value(item.key), say)):
            yield say("{}: ", item.label(say.lang)) + with_unit(value, item.unit, say) + say(".")


def _outside_validity(model: ModelLife, say: Words) -> Iterator[str]:
    items = plan_of(model.ruleset).items
    shares = [
        f"{items[entry.name].label(say.lang)} {percent(entry.damage_share)}"
        for entry in model.validity
        if entry.damage_share
    ]
    if shares:
        yield say("Share of the damage from outside the validity range: {}.", say("; ").join(shares))


def _comparison(result: Lifetime, say: Words) -> Iterator[Block]:
    if any(0 < model.life_years < math.inf for model in result.models):
        yield Chart(inline_svg(comparison_plot(result, lang=say.lang)), say("The models compared"))
    rows: list[Row] = [
        [
            Cell(worded(plan_of(model.ruleset).document["title"], say.lang), str(model.ruleset)),
            shown(model.life_years, say, _DIGITS),
            shown(model.damage, say, _DIGITS),
            say.sentences(*model.caveats(say.lang).values())
            if model.failure_probability is None
            else say.sentences(_failed_by_then(model, say) + say("."), *model.caveats(say.lang).values()),
        ]
        for model in result.models
    ]
    yield Table([say("Model"), say("Life (years)"), say("Damage by one pass"), say("Note")], rows, "tnnt")


def _series(profile: Profile, say: Words) -> Chart:
    note = ""
    if len(profile.trace()) < profile.samples:
        note = say(
            "{} of the {} samples are drawn: the lowest and the highest of each stretch. All were counted.",
            len(profile.trace()),
            profile.samples,
        )
    return Chart(inline_svg(series_plot(profile, lang=say.lang)), say("Junction temperature"), note=note)


def _damage(model: ModelLife, prefix: str, say: Words) -> Iterator[Block]:
    if model.matrix().empty:
        return
    title = prefix + say("Rainflow matrix")
    note = say("The cells are for display. The damage is calculated for each cycle on its own.")
    yield Chart(inline_svg(matrix_plot(model, lang=say.lang)), title, title, note)
    headers = {
        "start": say("Start (s)"),
        "swing": say("Swing (K)"),
        "mean_temp": say("Mean (°C)"),
        "on_time": say("Heating time (s)"),
        "count": say("Count"),
        "cycles_to_failure": say("Cycles to failure"),
    }
    worst = model.worst_cycles().head(LISTED_ROWS)
    rows = [
        [
            *(shown(cycle[name], say, 12 if name == "start" else _DIGITS) for name in headers),
            percent(cycle["share"]),
        ]
        for cycle in worst.to_dict("records")
    ]
    note = say("These {} do {} of the damage.", len(rows), percent(worst["share"].sum()))
    note = say.sentences(first_rows_note(len(rows), len(model.worst_cycles()), say), note)
    yield Table([*headers.values(), say("Share")], rows, "n" * 7, prefix + say("Most damaging cycles"), note)


def _profile_tables(profile: Profile, say: Words) -> Iterator[Table]:
    residues = {"repeat": say("closed as the profile repeats"), "half": say("counted as half cycles")}
    rows = [
        [say("Duration"), f"{shown(profile.duration, say, 12)} s"],
        [say("Samples"), shown(profile.samples, say, 12)],
        [say("Junction temperature"), span(profile.min_temp, profile.max_temp, "°C", say)],
        [say("Rainflow cycles"), shown(profile.cycles, say, 12)],
        [say("Cycles that stay open"), residues[profile.residue]],
        [say("Largest swing"), f"{shown(profile.largest_swing, say, 5)} K"],
    ]
    if profile.time_step is not None:
        rows.insert(2, [say("Time step"), f"{shown(profile.time_step, say, 12)} s"])
    if profile.foster:
        coolant = profile.coolant_temp
        rows.append(
            [say("Coolant temperature"), say("from the series") if coolant is None else f"{coolant:g} °C"]
        )
    yield Table([], rows, "tt", say("Mission profile"))
    if profile.foster:
        terms = enumerate(zip(profile.foster.resistances, profile.foster.time_constants, strict=True), 1)
        yield Table(
            [say("Term"), say("Thermal resistance (K/W)"), say("Time constant (s)")],
            [[str(number), *(shown(value, say) for value in term)] for number, term in terms],
            "tnn",
            say("Foster network"),
            say("The junction temperature was calculated from the power loss through this network."),
        )


def _assumed(model: ModelLife, prefix: str, say: Words) -> list[Table]:
    plan = plan_of(model.ruleset)
    return [
        validity_table(plan, model.validity, say, prefix),
        *default_tables(plan, model.defaults, model.caps, say, prefix),
        readings_table(plan, model.readings(say.lang), say, prefix),
    ]


def _tree(model: ModelLife, profile: Profile, prefix: str, trees: TreeBuilder, say: Words) -> Tree:
    """The cycles were not kept, so the steps from their sum to the life are put together here."""
    plan, worst = plan_of(model.ruleset), worst_result_of(model)
    roles = plan.document["roles"]
    duration, damage = roles["profile_duration"], roles["damage"]
    seconds = worst.value(duration) if duration in evaluation_of(worst).case.layers else profile.duration

    def step(key: str) -> Explanation:
        item = plan.items[key]
        if not plan.closure([key]) & {duration, roles["row_damage"]}:
            return worst.explain(key, lang=say.lang)
        value = seconds if key == duration else model.outputs.get(key)
        children = (
            _damage_terms(model, say)
            if key == damage
            else [step(k) for k in item.uses if not plan.items[k].entity]
        )
        return Explanation(
            key,
            item.label(say.lang),
            value,
            "given" if key == duration else "computed",
            item.unit,
            item.spec.get("symbol", ""),
            formula=item.spec.get("formula", ""),
            source=item.spec.get("source", ""),
            children=tuple(children),
        )

    trees.start_afresh()
    return Tree([trees.add(step(roles["life_years"]))], str(model.ruleset) if prefix else "", open_levels=3)


def _damage_terms(model: ModelLife, say: Words) -> list[Explanation]:
    if (worst := model.explain(lang=say.lang)) is None:
        return []
    others = say("All other cycles, each calculated in the same way")
    return [
        replace(worst, label=say("Damage by the most damaging cycle")),
        Explanation("", others, max(model.damage - worst.value, 0.0), "computed"),
    ]
