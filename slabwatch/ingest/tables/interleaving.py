"""Tell from the times and values whether a column of labels parts a table's rows into sensors.

A column with two texts may name two sensors, or two states of one sensor, such as "ok" and "alarm". Taking
two sensors as one would mix a wet place with a dry one, so each sign of sensors here is enough by itself.
All thresholds are ours.

The functions share three arguments, which have an item for each row:

- `moments`: the row's time, as a number of seconds.
- `series`: the number of its series so far, from 0.
- `parted`: the number of its series if the column did part them.
"""

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, Ints
from slabwatch.ingest.times.stamps import SECONDS_IN_DAY

_MOST = 0.8  # a share that allows for lost messages and gaps
_MIN_TIMES = 3  # fewer show no pattern, and no pace
_MIN_GAIN_IN_TIMES = 1.2  # a few times repeat in any record, as in autumn's repeated hour
_MIN_CHANGING_SHARE = 0.6  # of rows; two labels at random change in half of them, and in turn in all
_PACE_TOLERANCE = 10  # a step keeps its sensor's pace if it is off by no more than one part in so many
_MIN_TURNS = 4  # fewer jumps may be real events
# A jump between sensors is this many times the step that either takes by itself, and is more than noise or
# rounding, in K or points of RH.
_MIN_JUMP_RATIO = 5
_MIN_JUMP = 0.5


def _count_times(moments: Ints, series: Ints) -> int:
    """Return the number of distinct times in each series, summed."""
    return len(pd.unique(moments * len(moments) + series))


def parts_each_time(moments: Ints, series: Ints, parted: Ints) -> bool:
    """Tell whether most times have exactly one row for each label.

    This strict test is for columns of whole numbers. Turns prove nothing there, since counters take them too.
    """
    times_before = _count_times(moments, series)
    times_after = _count_times(moments, parted)
    if times_before < _MIN_TIMES:
        return False
    unrepeated_share = times_after / len(moments)
    # Had every label a row at every time, the times would have grown by as much as the series did.
    present_share = times_after / times_before * (series.max() + 1) / (parted.max() + 1)
    return bool(min(unrepeated_share, present_share) > _MOST)


def parts_by_time(moments: Ints, series: Ints, parted: Ints) -> bool:
    """Tell whether a column parts rows of the same time, starts the time over, or names steady turns."""
    if _count_times(moments, parted) > _MIN_GAIN_IN_TIMES * _count_times(moments, series):
        return True
    return _starts_over(moments, parted) or _take_steady_turns(moments, series, parted)


def _starts_over(moments: Ints, parted: Ints) -> bool:
    """Tell whether each label has its rows together, and the next label goes back to an earlier day."""
    label_changes = np.diff(parted) != 0
    if label_changes.sum() != parted.max():
        return False
    day_steps = np.diff(moments // SECONDS_IN_DAY)
    return bool((day_steps[label_changes] < 0).all())


def _take_steady_turns(moments: Ints, series: Ints, parted: Ints) -> bool:
    """Tell whether the labels take turns, each at its own pace. A state, such as an alarm, holds a while."""
    in_time_order = np.lexsort((moments, series))
    labels = parted[in_time_order]
    if np.mean(np.diff(labels) != 0) < _MIN_CHANGING_SHARE:
        return False
    moments_by_label = pd.Series(moments[in_time_order]).groupby(labels)
    if moments_by_label.size().min() < _MIN_TIMES:
        return False
    steps_s = moments_by_label.diff()
    pace_s = steps_s.groupby(labels).transform("median")
    keeps_pace = abs(steps_s - pace_s) <= pace_s / _PACE_TOLERANCE
    return bool(keeps_pace.sum() > _MOST * steps_s.count())


def parts_by_level(moments: Ints, series: Ints, parted: Ints, measured: list[Floats]) -> bool:
    """Tell whether any `measured` column jumps where the label changes, and is smooth under each label."""
    in_time_order = np.lexsort((moments, series))
    return any(alternates(values[in_time_order], parted[in_time_order]) for values in measured)


def alternates(values: Floats, owners: Ints) -> bool:
    """Tell whether a series is really those of several sensors, shuffled together.

    Where the owner changes, a value is then far from the one just before it, and close to its owner's last.

    Args:
        values: The series, in order of time.
        owners: The number of the sensor that each value would belong to.
    """
    has_value = ~np.isnan(values)
    values = values[has_value]
    owners = owners[has_value]
    from_previous = np.abs(np.diff(values))
    from_owners_last = pd.Series(values).groupby(owners).diff().abs().to_numpy()[1:]
    is_turn = (np.diff(owners) != 0) & ~np.isnan(from_owners_last)
    if is_turn.sum() < _MIN_TURNS:
        return False
    usual_jump = np.median(from_previous[is_turn])
    usual_own_step = np.median(from_owners_last[is_turn])
    return bool(usual_jump > max(_MIN_JUMP_RATIO * usual_own_step, _MIN_JUMP))
