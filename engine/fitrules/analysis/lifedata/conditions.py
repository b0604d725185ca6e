"""Columns that the fit did not use, although they divide the failures into clearly different lives."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from fitrules.analysis.lifedata.sample import Floats, Indices, Sample
from fitrules.base.errors import Notice
from fitrules.base.text import plain_number

# An unrelated column shows so large a difference once in this many tables.
_CHANCE = 1e-3
_LEAST_RATIO = 1.5


def _difference(cells: Indices, logs: Floats, counts: Floats) -> tuple[float, float]:
    """By analysis of variance, the chance of so large a difference between levels; and their ratio."""
    sizes = np.bincount(cells, counts)
    levels, units = len(sizes), counts.sum()
    if not 1 < levels <= len(cells) / 2:
        return 1.0, 1.0
    means = np.bincount(cells, counts * logs) / sizes
    within, between = counts @ (logs - means[cells]) ** 2, sizes @ (means - counts @ logs / units) ** 2
    if within < 1e-12:  # The column is the life itself, in other words.
        return 1.0, 1.0
    freedom = len(cells) - levels
    return float(fdtrc(levels - 1, freedom, between / (levels - 1) / (within / freedom))), float(
        np.exp(np.ptp(means))
    )


def _two_clusters(cells: Sequence[str | None]) -> Indices | None:
    """A measured condition never repeats exactly, but its values keep to either side of a wide gap."""
    values = np.array([plain_number((cell or "").replace(",", ".")) for cell in cells], float)
    ordered = np.sort(values)
    if len(values) < 4 or not (gaps := np.diff(ordered)).max() > np.ptp(values) / 2:
        return None
    return np.asarray(values > ordered[gaps.argmax()], np.intp)


def mixed_conditions(
    columns: Mapping[str, list[str | None]], rows: Indices, sample: Sample, fitted: Floats | float = 1.0
) -> list[Notice]:
    """`sample` is that of these `rows` of the `columns`, and `fitted` its lives by a model, if it has one."""
    logs, counts, found = np.log(sample.life / fitted)[sample.failed], sample.count[sample.failed], []
    for header, column in columns.items():
        cells = [column[row] for row in rows[sample.failed]]
        levels, key = pd.factorize(np.array(cells, object), use_na_sentinel=False)[0], "mixed-conditions"
        if levels.max() >= len(cells) // 2 and (clusters := _two_clusters(cells)) is not None:
            levels, key = clusters, "mixed-conditions.measured"
        chance, ratio = _difference(levels, logs, counts)
        if chance < _CHANCE and ratio > _LEAST_RATIO:
            key = key if np.ndim(fitted) == 0 else "mixed-conditions.in-model"
            found.append((chance, header, ratio, key))
    return [Notice(key, column=header, ratio=ratio) for _, header, ratio, key in sorted(found)[:1]]
