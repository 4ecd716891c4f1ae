"""Turn a logger's wall-clock times into UTC."""

from datetime import timezone, tzinfo

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Ints


def to_utc(local_s: Ints, starts: Bools, zone: tzinfo, warnings: list[str]) -> Ints:
    """Return UTC seconds from wall-clock ones in the order of measuring.

    `starts` marks each device's first row.
    """
    if (offset := zone.utcoffset(None)) is not None:
        return local_s - int(offset.total_seconds())
    wall = pd.DatetimeIndex(local_s.astype("datetime64[s]"))
    either = [
        wall.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT").asi8
        for summer in (True, False)
    ]
    earlier, later = np.minimum(*either), np.maximum(*either)
    if (missing := earlier == np.iinfo(np.int64).min).any():
        first = wall[missing][0]
        standard = (first - pd.Timedelta(days=2)).tz_localize(zone, nonexistent="shift_backward").utcoffset()
        warnings.append(
            f"{first:%Y-%m-%d %H:%M} does not exist in {zone}, so `clock` is wrong: "
            "this logger keeps no summer "
            f'time. It was read as {timezone(standard)}. Set clock = "{timezone(standard)}", '
            "or what the logger shows."
        )
        return local_s - int(standard.total_seconds())
    repeated = np.flatnonzero(earlier != later)
    breaks = (np.diff(repeated) > 1) | starts[repeated[1:]] | (np.abs(np.diff(local_s[repeated])) > 7200)
    for rows in np.split(repeated, np.flatnonzero(breaks) + 1) if len(repeated) else ():
        second_pass = rows[_second_pass(local_s, earlier, rows, zone, warnings) :]
        earlier[second_pass] = later[second_pass]
    return earlier


def _second_pass(local_s: Ints, utc_s: Ints, rows: Ints, zone: tzinfo, warnings: list[str]) -> int:
    """Return how many of the `rows` in autumn's repeated hour came before the clock went back."""
    steps = np.diff(local_s[rows])
    for turned in (steps < 0, steps == 0):
        if turned.any():
            return int(turned.argmax()) + 1
    if rows[0] < 2:
        return len(rows)
    usual_s = np.median(np.diff(local_s[max(rows[0] - 10, 0) : rows[0]]))
    if (
        usual_s <= 3600
        and rows[-1] + 1 < len(local_s)
        and local_s[rows[-1] + 1] - local_s[rows[-1]] == usual_s
    ):
        warnings.append(
            f"The hour that {zone} repeats on "
            f"{local_s[rows[0]].astype('datetime64[s]').astype('datetime64[D]')} "
            "comes only once. If this logger keeps no summer time, give `clock` as an offset, "
            'such as "UTC+2".'
        )
    step_s = utc_s[rows[0]] - utc_s[rows[0] - 1]
    return 0 if abs(step_s + 3600 - usual_s) < abs(step_s - usual_s) else len(rows)
