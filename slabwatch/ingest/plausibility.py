"""Ask whether a channel's readings in one file can be true. If not, say why, and what overrides the doubt.

A header can be wrong: a room at 68 "°C" is in °F, and an RH that never passes 1 is a fraction. Two sensors
may also share a column. Guessing could make a wet slab look dry, so such a channel is refused until the user
settles it. All thresholds here are ours.
"""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Floats, Times
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.headers import HIGHEST_FRACTION
from slabwatch.ingest.tables.interleaving import alternates
from slabwatch.messages import Message
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.text.units import FACTORS, VOLTAGES


class _Bounds(NamedTuple):
    low: float
    high: float


REFUSED = "refused"  # stands in place of the quantity of a channel that cannot be true

# The median of a whole file, in °C and %. The bounds leave room for any weather, for heating water, and for
# a wet sensor that reads over 100 %.
_POSSIBLE = {"temperature": _Bounds(-90.0, 150.0), "rh": _Bounds(5.0, 112.0)}
_WARMEST_C = 50.0  # no air, ground or slab stays warmer for long; and 50 °F is a cool 10 °C
_LOOKS_LIKE_FAHRENHEIT = _Bounds(_WARMEST_C, 125.0)  # 10 to 52 °C
_LOOKS_LIKE_KELVIN = _Bounds(230.0, 330.0)  # -43 to 57 °C
_LOWEST_FRACTION = 0.05  # under this an RH is impossible even as a fraction
_MIN_VALUES_FOR_A_LEVEL = 3  # the median of fewer may be one bad reading

# A jump is a step, in K or in points of RH, that air and concrete seldom take between two readings.
_JUMP = {"temperature": 2.0, "rh": 5.0}
_LONGEST_JUMP = np.timedelta64(3, "h")  # a logger that is read twice a day steps between day and night
# Two sensors that take turns jump at a good share of their steps. A door that opens does not.
_MIN_JUMPING_SHARE = 0.25
_MIN_JUMPS = 6
# Outside these are the codes of a faulty sensor, such as 0 % or a DS18B20's -127 °C. They are no level.
_REAL_READINGS = {"temperature": _Bounds(-60.0, 125.0), "rh": _Bounds(1.0, 125.0)}

_HOT_PLACE = re.compile(
    r"water|pipe|supply|return|flow|boiler|oven|sauna|cpu|vesi|meno|paluu|vatten", re.IGNORECASE
)
_AIR = re.compile(r"room|air|ambient|indoor|outdoor|huone|ilma|sisä|ulko|luft|rum|raum", re.IGNORECASE)
# Typical years and forecasts rightly have dates in the future.
_MAY_LIE_AHEAD = ("TMY3", "FMI test year", "EPW", "WUFI WAC", "Open-Meteo")


def suspects(quantity: str, unit: str, values: Floats) -> Bools:
    """Mark the values that could raise a doubt, so that files without any need no closer look."""
    if quantity in FACTORS:
        return np.full(len(values), unit not in FACTORS[quantity])
    jumps = np.zeros(len(values), bool)
    jumps[1:] = abs(np.diff(values)) > _JUMP[quantity]
    low, high = _POSSIBLE[quantity]
    if quantity == "temperature":
        high = _WARMEST_C
    return jumps | (values < low) | (values > high)


def unit_doubt(name: str, quantity: str, unit: str, values: Floats, setting: str) -> str | None:
    """Return why values cannot be in the unit that they were taken in, with the cure, or else None.

    Args:
        name: The column's name.
        quantity: What the column is taken to measure.
        unit: The unit that the file gave, or an empty string.
        values: The column's values in one file, converted as far as that unit tells.
        setting: What surrounds the sensor, as `Site.setting` has it.
    """
    # A dead sensor repeats one code, which should not outvote its readings.
    is_new = np.diff(values, prepend=np.inf) != 0
    values = values[is_new]
    if unit in VOLTAGES or not len(values):
        return None
    if quantity in FACTORS and unit not in FACTORS[quantity]:
        return _foreign_unit(name, quantity, unit)
    if quantity == "rh" and values.max() <= HIGHEST_FRACTION and np.median(values) > _LOWEST_FRACTION:
        return Message("implausible/fraction", quoted=_quoted(name))
    if quantity == "temperature":
        doubt = _temperature_scale_doubt(name, unit, values, setting)
        if doubt:
            return doubt
    if len(values) < _MIN_VALUES_FOR_A_LEVEL:
        return None
    possible = _POSSIBLE.get(quantity, _Bounds(-np.inf, np.inf))
    if quantity == "temperature" and not unit:
        # With no unit to vouch for it, a high temperature that no °F explains is one in tenths.
        possible = possible._replace(high=_WARMEST_C)
    return _impossible_level(name, quantity, values, possible)


def _foreign_unit(name: str, quantity: str, unit: str) -> str:
    """Word the doubt about a heat flux, radiation, rain or snow whose unit cannot be converted."""
    choices = " or ".join(f'"{choice}"' for choice in FACTORS[quantity] if choice)
    if not unit:
        return Message("implausible/no_unit", quoted=_quoted(name), choices=choices)
    return Message(
        "implausible/wrong_unit", quoted=_quoted(name), unit=unit, quantity=quantity, choices=choices
    )


def _temperature_scale_doubt(name: str, unit: str, values: Floats, setting: str) -> str | None:
    """Return a doubt if temperatures that were taken as °C look like °F or K."""
    if unit and setting == "unplaced":
        return None  # the sensor may be in the heating's water
    quantile = 0.9  # weather in °F passes 50 only on its warmer days
    if unit or setting == "concrete":
        # A stated unit is trusted unless most values deny it, and a slab is hot for a while as it sets.
        quantile = 0.5
    level = np.quantile(values, quantile)
    if _LOOKS_LIKE_FAHRENHEIT.low < level < _LOOKS_LIKE_FAHRENHEIT.high:
        return Message("implausible/fahrenheit", quoted=_quoted(name), level=level)
    if _LOOKS_LIKE_KELVIN.low < level < _LOOKS_LIKE_KELVIN.high:
        return Message("implausible/kelvin", quoted=_quoted(name), level=level)
    return None


def _impossible_level(name: str, quantity: str, values: Floats, possible: _Bounds) -> str | None:
    """Return a doubt if the median is no temperature or RH in any known unit, as with raw counts."""
    if not len(values):
        return None
    level = np.median(values)
    if possible.low <= level <= possible.high:
        return None
    unit = "°C" if quantity == "temperature" else "% RH"
    return Message("implausible/impossible_level", quoted=_quoted(name), level=level, unit=unit)


def _quoted(name: str) -> str:
    """Return a column's name as a key of site.toml must spell it."""
    return json.dumps(name, ensure_ascii=False)


def level_doubt(name: str, quantity: str, times: Times, values: Floats) -> str | None:
    """Return the cause and the cure if a series is really two that take turns, or else None.

    A logger with two probes may write them in turn to one column, with nothing that tells them apart. Each
    reading is put on the high or the low side by the direction of the last jump. If either side by itself
    runs smoothly, they are two sensors.
    """
    if quantity not in _JUMP:
        return None
    real = _REAL_READINGS[quantity]
    is_real = (values > real.low) & (values < real.high)
    times = times[is_real]
    values = values[is_real]
    steps = np.diff(values)
    is_jump = (abs(steps) > _JUMP[quantity]) & (np.diff(times) <= _LONGEST_JUMP)
    if is_jump.sum() < max(_MIN_JUMPING_SHARE * len(steps), _MIN_JUMPS):
        return None
    jumped_up = pd.Series(np.where(is_jump, steps > 0, np.nan))
    sides = jumped_up.ffill().fillna(0).to_numpy(np.int64)  # 1 is high, and 0 is low
    after_steps = values[1:]
    if not alternates(after_steps, sides):
        return None
    low = np.median(after_steps[sides == 0])
    high = np.median(after_steps[sides == 1])
    return Message("implausible/two_levels", column=name, low=low, high=high)


def refuse_implausible(logger_file: LoggerFile, options: ReadOptions) -> LoggerFile:
    """Check a file that is shown by itself, with no site to say where its sensors are.

    Returns:
        A copy with further warnings, in which each channel that cannot be true has the quantity `REFUSED`.
    """
    channels = []
    warnings = list(logger_file.warnings)
    counts = Counter((channel.quantity, channel.device) for channel in logger_file.channels)
    for channel in logger_file.channels:
        # Among more temperatures than humidities, any one may be a thermocouple in hot concrete.
        is_beside_rh = counts["rh", channel.device] >= counts["temperature", channel.device]
        doubt = _channel_doubt(channel, options, is_beside_rh)
        if doubt:
            warnings.append(Message("implausible/refused", doubt=doubt))
        elif count := _count_impossible(channel):
            warnings.append(Message("implausible/some_values", column=channel.name, count=count))

        future_times = _future_times(channel, logger_file.format)
        if len(future_times):
            warnings.append(Message("implausible/future_dates", day=future_times[0].astype("datetime64[D]")))
        is_all_future = 0 < len(future_times) == len(channel.times)

        if doubt or is_all_future:
            channels.append(replace(channel, quantity=REFUSED, unit=""))
        else:
            channels.append(channel)
    if logger_file.channels and not logger_file.has_quantities:
        warnings.append(Message("implausible/no_quantities", quoted=_quoted(logger_file.channels[0].name)))
    return replace(logger_file, channels=channels, warnings=list(dict.fromkeys(warnings)))


def _future_times(channel: Channel, format_name: str) -> Times:
    """Return a logged channel's times that lie over a day ahead, which no wrong time zone explains."""
    if format_name in _MAY_LIE_AHEAD:
        return np.empty(0, "datetime64[s]")
    tomorrow = np.datetime64("now", "s") + np.timedelta64(1, "D")
    return channel.times[channel.times > tomorrow]


def _count_impossible(channel: Channel) -> int:
    """Count the single values that cannot be true."""
    if channel.quantity not in _POSSIBLE or channel.unit_in_file in VOLTAGES:
        return 0
    low, high = _POSSIBLE[channel.quantity]
    low = min(low, 0)  # one reading of RH may be lower than a whole file's median
    return int(np.count_nonzero((channel.values < low) | (channel.values > high)))


def _channel_doubt(channel: Channel, options: ReadOptions, is_beside_rh: bool) -> str | None:
    """Return why a channel of temperature or RH cannot be true, or None if it can."""
    if channel.quantity not in _POSSIBLE:
        return None
    has_value = ~np.isnan(channel.values)
    values = channel.values
    if not has_value.all():  # a long channel is copied only if it must be
        values = values[has_value]
    if not suspects(channel.quantity, channel.unit_in_file, values).any():
        return None

    doubt = level_doubt(channel.name, channel.quantity, channel.times[has_value], values)
    if doubt:
        return doubt
    if not options.unit_of(channel):
        setting = _likely_setting(channel.name, is_beside_rh)
        doubt = unit_doubt(channel.name, channel.quantity, channel.unit_in_file, values, setting)
        if doubt:
            return doubt
    if channel.unit_in_file in VOLTAGES:
        return None
    return _impossible_level(channel.name, channel.quantity, values, _POSSIBLE[channel.quantity])


def _likely_setting(name: str, is_beside_rh: bool) -> str:
    """Guess where a sensor is. Only its name, or an RH beside it, can tell that it is in the air."""
    if _HOT_PLACE.search(name):
        return "unplaced"
    if is_beside_rh or _AIR.search(name):
        return "indoor"
    return "unplaced"
