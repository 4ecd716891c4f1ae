"""Read a column's name, quantity and unit from its header cells."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import Floats, Times
from slabwatch.store.logger_file import Channel, LoggerFile

_UNITS = {
    "°C": r"°c|c|degc|celsius|celcius|grad ?c",
    "°F": r"°f|f|degf|fahrenheit",
    "K": r"°?k|kelvin",
    "%": r"% ?(r\.?[hf]\.?)?|r[hf] ?%|rh ?\(%\)|rh|percent|pct|procent|prosenttia?",
    "1": r"-|fraction|0-1",
    "mV": r"mv(dc)?|millivolts?",
    "V": r"v(dc)?|volts?",
    "µV": r"[µμu]v",
}
_OTHER_UNIT = (
    r"[hkm]?pa|m?bar|[mck]?m(/[sh])?|m?[wa](/c?m[2²])?h?|lxh?|deg(rees)?|°|ppm|g/(m[3³]|kg)|ohm|[kt]?wh|m?s"
)
_BY_UNIT = {
    "°C": "temperature",
    "°F": "temperature",
    "K": "temperature",
    "mV": "voltage",
    "V": "voltage",
    "µV": "voltage",
}
_TEMPERATURE = r"temp|lämpö|lampo|celsius|fahrenheit|(?<![a-zäöå])(t|tc|ta|t2m|tair)(?![a-zäöå])"
_HUMIDITY = r"humid|kosteus|fukt|feucht|(?<![a-zäöå])(rh|rf|hum|hrel|relhum)(?![a-zäöå])"
_NEITHER = {
    "dew_point": r"dew|kaste|dagg|taupunkt|frost ?point|(?<![a-z])(td|dp)(?![a-z])",
    "wet_bulb": r"wet.?bulb",
    "vapour_content": r"absolu|specific hum|mixing",
    "other": r"batt|alarm|threshold|cloud|pilv|signal|valve|(?<![a-z])(std|sd|delta)(?![a-z])",
}
_SERIAL = re.compile(r"\(?\b(LGR|SEN) S/N:.*|,? +#\d{6,}$", re.IGNORECASE)
_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")


@dataclass(frozen=True)
class Heading:
    name: str
    header: str
    quantity: str
    unit: str  # as in the file; empty if it gives none


def known_unit(text: str) -> str:
    """Return the usual spelling of a unit, or an empty string if `text` is none."""
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip()).strip()
    for unit, spellings in _UNITS.items():
        if re.fullmatch(spellings, text, re.IGNORECASE):
            return unit
    return text if re.fullmatch(_OTHER_UNIT, text, re.IGNORECASE) else ""


def read_headings(columns: list[list[str]]) -> list[Heading]:
    """Return a heading for each column, from its cells in the header rows."""
    # In "T_A" to "T_F" the letters name places, not units.
    letters_are_units = not any(re.search(r"[ _][ABDE]$", cells[0]) for cells in columns)
    headings = [_heading(cells, letters_are_units) for cells in columns]
    counts = Counter(heading.name.casefold() for heading in headings)
    seen: Counter[str] = Counter()
    for index, heading in enumerate(headings):
        name = heading.name
        if counts[name.casefold()] > 1 and not columns[index][0].isdigit():
            name = heading.header
        seen[name.casefold()] += 1
        repeat = seen[name.casefold()]
        headings[index] = replace(heading, name=name if repeat == 1 else f"{name} ({repeat})")
        if repeat > 1 and name == heading.header:
            headings[index] = replace(headings[index], header=headings[index].name)
    return headings


def _heading(cells: list[str], letters_are_units: bool) -> Heading:
    header, below = cells[0], [cell for cell in cells[1:] if cell]
    name, unit = _split_unit(_SERIAL.sub("", header).strip(), letters_are_units)
    if label := re.search(r"LBL: ([^,)]+)", header):
        name = f"{name} {label[1]}"
    unit = next(filter(None, map(known_unit, below)), unit)
    words = [cell for cell in below if not known_unit(cell)]
    if words and not re.search(r"[^\W\d]", name):
        name, described_unit = _split_unit(words[-1], letters_are_units)
        unit = unit or described_unit
    quantity = _quantity(" ".join([name, *words]), unit)
    if quantity == "other" and unit == "%" and re.search(_HUMIDITY, " ".join(cells), re.IGNORECASE):
        quantity = "other" if re.search(_NEITHER["other"], name, re.IGNORECASE) else "rh"
    return Heading(name or header, header, quantity, unit)


def _split_unit(text: str, letters_are_units: bool) -> tuple[str, str]:
    for pair in reversed(list(_BRACKETED.finditer(text))):
        if unit := known_unit(pair[1] or pair[2] or ""):
            return " ".join((text[: pair.start()] + " " + text[pair.end() :]).split()).strip(" ,"), unit
    if match := re.fullmatch(
        r"(.*?)[ ,/_]*(°[CF]|% ?(?:r[hf])?|(?<=[ ,_/])(?:m?V|deg_?[CF]|celsius|fahrenheit|kelvin))",
        text,
        re.IGNORECASE,
    ):
        return match[1], known_unit(match[2].replace("_", ""))
    match = re.fullmatch(r"(.+?)[ ,/_]+([CFK])", text, re.IGNORECASE)
    if match and letters_are_units and re.search(_TEMPERATURE, match[1], re.IGNORECASE):
        return text, known_unit(match[2])
    return text, known_unit(text) if text.lower() in ("celsius", "fahrenheit", "kelvin") else ""


def _quantity(words: str, unit: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", words).lower()
    for quantity, pattern in _NEITHER.items():
        if re.search(pattern, words):
            return quantity
    if unit in _BY_UNIT:
        return _BY_UNIT[unit]
    if unit in ("", "%", "1") and re.search(_HUMIDITY, words):
        return "rh"
    if unit == "%" and re.fullmatch(r"(?:(?:no|ch|channel|value)\b|ch(?=\d)|[\W\d])*", words):
        return "rh"
    return "temperature" if unit in ("", "deg", "°") and re.search(_TEMPERATURE, words) else "other"


def make_channel(heading: Heading, times: Times, values: Floats, logger_file: LoggerFile) -> Channel:
    """Return a channel, in °C or % if it is a temperature or a humidity.

    Note in `logger_file` what was done.
    """
    unit, name = heading.unit, heading.name
    highest = np.fmax.reduce(values, initial=-np.inf)
    if unit == "°F":
        values, unit = (values - 32) / 1.8, "°C"
        logger_file.recognised[f"unit of {name}"] = "°F, converted to °C"
    elif unit == "K" and highest > 150:
        values, unit = values - 273.15, "°C"
        logger_file.recognised[f"unit of {name}"] = "K, converted to °C"
    elif heading.quantity == "temperature" and unit != "°C":
        unit = logger_file.assumed[f"unit of {name}"] = "°C"
    elif heading.quantity == "rh":
        # A spreadsheet holds a cell that shows 81 % as 0.81.
        if 0 < highest <= 1.05 and (unit == "1" or logger_file.format == "workbook"):
            values = values * 100
            logger_file.recognised[f"unit of {name}"] = "a fraction, converted to %"
        elif 0 < highest <= 1.05:
            logger_file.warnings.append(
                f'"{name}" never exceeds 1 %. If it is a fraction, calibrate it with gain = 100.'
            )
        elif not unit:
            logger_file.assumed[f"unit of {name}"] = "%"
        unit = "%"
    return Channel(name, heading.header, heading.quantity, unit, times, values)
