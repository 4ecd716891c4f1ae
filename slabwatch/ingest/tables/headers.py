"""Read a column's name, quantity and unit from its header cells."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import Floats, Times
from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_HEADER_CHARACTERS
from slabwatch.ingest.tables.quantities import BOTH, HUMIDITY, TEMPERATURE, quantity_of
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.text.units import CONVERTED, FACTORS, converted, known_unit

# The header of a long table's numbers, where each row says what it measures.
VALUE_HEADER = re.compile(
    r"(.+\.)?_?((raw|num(eric)?|sensor|measure(d|ment)|last)[ _]?)?"
    r"(value|val|v|state|reading|result|measurement|data|mean|arvo|mittaus(arvo)?|(mät)?värde|(mess)?wert)"
    r"([ _]?(num|double|float))?",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"\(?\b(LGR|SEN) S/N:.*|,? +#\d{6,}$", re.IGNORECASE)
_PARTS = r"0[.,]0?1|1/100?|tenths(?: of)?|hundredths(?: of)?"  # of a unit
_IN_PARTS = re.compile(rf"(?<![\d.,])({_PARTS}) ?(?=°|deg|%|[CF]\b)", re.IGNORECASE)
_STATED_UNIT = re.compile(
    rf"[(\[](?:in )?(?:({_PARTS}) ?)?(?:(?:degrees?|graden) )?([^\s()\[\]\d][^\s()\[\]]*)[)\]]", re.IGNORECASE
)
_NO_READING = re.compile(r"precip|rain|duration|occurrence", re.IGNORECASE)
_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")


@dataclass(frozen=True)
class Heading:
    name: str
    header: str
    quantity: str
    unit: str  # as in the file; empty if it gives none
    per_unit: int = 1  # 10 where its numbers are tenths of that

    @property
    def is_value(self) -> bool:
        """Tell whether it leaves it to each row to say what is measured."""
        return self.quantity == "other" and bool(VALUE_HEADER.fullmatch(self.name))


def read_headings(columns: list[list[str]]) -> list[Heading]:
    """Return a heading for each column, from its cells in the header rows."""
    # In "T_A" to "T_F" the letters name places, not units.
    letters_are_units = not any(re.search(r"[ _][ABDE]$", cells[0]) for cells in columns)
    headings = [_heading(cells, letters_are_units) for cells in columns]
    counts = Counter(heading.name.casefold() for heading in headings)
    for index, heading in enumerate(headings):
        # Alone an H may be a height or a flux, but beside its T it is the humidity.
        if (
            re.fullmatch(r"(?i)h(\d*|[ _]\w+)", heading.name)
            and counts[f"t{heading.name[1:].casefold()}"]
            and heading.unit in ("", "%")
        ):
            headings[index] = replace(heading, quantity="rh")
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
    if len(longest := max(cells, key=len)) > MAX_HEADER_CHARACTERS:
        raise UnreadableError(
            f'the header "{longest[:30]}…" is over {MAX_HEADER_CHARACTERS} characters long. Shorten it.'
        )
    per_unit = next((_per_unit(found[1]) for found in map(_IN_PARTS.search, cells) if found), 1)
    header, below = cells[0], [_IN_PARTS.sub("", cell) for cell in cells[1:] if cell]
    name, unit = _split_unit(_IN_PARTS.sub("", _SERIAL.sub("", header)).strip(), letters_are_units)
    if label := re.search(r"LBL: ([^,)]+)", header):
        name = f"{name} {label[1]}"
    unit = next(filter(None, map(known_unit, below)), unit)
    words = [cell for cell in below if not known_unit(cell)]
    if words and not re.search(r"[^\W\d]", name):
        name, described_unit = _split_unit(words[-1], letters_are_units)
        unit = unit or described_unit
    # The end of a path in JSON says more than its start, as in "humidity_probe.temperature".
    leaf = re.sub(r"^\w[\w.]*\.(?=[^\W\d]{3})", "", name)
    quantity = quantity_of([leaf, name, *words], unit)
    if quantity == "other" and unit == "%" and re.search(HUMIDITY, " ".join(cells), re.IGNORECASE):
        quantity = quantity_of([name, "RH"], unit)
    if quantity in FACTORS and not unit:
        suffix = re.search(r"[ _(\[]([cm]?m|in|k?w[_/]m2)[)\]]?$", name, re.IGNORECASE)
        unit = (known_unit(suffix[1]) or "inch") if suffix else ""
    return Heading(name or header, header, quantity, unit, per_unit)


def _per_unit(parts: str) -> int:
    return 100 if re.search("(?i)01|100|hundred", parts) else 10


def by_legend(heading: Heading, legend: str) -> Heading:
    """Return a heading as a line above the table explains it. One that tells nothing changes nothing."""
    stated = _STATED_UNIT.search(legend)
    unit = known_unit(stated[2].lower().replace("percents", "%").replace("procenten", "%")) if stated else ""
    quantity = quantity_of([re.sub(r"\(.*?\)", " ", legend)], unit)
    if quantity == "other" and not (unit or (stated and stated[1]) or _NO_READING.search(legend)):
        return heading
    if quantity in FACTORS and (not unit or unit not in FACTORS[quantity]):  # such as a duration of rain
        quantity = "other"
    return replace(
        heading,
        quantity=quantity,
        unit=unit or heading.unit,
        per_unit=_per_unit(stated[1]) if stated and stated[1] else heading.per_unit,
    )


def _split_unit(text: str, letters_are_units: bool) -> tuple[str, str]:
    for pair in reversed(list(_BRACKETED.finditer(text))):
        if unit := known_unit(pair[1] or pair[2] or ""):
            return " ".join((text[: pair.start()] + " " + text[pair.end() :]).split()).strip(" ,"), unit
    if (both := BOTH.search(text)) and both.end() == len(text):
        return text, ""
    if match := re.fullmatch(
        r"(.*?)[ ,/_]*(°[CF]|% ?(?:r[hf])?|(?<=[ ,_/])(?:m?V|deg_?[CF]|celsius|fahrenheit|kelvin))",
        text,
        re.IGNORECASE,
    ):
        return match[1], known_unit(match[2].replace("_", ""))
    match = re.fullmatch(r"(.+?)[ ,/_]+([CFK])", text, re.IGNORECASE)
    if match and letters_are_units and re.search(TEMPERATURE, match[1], re.IGNORECASE):
        return text, known_unit(match[2])
    if (
        match := re.search(r"(?i)temp(?:erature)?(?:_|in)?([CF])(?![a-z])", text)
        if letters_are_units
        else None
    ):
        return text, known_unit(match[1])
    return text, known_unit(text) if text.lower() in ("celsius", "fahrenheit", "kelvin") else ""


def make_channel(heading: Heading, times: Times, values: Floats, logger_file: LoggerFile) -> Channel:
    """Return a channel, in °C or % if it is a temperature or a humidity.

    Note in `logger_file` what was done.
    """
    written, quantity, key = heading.unit, heading.quantity, f"unit of {heading.name}"
    values = values if heading.per_unit == 1 else values / heading.per_unit
    highest = np.fmax.reduce(values, initial=-np.inf)
    # A spreadsheet holds a cell that shows 81 % as 0.81. A dash under a header may also mean nothing.
    if quantity == "rh" and (written == "1" or logger_file.format == "workbook"):
        written = "1" if 0 < highest <= 1.05 else "%" * (written == "%")
    elif (quantity == "rh" and written in CONVERTED) or (
        quantity == "temperature" and written not in ("°C", "°F") and not (written == "K" and highest > 150)
    ):  # the user has overridden the label
        written = ""
    unit = {"temperature": "°C", "rh": "%"}.get(quantity, written)
    if written == "°F" or (written == "K" and highest > 150) or (written == "1" and quantity == "rh"):
        values, unit = converted(values, written), "%" if written == "1" else "°C"
        logger_file.recognised[key] = f"{'a fraction' if written == '1' else written}, converted to {unit}"
    elif unit and not written:
        logger_file.assumed[key] = unit
    if heading.per_unit != 1:
        logger_file.recognised[key] = f"{1 / heading.per_unit:g} {written or unit}"
    if quantity in ("precipitation", "snow_depth") and logger_file.format.startswith(("FMI", "KNMI")):
        values = np.where(values == -1 / heading.per_unit, 0, values)  # their mark for none, or next to none
    return Channel(heading.name, heading.header, quantity, unit, times, values, unit_in_file=written)
