"""Read an amount as a person types it into a field, such as "4 cm" or 1 1/2", and convert it."""

import math
import re
import unicodedata
from typing import NamedTuple

from slabwatch.text.numbers import parse_number


class Unit(NamedTuple):
    """A unit that may be typed: amount in its kind's base unit = (typed − zero) × size.

    Attributes:
        kind: What it measures. Only units of one kind can be converted into each other.
        spellings: A pattern for how it is typed in lower case, in English, Finnish and Swedish.
        decimals: How many are kept of an amount that has been converted from it.
    """

    kind: str
    spellings: str
    size: float = 1.0
    zero: float = 0.0
    decimals: int = 6


_DEGREES = r"(?:[°º˚*]|deg(?:rees?)?|astetta|grader)"
_RH = r"r\.?[hf]\.?"
UNITS = {
    "mm": Unit("length", r"mm|millimet\w+|milliä?"),
    "cm": Unit("length", r"cm|centimet\w+|sentti\w*", size=10),
    "m": Unit("length", r"m|met(er|re)s?|metriä?", size=1000),
    "in": Unit("length", r"in|inch(es)?|[\"″”“]|''|tuumaa?|tum", size=25.4, decimals=2),
    "ft": Unit("length", r"ft|foot|feet|['′’]|jalkaa?|fot", size=304.8, decimals=2),
    "m²": Unit("area", r"m\^?[2²]|sq\.? ?m|kvm|neliö\w*|kvadratmeter"),
    "ft²": Unit("area", r"ft\^?[2²]|sq\.? ?f(ee)?t|sf", size=0.3048**2, decimals=2),
    "°C": Unit("temperature", rf"{_DEGREES}? ?c(elsius)?|c°|℃"),
    "°F": Unit("temperature", rf"{_DEGREES}? ?f(ahrenheit)?|f°|℉", size=1 / 1.8, zero=32, decimals=2),
    "K": Unit("temperature", r"k|kelvin", zero=273.15),
    "%": Unit("per cent", rf"% ?({_RH})?|{_RH}[ -]?%?|per ?cent|procent|prosenttia?"),
    "CM-%": Unit("CM test", r"cm[ -]?%?|% ?(cm)?|per ?cent|procent|prosenttia?"),
    "days": Unit("days", r"d|days?|pv|vrk|päivää?|vuorokautta|dag(ar)?|dygn"),
    "weeks": Unit("days", r"w|wks?|weeks?|vko?|viikkoa?|veck(a|or)", size=7),
    "months": Unit("months", r"mo|months?|kk|kuukau(si|tta)|mån|månad(er)?"),
    "years": Unit("months", r"y|yrs?|years?|vuo(si|tta)|år", size=12),
}
_FIGURE_AND_UNIT = re.compile(r"(?P<figure>.*[\d¼-¾⅐-⅞][.,]?) ?(?P<unit>\D*)")
_SQUARED = re.compile(r"(?<=[a-z])\^?2$")
_FRACTION = re.compile(r"(?:(?P<whole>\d+)[ -])?(?P<numerator>\d+)[/⁄](?P<denominator>2|4|8|16)")
_FRACTION_SIGN = re.compile(r"(?P<whole>\d*) ?(?P<sign>[¼-¾⅐-⅞])")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Amount(NamedTuple):
    """What was typed into a number's field.

    Attributes:
        figure: Its number.
        unit: What follows the number, in lower case. It may be empty, or no unit at all.
        is_fraction: Whether it was written as 1 1/2 is.
        may_be_thousands: Whether it was written as 1,200 is, which may be 1.2 or 1200.
    """

    figure: float
    unit: str
    is_fraction: bool
    may_be_thousands: bool


def parse_amount(text: str) -> Amount | None:
    """Return the amount in a text, or None if the text is not one number with or without words after it."""
    parts = _FIGURE_AND_UNIT.fullmatch(_SQUARED.sub("²", text.strip().lower()))
    if not parts:
        return None
    digits = parts["figure"]
    fraction = _parse_fraction(digits)
    figure = fraction if fraction is not None else parse_number(digits)
    if figure is None or not math.isfinite(figure):
        return None
    return Amount(
        figure=figure,
        unit=parts["unit"].removesuffix("."),
        is_fraction=fraction is not None,
        may_be_thousands=bool(_MAY_BE_THOUSANDS.fullmatch(digits)),
    )


def _parse_fraction(digits: str) -> float | None:
    """Return the value of a fraction as a ruler has it. 8/16 is none: it is more likely two depths."""
    signed = _FRACTION_SIGN.fullmatch(digits)
    if signed:
        return int(signed["whole"] or 0) + unicodedata.numeric(signed["sign"])
    written = _FRACTION.fullmatch(digits)
    if not written:
        return None
    numerator = int(written["numerator"])
    denominator = int(written["denominator"])
    if numerator >= denominator or numerator % 2 == 0:
        return None
    return int(written["whole"] or 0) + numerator / denominator


def unit_meant(typed: str, shown_unit: str) -> str | None:
    """Return the unit that a figure is in, or None if what follows it is no unit of its field's kind.

    Args:
        typed: What follows the figure.
        shown_unit: The one of `UNITS` that the field's label shows, or nothing for a plain number.
    """
    if not typed:
        return shown_unit
    if not shown_unit:
        return None
    kind = UNITS[shown_unit].kind
    if kind == "temperature" and re.fullmatch(_DEGREES, typed):
        return shown_unit
    for name, unit in UNITS.items():
        if unit.kind == kind and re.fullmatch(unit.spellings, typed):
            return name
    return None


def convert(figure: float, from_unit: str, to_unit: str) -> float:
    """Return a figure in another of `UNITS` of the same kind."""
    if from_unit == to_unit:
        return figure
    source = UNITS[from_unit]
    target = UNITS[to_unit]
    in_base_unit = (figure - source.zero) * source.size
    return round(in_base_unit / target.size + target.zero, source.decimals)
