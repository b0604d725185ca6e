"""The fields of each step, from its ruleset and its table."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fitrules.analysis.lifedata.life_model import LifeModel
from fitrules.analysis.lifedata.procedure import read_procedure
from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.reference.catalogue import Catalogue
from fitrules.base.language import Joined, Message, Translated
from fitrules.base.naming import row_label
from fitrules.web.pages.life_data.analyses import LOG, WEIBULL, Analysis
from fitrules.web.widgets.fields import FormField, field_of

_MOST_ROWS = 100
_MOST_WORDS = 12


@dataclass
class StepFields:
    """`more` are folded away at first. `values` are what `--set` may give, by address."""

    main: list[FormField]
    more: list[FormField] = field(default_factory=list)
    values: dict[str, FormField] = field(default_factory=dict)


def settings_of(analysis: Analysis) -> StepFields:
    columns, ruleset = analysis.columns(), analysis.ruleset()
    headers = {header: header for header in columns}
    if ruleset and analysis.step == LOG:
        criteria = read_procedure(ruleset, {}, ())[1]
        signals = {one.field.name: Translated(one.field.labels) or one.field.name for one in criteria}
        main = [
            FormField(
                "criteria",
                Message("web.life-criteria"),
                "list",
                choices=signals,
                blank=Message("web.life-all"),
            ),
            FormField(
                "carry",
                Message("web.life-carry"),
                "list",
                help=Message("web.life-carry-help"),
                choices=headers,
            ),
        ]
        items = [*plan_of(ruleset).items]
        limits = {one.key: one for one in _cells(ruleset, items)}
        return StepFields(main, [], limits | _coefficients(ruleset, items))
    by = FormField(
        "by", Message("web.life-by"), "choice", choices=headers, blank=Message("web.life-one-group")
    )
    groups = {cell: cell for cell in columns.get(analysis.settings.get("by", ""), ()) if cell}
    few = (dict.fromkeys(cells) for cells in columns.values() if len(set(cells)) <= _MOST_WORDS)
    words = {cell: cell or Message("web.life-blank") for cells in few for cell in cells}
    more = [
        FormField("confidence", Message("view.two-sided-confidence"), "number", "%", blank=_default("90")),
        FormField(
            "running",
            Message("web.life-running"),
            "list",
            help=Message("web.life-running-help"),
            choices=words,
        ),
    ]
    if groups:
        more += [
            FormField(
                "only", Message("web.life-only"), "list", choices=groups, blank=Message("web.life-all")
            ),
            FormField(
                "competing", Message("web.life-competing"), "boolean", help=Message("web.life-competing-help")
            ),
        ]
    if analysis.step == WEIBULL:
        methods = {
            "mle": Message("view.maximum-likelihood"),
            "rank_x": Message("view.median-rank-regression", axis="X"),
            "rank_y": Message("view.median-rank-regression", axis="Y"),
        }
        method = FormField(
            "method", Message("view.method"), "choice", choices=methods, blank=_default(methods["mle"])
        )
        b_lives = FormField(
            "b_lives", Message("web.life-b-lives"), "numbers", "%", blank=_default("1 5 10 50")
        )
        return StepFields([by, method, *more, b_lives])
    return _of_calibration(analysis, ruleset, [by, *more])


def _default(value: str) -> str:
    return Message("web.default-is", value=value)


def _of_calibration(analysis: Analysis, ruleset: Ruleset | None, shared: list[FormField]) -> StepFields:
    offers = (offer for offer in analysis.workspace.offers() if "life" in offer.roles)
    models = {offer.ref: Joined((offer.ref, offer.title), "places") for offer in offers}
    main = [FormField("ruleset", Message("web.life-model"), "choice", choices=models)]
    if not ruleset:
        return StepFields(main)
    model = LifeModel(ruleset)
    own = {item.key for item in (model.margin, model.stated_margin, model.stated_probability) if item}
    used = [key for key in model.plan.closure([model.life.key]) if key not in own]
    coefficients = _coefficients(ruleset, used)
    inputs = {
        one.address: field_of(one, one.address) for one in ruleset.describe().inputs if one.address in used
    }
    fit = {address: Joined((one.label, f"({address})"), "words") for address, one in coefficients.items()}
    methods = {"least_squares": Message("web.life-least-squares"), "weibull": Message("web.life-likelihood")}
    main += [
        FormField("fit", Message("web.life-fit"), "list", help=Message("web.life-fit-help"), choices=fit),
        FormField(
            "failure_probability",
            Message("web.life-probability"),
            "number",
            "%",
            blank=Message("web.life-probability-blank"),
        ),
    ]
    method = FormField(
        "method", Message("view.method"), "choice", choices=methods, blank=Message("web.life-by-data")
    )
    inputs.pop(model.life.key, None)
    return StepFields(main, [method, *shared], inputs | coefficients)


def _coefficients(ruleset: Ruleset, used: list[str]) -> dict[str, FormField]:
    """The parameters among `used`, and the numbers in the tables that these items read."""
    found = {
        one.address: field_of(one, one.address)
        for one in ruleset.describe().parameters
        if one.address in used
    }
    return found | {one.key: one for one in _cells(ruleset, used)}


def _cells(ruleset: Ruleset, used: list[str]) -> Iterator[FormField]:
    plan = plan_of(ruleset)
    catalogue = Catalogue(plan)
    read = {path for key in used for path in catalogue.entries[plan.items[key].path].uses}
    for table in catalogue.section("tables"):
        rows = table.spec.get("rows", ())
        for row in rows if table.path in read and len(rows) <= _MOST_ROWS else ():
            for name, about in table.spec.get("columns", {}).items():
                if about.get("type", "number") == "number" and name not in table.spec.get("keys", ()):
                    label = Joined((row_label(row) or row["key"], Translated(about["label"])), "places")
                    cell = FormField(
                        f"{table.name}[{row['key']}].{name}", label, "number", about.get("unit", "")
                    )
                    yield replace(cell, blank=_default(cell.shown(row[name])) if name in row else "")
