"""Each quality test marks readings and changes none. Times are in seconds and ascend."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats

SATURATED_RH = 99.9
STEP_K = 15.0  # a slab cannot warm or cool so much in an hour
_AIR = ("indoor", "outdoor", "crawl_space", "unplaced")
_RANGES = {
    "temperature": (-60, 90),
    "heat_flux": (-1000, 1000),
    "precipitation": (0, 500),
    "solar_radiation": (-30, 1600),  # a pyranometer reads a little under zero at night
    "snow_depth": (-50, 10_000),
}
# The least spike, in a structure and in air. Showers and sunny spells are spikes by nature.
_SPIKES = {
    "temperature": (3.0, 8.0),
    "rh": (3.0, 25.0),
    "heat_flux": (50.0, 200.0),
    "snow_depth": (300.0, 300.0),
}


def out_of_range(values: Floats, quantity: str, setting: str) -> Bools:
    if quantity in _RANGES:
        return (values < _RANGES[quantity][0]) | (values > _RANGES[quantity][1])
    # A dead probe reads near zero, and concrete in a building never gets there.
    return (values <= (10 if setting == "concrete" else 1)) | (values > 105)


def lone_spike(times_s: Floats, values: Floats, quantity: str, setting: str) -> Bools:
    """Mark a reading far from both neighbours while they agree, by the standard of the steps around it."""
    spike = np.zeros(len(values), bool)
    if len(values) < 4 or quantity not in _SPIKES:
        return spike
    floor = _SPIKES[quantity][setting in _AIR]
    steps = np.diff(values)
    rise, fall = steps[:-1], -steps[1:]
    height = np.minimum(np.abs(rise), np.abs(fall))
    alone = (
        (rise * fall > 0)
        & (np.abs(rise - fall) < height / 2)
        & (height > floor)
        & (times_s[2:] - times_s[:-2] <= 3 * DAY_S)
    )
    if len(at := np.flatnonzero(alone)):
        around = sliding_window_view(np.pad(np.abs(steps), 12, "reflect"), 25)[at + 1]
        spike[at + 1] = height[at] > 8 * np.median(around, axis=1)
    return spike


def stuck(times_s: Floats, raw: Floats, values: Floats, quantity: str, setting: str) -> Bools:
    """Mark a raw value that stays the same for longer than the sensor's resolution explains."""
    flagged = np.zeros(len(raw), bool)
    first = np.flatnonzero(np.append(True, np.diff(raw) != 0))[: len(raw)]
    last = np.append(first[1:], len(raw))[: len(first)] - 1
    held_days = (times_s[last] - times_s[first]) / DAY_S
    for run in np.flatnonzero((held_days >= 1.5) & (last - first >= 3)):
        level = values[first[run]]
        saturated = quantity == "rh" and max(level, raw[first[run]]) >= 99
        freezing = quantity == "temperature" and setting == "ground" and -1 <= level <= 0.5
        idle = quantity == "snow_depth" or (quantity in ("precipitation", "solar_radiation") and level <= 0)
        nearby = np.abs(np.diff(values[first[max(run - 200, 0) : run + 200]]))
        if not (saturated or freezing or idle) and held_days[run] >= _days_allowed(nearby, quantity, setting):
            flagged[first[run] : last[run] + 1] = True
    return flagged


def _days_allowed(changes: Floats, quantity: str, setting: str) -> float:
    drying = quantity == "rh" and setting == "concrete"
    if len(changes) < 2:  # nothing shows that the sensor has ever worked
        return 3.0 if drying else np.inf
    resolution = changes.min()
    if resolution < 0.04:
        return 7.0 if setting == "ground" else 1.5
    if resolution < 0.4:
        return 30.0 if setting == "ground" else 5.0 if drying else 10.0
    return 30.0 if drying else np.inf


def impossible_jump(times_s: Floats, temperature: Floats) -> Bools:
    """Mark the reading at which a slab's temperature jumps."""
    jumped = np.abs(np.diff(temperature)) > STEP_K * np.maximum(np.diff(times_s) / HOUR_S, 1)
    return np.append(False, jumped)[: len(temperature)]


def condensation(raw: Floats, rh: Floats, setting: str) -> Bools:
    """Mark a wet sensor. Saturation is normal in the ground, outdoors and in a crawl space."""
    at_ceiling = (raw >= SATURATED_RH) & (raw <= 105) & (rh >= 90)
    return ((rh >= SATURATED_RH) | at_ceiling) & (setting in ("concrete", "structure", "indoor"))
