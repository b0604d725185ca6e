"""Signs that a series does not show the temperatures that its user thinks it does."""

from collections.abc import Iterator

import numpy as np

from fitrules.analysis.wearout.reversals import Floats
from fitrules.base.errors import Notice
from fitrules.base.figures import figure

FEWEST_STEPS = 3
"""A sine wave that rises in fewer time steps can lose 30 % and more of its swing between the samples."""

_COARSE_SHARE = 0.1
_FIRST_SAMPLE_SHARE = 0.1
_LOOKS_LIKE_KELVIN = 230.0


class Extremes:
    """The first sample of a series, and the range of all the others."""

    def __init__(self) -> None:
        self.first = np.nan
        self._low, self._high = np.inf, -np.inf

    def feed(self, time: Floats, values: Floats) -> None:
        if np.isnan(self.first):
            self.first, values = float(values[0]), values[1:]
        self._low = float(values.min(initial=self._low))
        self._high = float(values.max(initial=self._high))

    @property
    def lowest(self) -> float:
        return min(self.first, self._low)

    @property
    def highest(self) -> float:
        return max(self.first, self._high)

    def warnings(self, file: str) -> Iterator[Notice]:
        whole, rest = self.highest - self.lowest, self._high - self._low
        if rest < (1 - _FIRST_SAMPLE_SHARE) * whole:
            first, largest, without = figure(self.first, 4), figure(whole, 4), figure(rest, 4)
            yield _notice(
                "first-sample",
                file,
                f"the first sample ({first} °C) alone makes the largest cycle, {largest} K where the rest "
                f"span {without} K; remove it if it is only the initial value of a simulation",
                f"最大循环（{largest} K）仅由第一个采样点（{first} °C）造成，其余采样点的范围为 {without} K；"
                "若它只是仿真初值，请将其删除",
            )
        if self.lowest > _LOOKS_LIKE_KELVIN:
            yield _notice(
                "looks-like-kelvin",
                file,
                f"the junction is never below {figure(self.lowest, 4)} °C; if the temperatures are in "
                "kelvin, add [K] to their header",
                f"结温始终不低于 {figure(self.lowest, 4)} °C；若单位为开尔文，请在表头加上 [K]",
            )


def coarse_warnings(share: float, file: str, *, from_power: bool) -> Iterator[Notice]:
    """`share` is that of the damage from cycles which heat up in fewer than `FEWEST_STEPS` steps."""
    if share <= _COARSE_SHARE:
        return
    english, chinese = "peaks between the samples are missed", "采样点之间的峰值会被漏掉"
    if from_power:
        english, chinese = "changes of power within a step are missed", "步长内的功率变化会被漏掉"
    yield _notice(
        "coarse-sampling",
        file,
        f"the sampling may be too coarse: {100 * share:.0f} % of the damage comes from cycles that heat up "
        f"in fewer than {FEWEST_STEPS} time steps; any {english}, which overstates the life",
        f"采样可能过疏：{100 * share:.0f} % 的损伤来自升温不足 {FEWEST_STEPS} 个时间步的循环；"
        f"{chinese}，使寿命偏长",
    )


def _notice(code: str, file: str, english: str, chinese: str) -> Notice:
    return Notice(code, english, source=file, translations={"zh": chinese})
