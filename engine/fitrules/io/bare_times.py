"""What bare numbers in a column of time may be, other than seconds."""

import numpy as np

from fitrules.io.numbers import Floats

_YEARS = (1950, 2099)
_DAY_NUMBERS = ((36526, 58440), (730486, 752400))
"""The years 2000 to 2059, as spreadsheets and as MATLAB count days."""
_USUAL_DAYS = (0.25, 0.5, 1, 7)


def date_digits(numbers: Floats) -> int:
    """How many digits of YYYYMMDDhhmmss the numbers have; 0 if they are no such dates."""
    digits = len(f"{numbers[0]:.0f}")
    return (
        digits if digits in (8, 10, 12, 14) and np.isfinite(packed_dates(numbers, digits)).mean() > 0.9 else 0
    )


def packed_dates(numbers: Floats, digits: int) -> Floats:
    """Seconds since 1970, and NaN for a number that is no date."""
    is_whole = (numbers == np.rint(numbers)) & (numbers > 0) & (numbers < 10**digits)
    packed = np.where(is_whole, numbers, 0).astype(np.int64) * 10 ** (14 - digits)
    year = packed // 10**10
    month, day, hour, minute, second = (packed // 10**place % 100 for place in (8, 6, 4, 2, 0))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    is_day = (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months)
    is_time = (hour <= 24) & (minute < 60) & (second < 60)
    seconds = dates.astype(np.int64) * 86400 + hour * 3600 + minute * 60 + second
    return np.where((year >= _YEARS[0]) & (year <= _YEARS[1]) & is_day & is_time, seconds, np.nan)


def other_than_seconds(numbers: Floats) -> tuple[str, tuple[str, ...], bool] | None:
    """The key of a doubt about the first numbers, the units that settle it, and whether it is strong."""
    if len(numbers) < 2:
        return None
    step = float(np.median(np.diff(numbers)))
    if any(low <= numbers[0] < high for low, high in _DAY_NUMBERS):
        is_odd = 0 < step < 1 and f"{step:.2e}"[:4] not in ("1.00", "2.00", "2.50", "5.00")
        if is_odd or step in _USUAL_DAYS:
            return "cell.day-number", ("d", "s"), is_odd
    if _count_in_sixties(numbers) or _carry_early(numbers):
        return "series.clock-digits", ("s",), True
    return ("cell.epoch", ("ms", "s"), True) if numbers[0] > 1e11 else None


def _carry_early(numbers: Floats) -> bool:
    """Whether the numbers jump just where their last two digits start again, as 202412 does to 202501."""
    steps = np.diff(numbers)
    jumps, carries = steps > 2 * np.median(steps), np.diff(numbers // 100) > 0
    restart = numbers[1:][jumps] % 100 <= max(np.median(steps), 1)
    return bool(numbers[0] >= 10**5 and jumps.any() and (jumps == carries).all() and restart.all())


def _count_in_sixties(numbers: Floats) -> bool:
    """Whether uneven steps become even if the last digits are minutes and seconds, as in 95959, 100000."""
    hours, minutes, seconds = numbers // 10**4, numbers // 100 % 100, numbers % 100
    if len(numbers) < 5 or max(minutes.max(), seconds.max()) >= 60:
        return False
    plain, clock = np.diff(numbers), np.diff(hours * 3600 + minutes * 60 + seconds)
    usual = np.median(clock)
    jumps = ~np.isclose(plain, np.median(plain), rtol=0.1)
    return bool(jumps.any() and np.isclose(clock[jumps], usual, rtol=0.1).mean() > 0.5)
