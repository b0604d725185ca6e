"""Named distributions, and draws from them that respect what an input allows."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from fitrules.analysis.studies.grid import values_for
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure
from fitrules.base.language import Message
from fitrules.base.text import plain_number, suggestion
from fitrules.core.formula.types import NUMBER
from fitrules.core.rules.fields import Field

POLICIES = ("refuse", "truncate", "clip")
_LEAST_SHARE_INSIDE = 0.01
_CALL = re.compile(r"\s*([A-Za-z_]+)\s*\((.*)\)\s*", re.DOTALL)


@dataclass(frozen=True)
class _Family:
    arguments: str
    condition: str
    """A key of the catalogue."""
    holds: Callable[..., bool]
    build: Callable[..., Any]


_FAMILIES = {
    "normal": _Family("mean, sd", "study.needs-normal", lambda mean, sd: sd > 0, stats.norm),
    "lognormal": _Family(
        "median, sigma",
        "study.needs-lognormal",
        lambda median, sigma: median > 0 and sigma > 0,
        lambda median, sigma: stats.lognorm(sigma, scale=median),
    ),
    "uniform": _Family(
        "low, high",
        "study.needs-uniform",
        lambda low, high: low < high,
        lambda low, high: stats.uniform(low, high - low),
    ),
    "loguniform": _Family(
        "low, high", "study.needs-loguniform", lambda low, high: 0 < low < high, stats.loguniform
    ),
    "triangular": _Family(
        "low, mode, high",
        "study.needs-triangular",
        lambda low, mode, high: low <= mode <= high and low < high,
        lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
    ),
    "weibull": _Family(
        "shape, scale",
        "study.needs-weibull",
        lambda shape, scale: shape > 0 and scale > 0,
        lambda shape, scale: stats.weibull_min(shape, scale=scale),
    ),
    "integers": _Family(
        "low, high",
        "study.needs-integers",
        lambda low, high: low < high and low.is_integer() and high.is_integer(),
        lambda low, high: stats.randint(int(low), int(high) + 1),
    ),
}


@dataclass(frozen=True)
class Draws:
    values: Any
    distribution: str
    outside: int = 0
    """How many first fell outside the allowed range."""
    notices: tuple[Notice, ...] = ()


def draw(address: str, field: Field, given: Any, count: int, seed: int, policy: str) -> Draws:
    """Each address has a stream of its own, so that its draws stay the same when another is added."""
    random = np.random.default_rng([seed, *address.encode()])
    call = _CALL.fullmatch(given) if isinstance(given, str) else None
    if call and call[1].lower() == "choice":
        return Draws(random.choice(values_for(address, field, call[2]), count), given.strip())
    if field.type != NUMBER:
        raise InputError(Notice("bad-value.draw-choice", where=address))
    if call:
        distribution, name = _named(address, call[1].lower(), call[2]), given.strip()
    elif hasattr(given, "ppf") and hasattr(given, "dist"):
        arguments = [*map(str, given.args), *(f"{key}={value}" for key, value in given.kwds.items())]
        distribution, name = given, f"scipy.stats.{given.dist.name}({', '.join(arguments)})"
    else:
        forms = ", ".join(f"{name}({family.arguments})" for name, family in _FAMILIES.items())
        raise InputError(Notice("bad-value.no-distribution", where=address, forms=forms))
    exact = _quantiles(address, distribution, random.random(count))
    values, notices = np.round(exact) if field.whole else exact, []
    if (values != exact).any():
        notices.append(Notice("draws-rounded", where=address))
    if not (outside := field.outside(values)).any():
        return Draws(values, name, 0, tuple(notices))
    found = int(outside.sum())
    share = figure(100 * found / count, 3)
    fact = Message("study.draws-outside", found=found, count=count, share=share, allowed=field.range_text())
    if policy == "refuse" or found > count * (1 - _LEAST_SHARE_INSIDE):
        key = "draws-out-of-range.refused" if policy == "refuse" else "draws-out-of-range.most"
        raise InputError(Notice(key, where=address, fact=fact))
    if policy == "clip":
        values, key = _clipped(address, field, values), "draws-out-of-range.clipped"
    else:
        key = "draws-out-of-range.truncated"
        while (again := np.flatnonzero(field.outside(values))).size:
            fresh = _quantiles(address, distribution, random.random(again.size))
            values[again] = np.round(fresh) if field.whole else fresh
    notices.append(Notice(key, where=address, fact=fact))
    return Draws(values, name, found, tuple(notices))


def _named(address: str, name: str, text: str) -> Any:
    if name not in _FAMILIES:
        raise InputError(
            Notice(
                "bad-value.unknown-distribution",
                where=address,
                name=name,
                hint=suggestion(name, [*_FAMILIES, "choice"]),
            )
        )
    family, numbers = _FAMILIES[name], [plain_number(part) for part in text.split(",")]
    complete = len(numbers) == len(family.arguments.split(","))
    if (
        not complete
        or not all(n is not None and math.isfinite(n) for n in numbers)
        or not family.holds(*numbers)
    ):
        form = f"{name}({family.arguments})"
        raise InputError(
            Notice(
                "bad-value.distribution-form", where=address, form=form, condition=Message(family.condition)
            )
        )
    return family.build(*numbers)


def _quantiles(address: str, distribution: Any, probabilities: Any) -> Any:
    with np.errstate(all="ignore"):
        values = np.asarray(distribution.ppf(probabilities), np.float64)
    if not np.isfinite(values).all():
        raise InputError(Notice("bad-value.draws-not-finite", where=address))
    return values


def _clipped(address: str, field: Field, values: Any) -> Any:
    clipped = np.clip(values, field.limits.get("min", -np.inf), field.limits.get("max", np.inf))
    if field.outside(clipped).any():
        raise InputError(Notice("draws-out-of-range.open-limit", where=address, allowed=field.range_text()))
    return clipped
