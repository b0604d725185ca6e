"""The units that people state in headers and cells, and their conversion to a field's unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fitrules.base.language import Message
from fitrules.io.fields import WantedColumn

ANY_UNIT = "any"
"""The unit of a field whose numbers are taken as they stand, whatever unit the header states."""

_HOUR, _DAY = 3600.0, 86400.0
_CELSIUS = "°C C degC celsius centigrade oC 摄氏度 度"
_KELVIN = "K °K degK kelvin kelvins 开尔文"
_FAHRENHEIT = "°F F degF fahrenheit oF 华氏度"
_THINGS = (
    "count counts number pcs pc pieces ea each units times cycle cycles people 个 只 件 次 颗 根 层 条 人"
)

# For each quantity, the spellings of each unit with its size. "°C" is a temperature and "K" a difference.
_SIZES: dict[str, dict[str, float]] = {
    "number": {
        f"1 fraction ratio factor pu {_THINGS}": 1,
        "% percent pct %RH RH% %rF 百分比": 0.01,
        "kcycles 千次": 1e3,
        "万次 万件 万只 万人": 1e4,
    },
    "temperature": {_CELSIUS: 1, _KELVIN: 1, _FAHRENHEIT: 5 / 9},
    "difference": {f"{_CELSIUS} {_KELVIN}": 1, _FAHRENHEIT: 5 / 9},
    "time": {
        "ns": 1e-9,
        "μs us 微秒": 1e-6,
        "ms msec millisecond milliseconds 毫秒": 1e-3,
        "s sec secs second seconds 秒": 1,
        "min mins minute minutes 分 分钟": 60,
        "h hr hrs hour hours Std 小时 时": _HOUR,
        "d day days 天 日": _DAY,
        "week weeks wk 周": 7 * _DAY,
        "month months 月 个月": 365 * _DAY / 12,
        "years year yr yrs y a 年": 365 * _DAY,
    },
    "power": {"mW 毫瓦": 1e-3, "W watt watts 瓦": 1, "kW 千瓦": 1e3, "MW": 1e6},
    "voltage": {"mV 毫伏": 1e-3, "V volt volts Vdc 伏": 1, "kV 千伏": 1e3},
    "current": {"mA 毫安": 1e-3, "A amp amps 安": 1, "kA 千安": 1e3},
    "thermal resistance": {
        "mK/W K/kW °C/kW": 1e-3,
        "K/W °C/W C/W degC/W": 1,
        "°F/W": 5 / 9,
        "K/mW °C/mW": 1e3,
    },
    "vibration": {"grms g g(rms)": 1, "m/s2 m/s2rms": 1 / 9.80665},
    "mass": {
        "mg 毫克": 1e-3,
        "g gram grams 克": 1,
        "kg 千克 公斤": 1e3,
        "oz": 28.349523125,
        "lb lbs": 453.59237,
    },
    "length": {
        "μm um micron microns 微米": 1,
        "mil mils": 25.4,
        "mm 毫米": 1e3,
        "cm 厘米": 1e4,
        "in inch inches 英寸": 25400,
        "m 米": 1e6,
    },
    "area": {"μm2 um2": 1e-6, "mm2 平方毫米": 1, "cm2 平方厘米": 100, "in2": 645.16, "m2 平方米": 1e6},
    "money": {
        "CNY RMB 元": 1,
        "万 万元": 1e4,
        "百万元": 1e6,
        "1e8CNY 1e8RMB 亿 亿元 亿元人民币 亿人民币": 1e8,
    },
    "failure rate": {"FIT FITs 菲特": 1, "FPMH": 1e3, "1/h /h": 1e9},
}
_UNITS = {
    quantity: {spelling: float(size) for spellings, size in units.items() for spelling in spellings.split()}
    for quantity, units in _SIZES.items()
}
_AMBIGUOUS_TARGETS = {"": ("number", 1.0), "K": ("difference", 1.0), "g": ("mass", 1.0)}
_FREEZING_POINT = dict.fromkeys(_KELVIN.casefold().split(), 273.15) | dict.fromkeys(
    _FAHRENHEIT.casefold().split(), 32.0
)
_KNOWN = {spelling.casefold() for units in _UNITS.values() for spelling in units}

# "h/year" suits a field in hours, and "(年)" a count, only if the field is itself a yearly amount.
_PERIODS = (
    (re.compile(r"year|annual|年", re.I), re.compile(r"(/|per|每|a)?(year|yr|annum|年)$|/[ay]$|^每年", re.I)),
    (re.compile(r"week|周", re.I), re.compile(r"(/|per|每|a)?(week|wk|周)$|^每周", re.I)),
)


@dataclass(frozen=True)
class Conversion:
    """From a stated unit to a field's: `(value - zero) * size / target_size`."""

    size: float = 1.0
    target_size: float = 1.0
    zero: float = 0.0

    @property
    def changes(self) -> bool:
        return self.size != self.target_size or self.zero != 0

    def __call__(self, values: Any) -> Any:
        if not self.changes:
            return values
        with np.errstate(over="ignore", invalid="ignore"):
            result = (values - self.zero) * self.size / self.target_size
            # 358.15 K must be 85 °C and not a hair above it, which could lie in another band of a table.
            rounded = np.round(result, 9)
            return np.where(np.abs(result - rounded) <= 1e-15 * (np.abs(result) + self.zero), rounded, result)


@lru_cache(maxsize=1024)
def _spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    text = re.sub(r"^(in\s+|单位:?)", "", text.strip(), flags=re.I)
    return re.sub(r"[\s_^]|\.$", "", text).replace("\u2215", "/")


def is_unit(text: str) -> bool:
    spelling = _spelling(text)
    bare = (per.sub("", spelling) for _, per in _PERIODS)
    return bool(spelling) and any(not form or form.casefold() in _KNOWN for form in (spelling, *bare))


def is_period(text: str) -> bool:
    """Whether `text` may say what an amount is for, as in "Profile (year)", and not what it is in."""
    return any(per.fullmatch(_spelling(text)) for _, per in _PERIODS)


def unit_of(field: WantedColumn) -> str:
    return "s" if field.type == "time" else field.unit


def conversion(stated: str, field: WantedColumn) -> Conversion | None:
    """How to bring numbers in the `stated` unit to that of `field`, or None if that cannot be done."""
    given, wanted = _spelling(stated), _spelling(unit_of(field))
    if given in ("", wanted) or field.unit == ANY_UNIT:
        return Conversion()
    if (direct := _between(given, wanted)) is not None:
        return direct
    description = " ".join((field.name, field.unit, *field.labels.values()))
    for mention, per in _PERIODS:
        if mention.search(description):
            amount = wanted if wanted in _UNITS["time"] else per.sub("", wanted)
            return _between(per.sub("", given) or "1", amount)
    return None


def _between(given: str, wanted: str) -> Conversion | None:
    targets = ((quantity, units[wanted]) for quantity, units in _UNITS.items() if wanted in units)
    target = _AMBIGUOUS_TARGETS.get(wanted) or next(targets, None)
    if target is None:
        return Conversion() if given == wanted else None
    quantity, target_size = target
    units = _UNITS[quantity]
    if target_size != 1 and quantity == "number" and given.casefold() in _THINGS.split():
        return None
    # Letter case is overlooked unless it tells two units apart, as in mW and MW.
    sizes = {size for spelling, size in units.items() if spelling.casefold() == given.casefold()}
    if given not in units and len(sizes) != 1:
        return None
    zero = _FREEZING_POINT.get(given.casefold(), 0.0) if quantity == "temperature" else 0.0
    return Conversion(units.get(given) or sizes.pop(), target_size, zero)


def refusal(stated: str, field: WantedColumn) -> str:
    """Why `stated` cannot be the unit of `field`."""
    wanted = unit_of(field)
    if wanted in ("", "1", ANY_UNIT):
        return Message("reading.takes-no-unit", input=field.name, unit=stated)
    return Message("reading.takes-other-unit", input=field.name, wanted=wanted, unit=stated)
