"""Tell from the times and values whether a column parts a table's rows into sensors.

`moments` are the rows' times, `devices` number their series so far, and `split` those that the
column would make.
"""

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, Ints


def _count_times(moments: Ints, series: Ints) -> int:
    """Return the number of distinct times in each series, summed."""
    return len(pd.unique(moments * len(moments) + series))


def parts_each_time(moments: Ints, devices: Ints, split: Ints) -> bool:
    """Tell whether most times have one row for each label. Turns prove nothing, since counters take them."""
    times, pairs = _count_times(moments, devices), _count_times(moments, split)
    return bool(
        times > 2 and min(pairs / len(moments), pairs / times * (devices.max() + 1) / (split.max() + 1)) > 0.8
    )


def parts_by_time(moments: Ints, devices: Ints, split: Ints) -> bool:
    """Tell whether a column parts rows of the same time, starts the time over, or names turns."""
    before, after = _count_times(moments, devices), _count_times(moments, split)
    changes = np.diff(split) != 0
    starts_over = changes.sum() == split.max() and (np.diff(moments // 86400)[changes] < 0).all()
    if after > 1.2 * before or starts_over:
        return True
    # A state, such as the wind's direction, holds for a while. Devices take turns, each at its own pace.
    order = np.lexsort((moments, devices))
    if np.mean(np.diff(split[order]) != 0) < 0.6:
        return False
    ordered = pd.Series(moments[order]).groupby(split[order])
    steps = ordered.diff()
    usual = steps.groupby(split[order]).transform("median")
    return bool(ordered.size().min() >= 3 and (abs(steps - usual) <= usual / 10).sum() > 0.8 * steps.count())


def parts_by_level(moments: Ints, devices: Ints, split: Ints, measured: list[Floats]) -> bool:
    """Tell whether some quantity jumps wherever the label changes, and runs smoothly under each label."""
    order = np.lexsort((moments, devices))
    return any(alternates(values[order], split[order]) for values in measured)


def alternates(values: Floats, owners: Ints) -> bool:
    """Tell whether a series, in order of time, is really those of its owners shuffled together."""
    known = ~np.isnan(values)
    values, owners = values[known], owners[known]
    resumed = pd.Series(values).groupby(owners).diff().abs().to_numpy()[1:]
    turns = (np.diff(owners) != 0) & ~np.isnan(resumed)
    if turns.sum() < 4:
        return False
    return bool(np.median(np.abs(np.diff(values))[turns]) > max(5 * np.median(resumed[turns]), 0.5))
