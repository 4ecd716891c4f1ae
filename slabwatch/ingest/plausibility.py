"""Ask whether a channel's readings in one file can be true. If not, say why, and what overrides the doubt."""

import json
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Floats, Times
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.interleaving import alternates
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.text.units import FACTORS, VOLTAGES

REFUSED = "refused"
WARMEST_C = 50.0  # of air, ground or a slab for long; also 10 °C in °F
POSSIBLE = {"temperature": (-90.0, 150.0), "rh": (5.0, 112.0)}  # °C and %, as a whole file's usual value
JUMPS = {"temperature": 2.0, "rh": 5.0}  # K and points
# A logger that is read twice a day steps between day and night.
LONGEST_JUMP = np.timedelta64(3, "h")
_HOT = re.compile(
    r"water|pipe|supply|return|flow|boiler|oven|sauna|cpu|vesi|meno|paluu|vatten", re.IGNORECASE
)
_AIR = re.compile(r"room|air|ambient|indoor|outdoor|huone|ilma|sisä|ulko|luft|rum|raum", re.IGNORECASE)
_MAY_LIE_AHEAD = ("TMY3", "FMI test year", "EPW", "WUFI WAC", "Open-Meteo")


def suspects(quantity: str, unit: str, values: Floats) -> Bools:
    """Mark the values that could raise a doubt, so that files without any need no closer look."""
    if quantity in FACTORS:
        return np.full(len(values), unit not in FACTORS[quantity])
    jumps = np.zeros(len(values), bool)
    jumps[1:] = abs(np.diff(values)) > JUMPS[quantity]
    low, high = POSSIBLE[quantity]
    return jumps | (values < low) | (values > (high if quantity == "rh" else WARMEST_C))


def unit_doubt(name: str, quantity: str, unit: str, values: Floats, setting: str) -> str | None:
    """Return why values cannot be in the unit that they were taken in, and the cure.

    Args:
        name: The column's name.
        quantity: What it is taken as.
        unit: The unit that the file gave, or an empty string.
        values: Its values in one file, converted as far as that unit tells.
        setting: What surrounds the sensor, as `Site.setting` has it.
    """
    # A dead sensor repeats one code, which should not outvote its readings.
    values = values[np.diff(values, prepend=np.inf) != 0]
    if unit in VOLTAGES or not len(values):
        return None
    if quantity in FACTORS and unit not in FACTORS[quantity]:
        cause = f"is in {unit}, which is no unit of {quantity}" if unit else "has no unit"
        return _with_units(name, cause, *filter(None, FACTORS[quantity]))
    if quantity == "rh" and values.max() <= 1.05 and np.median(values) > 0.05:
        return _with_units(name, "never exceeds 1, so it looks like a fraction", "fraction", "%")
    # An unplaced sensor that says °C may be in the heating's water, and a slab is hot while it sets.
    if quantity == "temperature" and not (unit and setting == "unplaced"):
        level = np.quantile(values, 0.5 if unit or setting == "concrete" else 0.9)
        if WARMEST_C < level < 125 or 230 < level < 330:
            other = "°F" if level < 125 else "K"
            return _with_units(name, f"would be about {level:.0f} °C, so it looks like {other}", other, "°C")
    # With no unit to vouch for it, a temperature that no °F explains is one in tenths.
    highest = WARMEST_C if quantity == "temperature" and not unit else None
    return _impossible(name, quantity, values, highest) if len(values) > 2 else None


def _impossible(name: str, quantity: str, values: Floats, highest: float | None = None) -> str | None:
    """Return the cause and the cure if values are no temperature or RH in any unit that we know."""
    low, high = POSSIBLE.get(quantity, (-np.inf, np.inf))
    if not len(values) or low <= (level := np.median(values)) <= (highest or high):
        return None
    key, what = json.dumps(name, ensure_ascii=False), "°C" if quantity == "temperature" else "% RH"
    return (
        f"{key} would be about {level:.0f} {what}, which it cannot be. If it is in tenths or in raw counts, "
        "give its point a calibration, such as gain = 0.1. If it measures something else, give no point that "
        "column."
    )


def _with_units(name: str, cause: str, *units: str) -> str:
    key, choices = json.dumps(name, ensure_ascii=False), " or ".join(f'"{unit}"' for unit in units)
    return f"{key} {cause}. Set unit.{key} = {choices} for its source, or give --unit."


def level_doubt(name: str, quantity: str, times: Times, values: Floats) -> str | None:
    """Return the cause and the cure if a series is two that take turns."""
    if quantity not in JUMPS:
        return None
    real = (values > (1 if quantity == "rh" else -60)) & (values < 125)
    times, values = times[real], values[real]
    steps = np.diff(values)
    jumps = (abs(steps) > JUMPS[quantity]) & (np.diff(times) <= LONGEST_JUMP)
    if jumps.sum() < max(len(steps) / 4, 6):
        return None
    is_high = pd.Series(np.where(jumps, steps > 0, np.nan)).ffill().fillna(0).to_numpy(np.int64)
    if not alternates(values[1:], is_high):
        return None
    low, high = (np.median(values[1:][is_high == side]) for side in (0, 1))
    return (
        f'"{name}" jumps between two levels, near {low:.0f} and {high:.0f}, as if two sensors or quantities '
        "shared it. Export it with a column that names each. If it is right, give its point a calibration, "
        "such as offset = 0."
    )


def refuse_implausible(logger_file: LoggerFile, options: ReadOptions) -> LoggerFile:
    """Return a file for showing by itself. A channel that cannot be true has the quantity "refused"."""
    channels, warnings = [], list(logger_file.warnings)
    is_logged = logger_file.format not in _MAY_LIE_AHEAD
    tomorrow = np.datetime64("now", "s") + np.timedelta64(1, "D")
    counts = Counter((one.quantity, one.device) for one in logger_file.channels)
    for channel in logger_file.channels:
        # Among more temperatures than humidities, any one may be a thermocouple in hot concrete.
        has_rh = counts["rh", channel.device] >= counts["temperature", channel.device]
        if doubt := _doubt(channel, options, has_rh):
            warnings.append(f"Refused: {doubt}")
        elif count := _count_impossible(channel):
            warnings.append(f'"{channel.name}" has impossible values, which a run flags: {count}.')
        ahead = channel.times[(channel.times > tomorrow) & is_logged]
        if len(ahead):
            warnings.append(
                f"It has dates in the future, from {ahead[0].astype('datetime64[D]')}. If they were misread, "
                "set date_order or time_column. If the logger's clock was wrong, add clock_corrections."
            )
        is_refused = doubt or 0 < len(ahead) == len(channel.times)
        channels.append(replace(channel, quantity=REFUSED, unit="") if is_refused else channel)
    if not logger_file.has_quantities and logger_file.channels:
        key = json.dumps(logger_file.channels[0].name, ensure_ascii=False)
        warnings.append(
            "No column says what it measures. Name the columns in their points, or set a quantity for the "
            f'source, such as quantity.{key} = "temperature", or give --quantity.'
        )
    return replace(logger_file, channels=channels, warnings=list(dict.fromkeys(warnings)))


def _count_impossible(channel: Channel) -> int:
    if channel.quantity not in POSSIBLE or channel.unit_in_file in VOLTAGES:
        return 0
    low, high = POSSIBLE[channel.quantity]
    return int(np.count_nonzero((channel.values < min(low, 0)) | (channel.values > high)))


def _doubt(channel: Channel, options: ReadOptions, has_rh: bool) -> str | None:
    name, quantity, known = channel.name, channel.quantity, ~np.isnan(channel.values)
    if quantity not in JUMPS:
        return None
    values = channel.values if known.all() else channel.values[known]
    if not suspects(quantity, channel.unit_in_file, values).any():
        return None
    times = channel.times[known]
    doubt = level_doubt(name, quantity, times, values)
    if not (doubt or options.unit_of(channel)):
        # With no point for it, only its name or an RH beside it can tell that a sensor is in the air.
        is_in_air = (has_rh or _AIR.search(name)) and not _HOT.search(name)
        doubt = unit_doubt(
            name, quantity, channel.unit_in_file, values, "indoor" if is_in_air else "unplaced"
        )
    return doubt or (None if channel.unit_in_file in VOLTAGES else _impossible(name, quantity, values))
