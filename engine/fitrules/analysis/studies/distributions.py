"""Named distributions, and draws from them that respect what an input allows."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from fitrules.analysis.studies.grid import bad_values, values_for
from fitrules.base.errors import InputError, Notice
from fitrules.base.figures import figure
from fitrules.base.text import plain_number, suggestion
from fitrules.core.cases.settings import field_at
from fitrules.core.formula.types import NUMBER
from fitrules.core.rules.fields import Field
from fitrules.core.rules.plan import Plan

POLICIES = ("refuse", "truncate", "clip")
_LEAST_SHARE_INSIDE = 0.01
_CALL = re.compile(r"\s*([A-Za-z_]+)\s*\((.*)\)\s*", re.DOTALL)


@dataclass(frozen=True)
class _Family:
    arguments: str
    condition: str
    holds: Callable[..., bool]
    build: Callable[..., Any]


_FAMILIES = {
    "normal": _Family("mean, sd", "sd above 0", lambda mean, sd: sd > 0, stats.norm),
    "lognormal": _Family(
        "median, sigma",
        "both above 0; sigma is the standard deviation of the natural logarithm",
        lambda median, sigma: median > 0 and sigma > 0,
        lambda median, sigma: stats.lognorm(sigma, scale=median),
    ),
    "uniform": _Family(
        "low, high",
        "low below high",
        lambda low, high: low < high,
        lambda low, high: stats.uniform(low, high - low),
    ),
    "loguniform": _Family("low, high", "0 < low < high", lambda low, high: 0 < low < high, stats.loguniform),
    "triangular": _Family(
        "low, mode, high",
        "the mode from low to high",
        lambda low, mode, high: low <= mode <= high and low < high,
        lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
    ),
    "weibull": _Family(
        "shape, scale",
        "both above 0",
        lambda shape, scale: shape > 0 and scale > 0,
        lambda shape, scale: stats.weibull_min(shape, scale=scale),
    ),
    "integers": _Family(
        "low, high",
        "whole numbers, low below high",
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


def draw(plan: Plan, address: str, given: Any, count: int, seed: int, policy: str) -> Draws:
    """Each address has a stream of its own, so that its draws stay the same when another is added."""
    random = np.random.default_rng([seed, *address.encode()])
    field = field_at(plan, address)
    call = _CALL.fullmatch(given) if isinstance(given, str) else None
    if call and call[1].lower() == "choice":
        return Draws(random.choice(values_for(plan, address, call[2]), count), given.strip())
    if field.type != NUMBER:
        raise bad_values(address, "it is not a number; draw it with choice(A, B, ...)")
    if call:
        distribution, name = _named(address, call[1].lower(), call[2]), given.strip()
    elif hasattr(given, "ppf") and hasattr(given, "dist"):
        arguments = [*map(str, given.args), *(f"{key}={value}" for key, value in given.kwds.items())]
        distribution, name = given, f"scipy.stats.{given.dist.name}({', '.join(arguments)})"
    else:
        forms = ", ".join(f"{name}({family.arguments})" for name, family in _FAMILIES.items())
        raise bad_values(address, f"give a distribution: {forms} or choice(A, B, ...)")
    exact = _quantiles(address, distribution, random.random(count))
    values, notices = np.round(exact) if field.whole else exact, []
    if (values != exact).any():
        notices.append(Notice("draws-rounded", "it is a whole number, so each draw was rounded", address))
    if not (outside := field.outside(values)).any():
        return Draws(values, name, 0, tuple(notices))
    found = int(outside.sum())
    fact = f"{found} of {count} draws ({figure(100 * found / count, 3)} %) are out of range"
    fact += f" (it must be {field.range_text()})"
    if policy == "refuse" or found > count * (1 - _LEAST_SHARE_INSIDE):
        ways = "narrow the distribution, or give --out-of-range truncate (draw again) or clip (use the limit)"
        advice = ways if policy == "refuse" else "check the distribution and its unit"
        raise InputError(Notice("draws-out-of-range", f"{fact}; {advice}", address))
    if policy == "clip":
        values, done = _clipped(address, field, values), "moved to the limit"
    else:
        done = "drawn again, so the distribution is truncated"
        while (again := np.flatnonzero(field.outside(values))).size:
            fresh = _quantiles(address, distribution, random.random(again.size))
            values[again] = np.round(fresh) if field.whole else fresh
    notices.append(Notice("draws-out-of-range", f"{fact} and were {done}", address))
    return Draws(values, name, found, tuple(notices))


def _named(address: str, name: str, text: str) -> Any:
    if name not in _FAMILIES:
        raise bad_values(address, f"unknown distribution {name!r}{suggestion(name, [*_FAMILIES, 'choice'])}")
    family, numbers = _FAMILIES[name], [plain_number(part) for part in text.split(",")]
    complete = len(numbers) == len(family.arguments.split(","))
    if (
        not complete
        or not all(n is not None and math.isfinite(n) for n in numbers)
        or not family.holds(*numbers)
    ):
        raise bad_values(
            address, f"write {name}({family.arguments}) in plain numbers, with {family.condition}"
        )
    return family.build(*numbers)


def _quantiles(address: str, distribution: Any, probabilities: Any) -> Any:
    with np.errstate(all="ignore"):
        values = np.asarray(distribution.ppf(probabilities), np.float64)
    if not np.isfinite(values).all():
        raise bad_values(address, "the distribution gives draws that are not finite; check its arguments")
    return values


def _clipped(address: str, field: Field, values: Any) -> Any:
    clipped = np.clip(values, field.limits.get("min", -np.inf), field.limits.get("max", np.inf))
    if field.outside(clipped).any():
        message = (
            f"it must be {field.range_text()}, so draws cannot be clipped to the limit; truncate instead"
        )
        raise InputError(Notice("draws-out-of-range", message, address))
    return clipped
