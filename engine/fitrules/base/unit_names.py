"""Every unit that has a name, with its size. docs/units.md lists them."""

from typing import NamedTuple

PREFIXES = {"p": 1e-12, "n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
CHINESE_PREFIXES = {"纳": 1e-9, "微": 1e-6, "毫": 1e-3, "厘": 1e-2, "千": 1e3, "兆": 1e6}
ICE_POINT = 273.15
THINGS = (
    "count counts number pcs pc pieces ea each units times cycle cycles people 个 只 件 次 颗 根 层 条 人"
)


class Name(NamedTuple):
    spellings: str
    size: float = 1.0
    of: str = ""
    """The unit that `size` is in, from those above it. Without one, it is a dimension of its own."""
    prefixes: str = ""
    """The prefixes that are usual. One that has any takes all the others too, on its first spelling."""
    freezing_point: float | None = None
    """What a scale of temperature reads at 0 °C."""


NAMES = (
    Name(f"fraction ratio factor pu {THINGS}", 1, "1"),
    Name("% percent pct %RH RH% %rF 百分比", 0.01, "1"),
    Name("ppm", 1e-6, "1"),
    Name("kcycles 千次", 1e3, "1"),
    Name("万次 万件 万只 万人", 1e4, "1"),
    Name("K °K degK kelvin kelvins 开尔文", prefixes="m"),
    Name("Kabs K(abs)", 1, "K", freezing_point=ICE_POINT),
    Name("°C degC celsius centigrade oC 摄氏度 度", 1, "K", freezing_point=0),
    Name("°F degF fahrenheit oF 华氏度", 5 / 9, "K", freezing_point=32),
    Name("s sec secs second seconds 秒", prefixes="nμum"),
    Name("msec millisecond milliseconds", 1, "ms"),
    Name("min mins minute minutes 分 分钟", 60, "s"),
    Name("h hr hrs hour hours Std 小时 时", 3600, "s"),
    Name("d day days 天 日", 24, "h"),
    Name("week weeks wk 周", 7, "d"),
    Name("years year yr yrs y a 年", 365, "d"),
    Name("month months 月 个月", 365 / 12, "d"),
    Name("Hz hertz 赫兹 赫", 1, "1/s", "kM"),
    Name("FIT FITs 菲特", 1e-9, "1/h"),
    Name("FPMH", 1e-6, "1/h"),
    Name("m 米", prefixes="μumck"),
    Name("micron microns", 1, "μm"),
    Name("mil mils", 25.4, "μm"),
    Name("in inch inches 英寸", 25.4, "mm"),
    Name("ft feet 英尺", 12, "in"),
    Name("平方毫米", 1, "mm2"),
    Name("平方厘米", 1, "cm2"),
    Name("平方米", 1, "m2"),
    Name("g gram grams 克", prefixes="mk"),
    Name("公斤", 1, "kg"),
    Name("oz", 28.349523125, "g"),
    Name("lb lbs", 453.59237, "g"),
    Name("grms g(rms)", 9.80665, "m/s2"),
    Name("m/s2rms", 1, "m/s2"),
    Name("N newton 牛", 1, "kg*m/s2", "k"),
    Name("Pa 帕", 1, "N/m2", "kM"),
    Name("hPa", 100, "Pa"),
    Name("bar", 1e5, "Pa"),
    Name("J joule joules 焦耳 焦", 1, "N*m", "μumk"),
    Name("eV 电子伏", 1.602176634e-19, "J", "m"),
    Name("W watt watts 瓦", 1, "J/s", "mkM"),
    Name("Wh", 1, "W*h", "kM"),
    Name("A amp amps 安", prefixes="μumk"),
    Name("Arms", 1, "A"),
    Name("V volt volts Vdc 伏", 1, "W/A", "μumk"),
    Name("Vrms", 1, "V"),
    Name("Ω 欧姆 欧", 1, "V/A", "μmkM"),
    Name("ohm ohms", 1, "Ω", "μumkM"),
    Name("Ohm", 1, "Ω", "μumkM"),
    Name("C coulomb", 1, "A*s", "nμu"),
    Name("F farad", 1, "C/V", "pnμum"),
    Name("H henry", 1, "V*s/A", "nμum"),
    # Angles and turns are dimensions, so that neither rad/s nor a shaft's rpm passes for Hz.
    Name("rad 弧度"),
    Name("deg °", 0.017453292519943295, "rad"),
    Name("rev"),
    Name("rpm r/min", 1, "rev/min"),
    Name("CNY RMB 元"),
    Name("万 万元", 1e4, "CNY"),
    Name("百万元", 1e6, "CNY"),
    Name("1e8CNY 1e8RMB 亿 亿元 亿元人民币 亿人民币", 1e8, "CNY"),
    Name("EUR"),
    Name("USD"),
)

ALSO_MEANS = {"C": "°C", "F": "°F", "g": "grms"}
"""What a header may mean by a symbol that a ruleset uses for something else."""
