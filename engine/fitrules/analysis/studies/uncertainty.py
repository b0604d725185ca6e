"""Monte Carlo on inputs and parameters: percentiles, what matters most, and B-lives."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
import pandas as pd

from fitrules.analysis.estimate import Estimate
from fitrules.analysis.studies.basis import Basis, Quantity
from fitrules.analysis.studies.distributions import POLICIES, draw
from fitrules.analysis.studies.model import MOST_VARIANTS, output_list, refuse_unused
from fitrules.analysis.studies.statistics import RANKING_METHOD, percentile, rank_correlation
from fitrules.analysis.studies.subject import subject_of
from fitrules.api.ruleset import Ruleset, SearchPath
from fitrules.base.drawing import figure_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.files import FilePath
from fitrules.base.language import Message
from fitrules.base.serial import Record, Stamped
from fitrules.core.cases.casefile import CaseLike
from fitrules.core.cases.table_read import TableRead
from fitrules.io.fields import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERCENTILES = (5, 50, 95)
B_LIVES = (1, 10, 50)
_LEAST_SAMPLES, _USUAL_SAMPLES, _COSTLY_SAMPLES = 10, 10_000, 200
_LEAST_EXPLAINED = 0.6


@dataclass(frozen=True)
class Spread(Record):
    """The distribution of one output, in its unit.

    `b_lives` is empty unless the output is a life; `b_life_meaning` then says what they are. `ranking` has
    the rank correlation of each variable with the output, the strongest first. The bounds of a percentile
    or B-life are those of its sampling error, at 95 %.
    """

    output: Quantity
    mean: float
    sd: float
    percentiles: Mapping[float, Estimate]
    b_lives: Mapping[float, Estimate]
    b_life_meaning: str
    ranking: Mapping[str, float]

    _json = ("*output", "mean", "sd", "*_listed", "b_life_meaning", "ranking=_ranked")

    def _listed(self) -> dict[str, Any]:
        return {
            name: [{"percent": percent, **asdict(entry)} for percent, entry in getattr(self, name).items()]
            for name in ("percentiles", "b_lives")
        }

    def _ranked(self) -> list[dict[str, Any]]:
        return [{"address": name, "correlation": value} for name, value in self.ranking.items()]


def named_percentiles(spread: Spread) -> dict[str, Estimate]:
    named = {f"P{percent:g}": found for percent, found in spread.percentiles.items()}
    return named | {f"B{percent:g}": found for percent, found in spread.b_lives.items()}


@dataclass(frozen=True, eq=False)
class Uncertainty(Stamped):
    """What `uncertainty` returns. `outside` counts each variable's draws that first fell out of range."""

    outputs: Mapping[str, Spread]
    variables: tuple[Quantity, ...]
    distributions: Mapping[str, str]
    samples: int
    seed: int
    out_of_range: str
    outside: Mapping[str, int]
    basis: Basis = field(repr=False)
    files: Mapping[str, str]
    """The SHA-256 of each file that was read."""
    tables_read: tuple[TableRead, ...]
    warnings: tuple[Notice, ...]
    _draws: pd.DataFrame = field(repr=False)
    ranking_method: str = RANKING_METHOD

    def table(self) -> pd.DataFrame:
        """A row for each output and statistic; `lower` and `upper` bound the sampling error at 95 %."""
        rows = []
        for address, spread in self.outputs.items():
            moments = {"mean": Estimate(spread.mean, None, None), "sd": Estimate(spread.sd, None, None)}
            rows += [
                (address, name, found.value, found.lower, found.upper, spread.output.unit)
                for name, found in (named_percentiles(spread) | moments).items()
            ]
        return pd.DataFrame(rows, columns=["output", "statistic", "value", "lower", "upper", "unit"])

    def ranking(self) -> pd.DataFrame:
        """For each output, the variables by the size of their rank correlation with it."""
        rows = [
            (address, name, self.distributions[name], correlation)
            for address, spread in self.outputs.items()
            for name, correlation in spread.ranking.items()
        ]
        return pd.DataFrame(rows, columns=["output", "variable", "distribution", "rank_correlation"])

    def draws(self) -> pd.DataFrame:
        """A row for each sample, with its variables and outputs."""
        return self._draws.copy()

    def plot(self, *, lang: str = "en") -> Figure:
        """For each output, its cumulative distribution and the ranking."""
        return figure_of(self, lang=lang)

    _json = (
        *("files", "samples", "seed", "out_of_range", "ranking_method", "*_listed", "basis", "warnings"),
        "tables_read",
    )

    def _listed(self) -> dict[str, Any]:
        variables = [
            {"address": one.address, "label": one._label, "unit": one.unit}
            | {"distribution": self.distributions[one.address], "outside": self.outside[one.address]}
            for one in self.variables
        ]
        return {"variables": variables, "outputs": list(self.outputs.values())}


def uncertainty(
    ruleset: Ruleset | FilePath | Mapping[str, Any],
    case: CaseLike | None = None,
    *,
    vary: Mapping[str, Any],
    outputs: Sequence[str] | None = None,
    samples: int = _USUAL_SAMPLES,
    seed: int = 0,
    out_of_range: Literal["refuse", "truncate", "clip"] = "refuse",
    percentiles: Sequence[float] = PERCENTILES,
    b_lives: Sequence[float] | None = None,
    tables: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    search_path: SearchPath = (),
    **reading: Unpack[ReadOptions],
) -> Uncertainty:
    """Draw some inputs or parameters independently, and describe the spread of the outputs.

    vary: by address, a distribution in its unit: text such as "normal(80, 5)", or one from scipy.stats.
        A sample has one draw for each address, which holds for every row that the address covers.
    outputs: addresses of single numbers; by default the life, or else the case's first output.
    out_of_range: for draws that an input does not allow: "refuse", "truncate" (draw again) or "clip".
    percentiles, b_lives: in %. An output that is a life has B1, B10 and B50 by default.
    A design takes the place of both `ruleset` and `case`.
    The other arguments are those of `load` and `Ruleset.evaluate`.
    """
    _check_options(samples, seed, out_of_range, [*percentiles, *(b_lives or ())])
    model = subject_of(ruleset, case, tables, set, threads, search_path, reading)
    is_cut = model.is_costly and samples == _USUAL_SAMPLES
    samples = _COSTLY_SAMPLES if is_cut else samples
    drawn = {
        name: draw(name, model.field(name), given, samples, seed, out_of_range)
        for name, given in vary.items()
    }
    varied = {name: draws.values for name, draws in drawn.items()}
    shown = output_list(outputs) or [model.main_output(varied)]
    model.check(varied, shown, numbers=True)
    if b_lives and not any(map(model.is_life, shown)):
        raise InputError(
            Notice("no-life.for-b-lives", where=shown[0], ruleset=getattr(model, "ruleset", ruleset))
        )
    variants = model.numbers(varied, shown)
    refuse_unused([name for name in variants.unused if name in varied], shown)
    basis, spreads = model.basis(variants), {}
    warnings = [notice for draws in drawn.values() for notice in draws.notices]
    warnings += [Notice("fewer-samples", count=samples)] * is_cut
    for address, values in variants.values.items():
        ordered = np.sort(values)
        lives = (B_LIVES if b_lives is None else b_lives) if model.is_life(address) else ()
        ranking = {name: rank_correlation(draws, values) for name, draws in varied.items()}
        with np.errstate(all="ignore"):
            mean, sd = float(values.mean()), float(values.std(ddof=1))
        spreads[address] = Spread(
            model.quantity(address),
            mean,
            math.inf if math.isnan(sd) else sd,
            {float(percent): percentile(ordered, percent) for percent in sorted(percentiles)},
            {float(percent): percentile(ordered, percent) for percent in sorted(lives)},
            _b_life_meaning(lives, basis.failure_probability),
            dict(sorted(ranking.items(), key=lambda pair: -abs(pair[1]))),
        )
        warnings += _doubts(spreads[address], ordered)
    return Uncertainty(
        spreads,
        tuple(model.quantity(name) for name in varied),
        {name: draws.distribution for name, draws in drawn.items()},
        int(samples),
        int(seed),
        str(out_of_range),
        {name: draws.outside for name, draws in drawn.items()},
        basis,
        variants.result.files,
        variants.result.tables_read,
        (*warnings, *model.overridden(varied), *variants.warnings(pooled=True)),
        pd.DataFrame({**varied, **variants.values}),
    )


def _check_options(samples: int, seed: int, policy: str, percents: Sequence[float]) -> None:
    if not isinstance(samples, numbers.Integral) or not _LEAST_SAMPLES <= samples <= MOST_VARIANTS:
        raise InputError(Notice("bad-option.samples", least=_LEAST_SAMPLES, most=MOST_VARIANTS))
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(Notice("bad-option.seed", value=seed))
    if policy not in POLICIES:
        raise InputError(Notice("bad-option.out-of-range", policies=POLICIES, value=policy))
    for percent in percents:
        if not isinstance(percent, numbers.Real) or not 0 < float(percent) < 100:
            raise InputError(Notice("bad-option.percentile", value=percent))


def _b_life_meaning(lives: Sequence[float], probability: float | None) -> str:
    if not lives:
        return ""
    own = Message(
        "study.no-probability" if probability is None else "study.own-probability", share=probability
    )
    return Message("study.b-life-meaning", percent=10 if 10 in lives else min(lives), own=own)


def _doubts(spread: Spread, ordered: Any) -> list[Notice]:
    address, notices = spread.output.address, []
    if loose := [
        name for name, found in named_percentiles(spread).items() if None in (found.lower, found.upper)
    ]:
        notices.append(Notice("few-samples", where=address, count=len(ordered), names=loose))
    explained = sum(correlation**2 for correlation in spread.ranking.values())
    if ordered[0] == ordered[-1]:
        notices.append(Notice("no-spread", where=address))
    elif explained < _LEAST_EXPLAINED:
        notices.append(Notice("weak-ranking", where=address, share=100 * explained))
    return notices
