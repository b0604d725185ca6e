"""Fitting the coefficients of any life ruleset to test results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.calibration_result import Calibration
from fitrules.analysis.lifedata.conditions import mixed_conditions
from fitrules.analysis.lifedata.findings import METHODS, CalibrationGroup
from fitrules.analysis.lifedata.life_model import LifeModel, Trials, take_rows
from fitrules.analysis.lifedata.life_table import EXCLUDED, result_fields
from fitrules.analysis.lifedata.observations import Group, Observations, read_observations
from fitrules.analysis.lifedata.options import B10, one_of, percentage
from fitrules.analysis.lifedata.outcome import counts_of, sources_of
from fitrules.analysis.lifedata.regression import Regression, regress
from fitrules.analysis.lifedata.roles import Coefficient, coefficient, is_coefficient
from fitrules.analysis.lifedata.sample import Floats, Sample
from fitrules.analysis.lifedata.weibull_likelihood import LikelihoodFit
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset
from fitrules.base.errors import InputError, Notice, RulesetError
from fitrules.base.files import FilePath
from fitrules.base.language import Message
from fitrules.core.cases.address import Address, parse_address
from fitrules.core.cases.settings import field_at
from fitrules.core.formula.types import NUMBER
from fitrules.io.cells import booleans
from fitrules.io.fields import ReadOptions, check_options


@dataclass(frozen=True)
class _Request:
    model: LifeModel
    fitted: Sequence[Coefficient]
    settings: Mapping[str, Any]
    """The user's, with the ruleset's own margin taken out."""
    method: str
    confidence: float
    probability: float


def _fitted(model: LifeModel, fit: Sequence[str], settings: Mapping[str, Any]) -> list[Coefficient]:
    fitted = [model.find_coefficient(word) for word in fit]
    addresses = [one.address for one in fitted]
    if not fitted or len({*addresses}) < len(fitted):
        raise InputError(Notice("bad-option.fit", where="fit"))
    for item in (model.margin, model.stated_margin, model.stated_probability):
        if item and item.key in [*addresses, *settings]:
            raise InputError(Notice("bad-option.margin-fitted", where=item.key))
    return fitted


def _method(method: str | None, found: Observations) -> str:
    inexact = np.concatenate(
        [group.rows[~group.sample.failed | group.sample.between] for group in found.groups]
    )
    chosen = one_of("method", method or ("weibull" if len(inexact) else "least_squares"), list(METHODS))
    if len(inexact) and chosen == "least_squares":
        key = "running-units.between" if found.sample.between[inexact[0]] else "running-units"
        raise InputError(Notice(key, source=found.rows.origin.locate(int(inexact[0]))))
    return chosen


def _condition_columns(model: LifeModel, found: Observations) -> list[str]:
    rows = found.rows
    if EXCLUDED.name in rows.columns and (booleans(rows, EXCLUDED.name, true=("x",)) == 1).any():
        raise InputError(Notice("bad-option.no-ranks", source=rows.origin.locate(None, EXCLUDED.name)))
    names = [name for name in rows.columns if name not in {field.name for field in result_fields()}]
    for name in names:
        if name in model.common:
            raise InputError(Notice("common-input", source=rows.origin.locate(None, name), name=name))
    return [name for name in names if name in model.conditions]


def _require_usable(request: _Request, trials: Trials, start: Floats, lives: Floats) -> None:
    """Let the ruleset say, in its own words, what the coefficients need once they move."""
    nudged = start + np.where(start == 0, 1e-30, 1e-9 * start)
    inside = [not one.field.outside(value) for one, value in zip(request.fitted, nudged, strict=True)]
    trials.evaluate(request.fitted, np.where(inside, nudged, start)[None])
    if (margin := request.model.margin) is not None:
        halved = trials.predict([coefficient(request.model.plan, margin.key)], np.array([[0.5]]))
        if not np.allclose(halved, lives / 2, rtol=1e-9, atol=0):
            raise RulesetError(
                Notice("role.margin-not-proportional", where=margin.key, source=str(request.model.rules))
            )


def _cautions(request: _Request, found: Regression) -> list[Notice]:
    notices = []
    if loose := [one.address for one, flag in zip(request.fitted, found.undetermined, strict=True) if flag]:
        notices.append(Notice("barely-determined", names=loose))
    pairs = zip(request.fitted, found.estimates, strict=True)
    if turned := [one.address for one, estimate in pairs if np.sign(one.value) * np.sign(estimate.value) < 0]:
        notices.append(Notice("sign-reversed", names=turned))
    if not found.level_is_free:
        notices.append(Notice("level-not-fitted"))
    if request.method == "weibull" and found.width.value >= 1:
        notices.append(Notice("no-wear-out.in-model", shape=1 / found.width.value))
    return notices


def _shape_about(fit: Regression, sample: Sample) -> float | None:
    """The Weibull shape of the lives about a fit by least squares."""
    ratios = sample.life / fit.predicted
    return LikelihoodFit(Sample(ratios, sample.failed, sample.count)).shape if np.ptp(ratios) > 1e-6 else None


def _fit_group(
    request: _Request, found: Observations, group: Group, trials: Trials
) -> tuple[CalibrationGroup, list[Notice]]:
    model, sample, names = request.model, group.sample, [one.address for one in request.fitted]
    at_start = trials.evaluate()
    start = np.array([np.ravel(at_start.value(name))[0] for name in names])
    _require_usable(request, trials, start, trials.values(at_start, model.life.key))
    predict = partial(trials.predict, request.fitted)
    fit = regress(predict, start, names, sample, method=request.method, confidence=request.confidence)

    scatter = fit.width
    if request.method == "weibull":
        assert scatter.lower and scatter.upper
        scatter = Estimate(1 / scatter.value, 1 / scatter.upper, 1 / scatter.lower)
    at_best = trials.evaluate(request.fitted, np.array([[estimate.value for estimate in fit.estimates]]))
    tested = {key: trials.values(at_best, key) for key in model.variables()}
    tested = {key: values[np.isfinite(values)] for key, values in tested.items()}
    residuals = found.data.iloc[group.rows].assign(
        failed=sample.failed, predicted=fit.predicted, residual=np.log(sample.life / fit.predicted)
    )
    result = CalibrationGroup(
        name=group.name,
        **counts_of(sample),
        bounds_method=Message("life.bounds-profile"),
        estimates=dict(zip(names, fit.estimates, strict=True)),
        starts=dict(zip(names, start.tolist(), strict=True)),
        scatter=scatter,
        margin=fit.margin(request.probability),
        lower_margin=fit.spread.lower_margin(request.probability),
        shape=scatter.value if request.method == "weibull" else _shape_about(fit, sample),
        ranges={
            key: (float(values.min()), float(values.max())) for key, values in tested.items() if len(values)
        },
        _residuals=residuals.reset_index(drop=True),
        _multiplier=next((name for name, flag in zip(names, fit.proportional, strict=True) if flag), None),
    )
    return result, [
        *_cautions(request, fit),
        *mixed_conditions(found.others, group.rows, sample, fit.predicted),
    ]


def _by_address(model: LifeModel, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings with numbers as numbers, and each coefficient under the address that a fitted one has."""
    named = {}
    for text, value in settings.items():
        target = parse_address(model.plan, text)
        if isinstance(target, Address) and target.rows:
            raise InputError(Notice("address.one-test", where=text))
        if (field := field_at(model.plan, text)).type == NUMBER:
            try:
                value = float(field.convert(value, {}))
            except ValueError as error:
                raise InputError(Notice("bad-value", str(error), text)) from None
        text = coefficient(model.plan, text).address if is_coefficient(target) else text
        named[text] = value
    return named


def calibrate(
    results: Any,
    ruleset: Ruleset | FilePath,
    *,
    fit: Sequence[str],
    method: str | None = None,
    set: Mapping[str, Any] | None = None,
    failure_probability: float | None = None,
    confidence: float = 90,
    by: str | None = None,
    only: Sequence[str] = (),
    competing: bool = False,
    running: Sequence[str] = (),
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Calibration:
    """Fit parameters or table cells of a life ruleset to observed lives. Its own margin takes no part.

    Args:
        results: A file, a DataFrame or a dict of columns: `life` in the unit of the ruleset's life, the test
            conditions as the ruleset's inputs and, optionally, `failed`, `count` (units) and `last_good`.
        ruleset: Any ruleset with the role `life`.
        fit: The addresses of the coefficients to fit. A parameter's symbol will do.
        method: "least_squares" on log life, or "weibull" likelihood. By default the first, unless some units
            are still running or failed between readouts.
        set: By address: conditions common to all tests, coefficients to hold, and starts for those in `fit`.
        failure_probability: The share failed (%) for the margin. By default the ruleset's own, or else 10.
        confidence: Of the two-sided intervals (%).
        by: A column whose values divide the rows into groups, each fitted on its own.
        only: The groups to fit; by default, all.
        running: The words or values by which the table marks a unit that has not failed, if they are its own.
        competing: The groups are failure mechanisms of one population, so in each the other rows count as
            running units. Implied by `by="criterion"`.
        search_path: More folders to look in for the ruleset.
        reading: How to read the table: `columns`, `sheet`, `encoding`, `decimal`, `ignore`.
    """
    check_options(reading)
    model = LifeModel(as_ruleset(ruleset, search_path))
    given = _by_address(model, set or {})
    fitted = _fitted(model, [fit] if isinstance(fit, str) else fit, given)
    stated = model.stated_probability.spec["value"] if model.stated_probability else 0
    probability = float((stated or B10) if failure_probability is None else failure_probability)
    fractions = percentage("confidence", confidence, 1), percentage("failure_probability", probability)
    fields = [*model.fields(), EXCLUDED]
    found = read_observations(
        results,
        reading,
        by=by,
        only=only,
        competing=competing,
        running=running,
        more_fields=fields,
        unit=model.life.unit,
    )
    no_margin = model.without_margin()
    request = _Request(model, fitted, given | no_margin, _method(method, found), *fractions)
    columns = _condition_columns(model, found)

    def trials(rows: Any) -> Trials:
        return Trials(model, take_rows(found.rows, columns, rows), request.settings)

    whole = trials(np.unique(np.concatenate([group.rows for group in found.groups]))).checked()
    warnings = [*found.warnings, *(notice for notice in whole.warnings if notice.where not in no_margin)]
    groups, faults = [], []
    for group in found.groups:
        try:
            result, notices = _fit_group(request, found, group, trials(group.rows))
        except InputError as error:
            faults += found.placed(error.problems, group)
        else:
            groups.append(result)
            warnings += found.placed(notices, group)
    found.refuse(faults, [group.name for group in groups])
    return Calibration(
        ruleset=model.rules,
        groups=tuple(groups),
        method=request.method,
        confidence=float(confidence),
        fitted_probability=float(-100 * np.expm1(-1)) if request.method == "weibull" else 50.0,
        failure_probability=probability,
        by=by,
        competing=found.competing,
        unit=found.unit,
        fixed={address: value for address, value in given.items() if address not in groups[0].estimates},
        defaults=tuple(whole.defaults),
        caps=tuple(whole.caps),
        _data=found.data,
        **sources_of(found.rows.origin),
        assumed=found.assumed,
        warnings=tuple(warnings),
        _margin_wanted=bool(model.margin or stated or failure_probability is not None),
    )
