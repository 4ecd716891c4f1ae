"""Read units as loggers write them, and convert values to the units of the results."""

import re

from slabwatch.arrays import Floats

_SPELLINGS = {
    "°C": r"°c|c|deg_?c|cel|celsius|celcius|grad ?c",
    "°F": r"°f|f|deg_?f|fahrenheit",
    "K": r"°?k|kelvin",
    "%": r"% ?(r\.?[hf]\.?)?|r[hf] ?%|rh ?\(%\)|rh|percent|pct|procent|prosenttia?",
    "1": r"-|fraction|0-1",
    "mV": r"mv(dc)?|millivolts?",
    "V": r"v(dc)?|volts?",
    "µV": r"[µμu]v",
    "W/m²": r"w ?[/_] ?m(\^|\*\*)?[2²]|w[ ·]?m(\^?-2|⁻²)",
    "kW/m²": r"kw ?[/_] ?m\^?[2²]",
    "mm": r"mm|millimet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "m": r"m|met(er|re)s?",
    "inch": r"inch(es)?",
}
_OTHER_UNIT = (
    r"[hkm]?pa|m?bar|[mck]?m(/[sh])?|m?[wa](/c?m[2²])?h?|lxh?|deg(rees)?|°|ppm|g/(m[3³]|kg)|ohm|[kt]?wh|m?s|"
    r"([km]?j|k?wh)/c?m[2²]"
)
# A file's values in these units are converted as it is read: (to which unit, zero, size of one of those).
CONVERTED = {"°F": ("°C", 32.0, 1.8), "K": ("°C", 273.15, 1.0), "1": ("%", 0.0, 0.01)}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4}
_WATTS = {"": 1.0, "W/m²": 1.0, "kW/m²": 1000.0}
# The other quantities stay as they were written, and a point's values are multiplied by these.
FACTORS = {
    "heat_flux": _WATTS,
    "solar_radiation": _WATTS,
    "precipitation": {"": 1.0, **_MILLIMETRES},
    "snow_depth": _MILLIMETRES,  # mm, cm and m are all usual, so it must have a unit
}
VOLTAGES = ("V", "mV", "µV")


def known_unit(text: str) -> str:
    """Return the usual spelling of a unit, or an empty string if `text` is none."""
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip()).strip()
    for unit, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, text, re.IGNORECASE):
            return unit
    return text if re.fullmatch(_OTHER_UNIT, text, re.IGNORECASE) else ""


def row_unit(text: str) -> str:
    """Return the unit that stands in a row. There "%RH" may be all that says what is measured."""
    unit = known_unit(text)
    return "%RH" if unit == "%" and re.search(r"(?i)r\.?[hf]", text) else unit


def usual_unit(unit: str) -> str:
    return CONVERTED[unit][0] if unit in CONVERTED else unit.removesuffix("RH")


def converted(values: Floats, unit: str) -> Floats:
    """Return values of a unit in `CONVERTED` in °C or %."""
    _, zero, size = CONVERTED[unit]
    return (values - zero) / size if size >= 1 else values * round(1 / size)


def as_written(values: Floats, unit: str) -> Floats:
    """Undo `converted`."""
    _, zero, size = CONVERTED[unit]
    return values * size + zero
