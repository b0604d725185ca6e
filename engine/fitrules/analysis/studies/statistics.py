"""Percentiles of a sample, and a ranking of the draws by their effect."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from fitrules.analysis.estimate import Estimate
from fitrules.base.language import Message

CONFIDENCE = 95
RANKING_METHOD = Message("study.spearman")


def percentile(ordered: Any, percent: float) -> Estimate:
    """Order statistics, which need no interpolation and so hold for infinite values too.

    The bounds are those of the sampling error, at `CONFIDENCE` %.
    """
    count, tail = len(ordered), (100 - CONFIDENCE) / 200
    rank = max(1, int(np.ceil(round(count * percent / 100, 6))))
    low, high = (int(n) for n in stats.binom.ppf([tail, 1 - tail], count, percent / 100))
    lower = float(ordered[low - 1]) if low >= 1 else None
    return Estimate(float(ordered[rank - 1]), lower, float(ordered[high]) if high < count else None)


def rank_correlation(draws: Any, output: Any) -> float:
    """Spearman's coefficient, or 0 if either never changes.

    Choices have no order, so each stands for its mean rank of the output; the coefficient is then positive.
    """
    ranks = stats.rankdata(output)
    if draws.dtype == object:
        codes = pd.factorize(draws)[0]
        scores = (np.bincount(codes, ranks) / np.bincount(codes))[codes]
    else:
        scores = stats.rankdata(draws)
    return float(np.corrcoef(scores, ranks)[0, 1]) if np.ptp(scores) and np.ptp(ranks) else 0.0
