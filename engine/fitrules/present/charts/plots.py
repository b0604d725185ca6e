"""The chart that `plot()` draws for each kind of result."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from fitrules.analysis.lifedata.calibration_result import Calibration
from fitrules.analysis.lifedata.weibull_result import Weibull
from fitrules.analysis.studies.solve import Solution
from fitrules.analysis.studies.sweep import Sweep
from fitrules.analysis.studies.uncertainty import Uncertainty
from fitrules.present.charts.lifedata import prediction_plot, probability_plot
from fitrules.present.charts.studies import solution_plot, sweep_plot, uncertainty_plot

_PLOTS: dict[type, Callable[..., Figure]] = {
    Calibration: prediction_plot,
    Solution: solution_plot,
    Sweep: sweep_plot,
    Uncertainty: uncertainty_plot,
    Weibull: probability_plot,
}


def plot(result: object, **options: Any) -> Figure:
    return _PLOTS[type(result)](result, **options)
