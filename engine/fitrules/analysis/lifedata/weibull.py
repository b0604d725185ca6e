"""Weibull analysis of a table of lives."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.lifedata.conditions import mixed_conditions
from fitrules.analysis.lifedata.intervals import IntervalFit
from fitrules.analysis.lifedata.life_table import EXCLUDED
from fitrules.analysis.lifedata.observations import Group, Observations, read_observations
from fitrules.analysis.lifedata.options import one_of, percentage
from fitrules.analysis.lifedata.outcome import counts_of, sources_of
from fitrules.analysis.lifedata.procedure import DEFAULT_PROCEDURE, least_failures
from fitrules.analysis.lifedata.sample import Flags, exp_bound
from fitrules.analysis.lifedata.weibull_likelihood import LikelihoodFit, log_hazard
from fitrules.analysis.lifedata.weibull_ranks import RankFit, rank
from fitrules.analysis.lifedata.weibull_result import Fit, Weibull, WeibullGroup, life_at
from fitrules.api.ruleset import Ruleset, SearchPath, as_ruleset
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.language import Message
from fitrules.io.cells import booleans
from fitrules.io.fields import ReadOptions, check_options

METHODS = ("mle", "rank_x", "rank_y")
B_LIVES = (1, 5, 10, 50)


def _fit_group(
    group: Group, excluded: Flags, method: str, ranks: str, confidence: float, b_lives: Sequence[float]
) -> WeibullGroup:
    sample, ranking = group.sample, rank(group.sample, ranks)
    fit: Fit
    if sample.between.any():
        if method != "mle":
            raise InputError(Notice("bad-option.ranks-of-intervals", where="method"))
        fit, bounds_method = IntervalFit(sample), Message("life.bounds-ratio")
    elif method == "mle":
        fit, bounds_method = LikelihoodFit(sample), Message("life.bounds-conditional")
    else:
        fit, bounds_method = RankFit(sample, ranking, excluded, method[-1]), Message("life.bounds-simulated")
    bounds = fit.log_shape_bounds((1 - confidence) / 2) if fit.has_bounds else (None, None)
    points = {
        "life": sample.life[ranking.rows],
        "probability": 100 * ranking.probability,
        "excluded": excluded[ranking.rows],
    }
    # A readout says only how many have failed by then.
    plotted = np.append(np.diff(points["life"]) > 0, True) | ~sample.between[ranking.rows]
    return WeibullGroup(
        name=group.name,
        **counts_of(sample),
        bounds_method=bounds_method,
        shape=Estimate(fit.shape, *map(exp_bound, bounds)),
        scale=life_at(fit, 0.0, confidence),
        b_lives={float(p): life_at(fit, float(log_hazard(p / 100)), confidence) for p in sorted(b_lives)},
        _points=pd.DataFrame(points)[plotted].reset_index(drop=True),
        _fit=fit,
        _confidence=confidence,
    )


def _cautions(group: WeibullGroup, least: int, mixed: list[Notice]) -> list[Notice]:
    """Where conditions are `mixed`, a low shape says nothing about the mechanism."""
    notices = [*mixed]
    left_out = int(group.points()["excluded"].sum())
    if (used := group.failures - left_out) < least:
        failures = Message("life.failures-in-line" if left_out else "life.failures", count=used)
        key = "few-failures.no-bounds" if group.failures == 1 else "few-failures"
        notices.append(Notice(key, failures=failures, least=least))
    if group.shape.value <= 1 and not mixed:
        notices.append(Notice("no-wear-out", shape=group.shape.value))
    return notices


def _excluded(found: Observations, lives: Sequence[float]) -> Flags:
    rows, sample = found.rows, found.sample
    marked = (
        booleans(rows, EXCLUDED.name, true=("x",)) if EXCLUDED.name in rows.columns else np.zeros(rows.count)
    )
    excluded = marked == 1
    for row in np.flatnonzero(excluded & ~sample.failed)[:1]:
        raise InputError(
            Notice(
                "bad-cell.running-excluded",
                where=EXCLUDED.name,
                source=rows.origin.locate(int(row), EXCLUDED.name),
            )
        )
    for life in lives:
        matches = np.isclose(sample.life, life, rtol=1e-9, atol=0) & sample.failed
        if not matches.any():
            raise InputError(
                Notice("bad-option.no-such-failure", where="exclude", source=rows.origin.locate(), life=life)
            )
        excluded |= matches
    return np.asarray(excluded)


def weibull(
    results: Any,
    *,
    method: str = "mle",
    ranks: str = "median",
    confidence: float = 90,
    b_lives: Sequence[float] = B_LIVES,
    exclude: Sequence[float] = (),
    by: str | None = None,
    only: Sequence[str] = (),
    competing: bool = False,
    running: Sequence[str] = (),
    ruleset: Ruleset | FilePath = DEFAULT_PROCEDURE,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Weibull:
    """Fit a two-parameter Weibull distribution to test results.

    Args:
        results: A file, a DataFrame or a dict of columns: `life` (any unit) and, optionally, `failed` (false
            for a unit still running), `count` (units), `last_good` (the readout before a failure) and
            `excluded`.
        method: "mle" for maximum likelihood; "rank_x" or "rank_y" for rank regression on X (life) or Y.
        ranks: "median" (Benard's) or "mean", for rank regression and for plotting.
        confidence: Of the two-sided bounds (%).
        b_lives: The shares failed (%) at which to give the life.
        exclude: Lives whose failures keep their ranks but stay out of the line, like rows marked `excluded`.
        by: A column whose values divide the rows into groups.
        only: The groups to fit; by default, all.
        running: The words or values by which the table marks a unit that has not failed, if they are its own.
        competing: The groups are failure mechanisms of one population, so in each the other rows count as
            running units. Implied by `by="criterion"`.
        ruleset: The test procedure, which says how many failures a fit needs.
        search_path: More folders to look in for the ruleset.
        reading: How to read the table: `columns`, `sheet`, `encoding`, `decimal`, `ignore`.
    """
    check_options(reading)
    method, ranks = one_of("method", method, METHODS), one_of("ranks", ranks, ("median", "mean"))
    level = percentage("confidence", confidence, 1)
    for probability in b_lives:
        percentage("b_lives", probability)
    rules = as_ruleset(ruleset, search_path)
    least = least_failures(rules)
    found = read_observations(
        results, reading, by=by, only=only, competing=competing, running=running, more_fields=[EXCLUDED]
    )
    excluded = _excluded(found, exclude)
    if method == "mle" and excluded.any():
        raise InputError(Notice("bad-option.no-line", where="exclude", source=found.rows.origin.locate()))

    groups, faults, warnings = [], [], list(found.warnings)
    for group in found.groups:
        try:
            groups.append(_fit_group(group, excluded[group.rows], method, ranks, level, b_lives))
        except InputError as error:
            faults += found.placed(error.problems, group)
        else:
            mixed = mixed_conditions(found.others, group.rows, group.sample)
            warnings += found.placed(_cautions(groups[-1], least, mixed), group)
    found.refuse(faults, [group.name for group in groups])
    return Weibull(
        groups=tuple(groups),
        ruleset=rules,
        method=method,
        ranks=ranks,
        confidence=float(confidence),
        by=by,
        competing=found.competing,
        unit=found.unit,
        _data=found.data.assign(excluded=excluded)
        if excluded.any() or "excluded" in found.data
        else found.data,
        **sources_of(found.rows.origin),
        assumed=found.assumed,
        warnings=tuple(warnings),
    )
