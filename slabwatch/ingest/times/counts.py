"""Read times that are written as one number: compact stamps, Unix time and a spreadsheet's days."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Floats


class Scale(NamedTuple):
    name: str
    seconds: Callable[[Floats], Floats]  # since 1970; NaN for a number that is no time on this scale
    is_utc: bool = False
    needs_name: bool = False  # so many other numbers look like it that only a header makes it a time


def _compact(digits: int, century: int, numbers: Floats) -> Floats:
    fits = (numbers >= 10 ** (digits - 1)) & (numbers < 10**digits) & (numbers == np.floor(numbers))
    whole = np.where(fits, numbers, 0).astype(np.int64) * 10 ** ((12 if century else 14) - digits)
    month, day, hour, minute, second = (whole // 10**power % 100 for power in (8, 6, 4, 2, 0))
    year = whole // 10**10 + century
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (one.astype("datetime64[D]").astype(np.int64) for one in (months, months + 1))
    fits &= (year >= 1850) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1)
    fits &= (first + day <= following) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(fits, (first + day - 1) * DAY_S + hour * 3600 + minute * 60 + second, np.nan)


def _unix(per_second: float, numbers: Floats) -> Floats:
    seconds = numbers / per_second
    return np.where((seconds >= 3e8) & (seconds <= 4e9), seconds, np.nan)


def _serial_days(numbers: Floats) -> Floats:
    return np.where((numbers >= 20_000) & (numbers <= 80_000), (numbers - 25_569) * DAY_S, np.nan)


COMPACT_DAY = Scale("YYYYMMDD", partial(_compact, 8, 0))
# Where two scales are equally steady, the earlier one wins.
SCALES = [
    COMPACT_DAY,
    *(
        Scale(name, partial(_compact, len(name), 0))
        for name in ("YYYYMMDDhh", "YYYYMMDDhhmm", "YYYYMMDDhhmmss")
    ),
    *(
        Scale(f"Unix {name}seconds", partial(_unix, 1000.0**power), is_utc=True)
        for power, name in enumerate(("", "milli", "micro", "nano"))
    ),
    *(
        Scale(name, partial(_compact, len(name), 2000), needs_name=True)
        for name in ("YYMMDDhhmm", "YYMMDDhhmmss")
    ),
    Scale("a spreadsheet's days", _serial_days, needs_name=True),
]


def as_numbers(cells: Sequence[str] | Any) -> Floats:
    """Return each cell's plain number, or NaN."""
    try:
        return np.asarray(cells, np.float64)
    except ValueError:
        texts = pd.Series(cells, dtype=object).str.strip(" '").str.replace(",", ".")
        return pd.to_numeric(texts, errors="coerce").to_numpy(np.float64)


def find_scale(numbers: Floats, is_named: bool) -> Scale | None:
    """Return the scale that makes a column into times that are not in the future and step most steadily.

    Args:
        numbers: The column's first numbers.
        is_named: Whether its header calls it a time. If not, it must also advance as a logger's time does.
    """
    ranked = []
    for scale in SCALES:
        seconds = scale.seconds(numbers)
        seconds = seconds[~np.isnan(seconds)]
        if len(seconds) < 0.8 * len(numbers):
            continue
        steps = np.diff(seconds)
        steps = steps[steps != 0]
        is_past = np.median(seconds) < time.time() + DAY_S
        advances = len(steps) > 0 and abs(np.sign(steps).mean()) > 0.5 and np.median(abs(steps)) < 40 * DAY_S
        if is_named or (is_past and advances and not scale.needs_name):
            steady = np.mean(abs(steps - np.median(steps)) < 1) if len(steps) else 1.0
            # Numbers that are all stamps with a whole year are so by no accident, even if the clock is wrong.
            is_stamp = scale.name.startswith("YYYY") and len(seconds) == len(numbers)
            ranked.append(((is_past or is_stamp, is_stamp, steady), scale))
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None
