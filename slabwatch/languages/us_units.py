"""American English is the English texts in inches, feet and °F. The store and the exports stay in SI."""

import re
from typing import NamedTuple

US = "en-US"


class Conversion(NamedTuple):
    unit: str
    factor: float
    decimals: int
    offset: float = 0.0

    def of(self, si: float) -> float:
        return round(si * self.factor + self.offset, self.decimals)

    def to_si(self, value: float) -> float:
        return round((value - self.offset) / self.factor, 2)


CONVERSIONS = {
    "mm": Conversion("in", 1 / 25.4, 2),
    "m²": Conversion("ft²", 1 / 0.3048**2, 0),
    "m": Conversion("ft", 1 / 0.3048, 1),
    "°C": Conversion("°F", 1.8, 1, 32),
    "K": Conversion("°F", 1.8, 1),
    "degrees": Conversion("°F", 1.8, 1),
}
_UNIT = rf"({'|'.join(CONVERSIONS)})(?![\w²])"


def in_us_units(english: str) -> str:
    """Return a text in US units. A blank that must be converted gets its SI unit as its format."""
    text = re.sub(
        rf"\{{(\w+)[^}}]*\}} {_UNIT}", lambda m: f"{{{m[1]}:{m[2]}}} {CONVERSIONS[m[2]].unit}", english
    )
    text = re.sub(
        rf"\b(\d+) {_UNIT}", lambda m: f"{CONVERSIONS[m[2]].of(int(m[1])):g} {CONVERSIONS[m[2]].unit}", text
    )
    return re.sub(rf"(?:(?<=, )|(?<=\|)|^){_UNIT}(?=$|\|)", lambda m: CONVERSIONS[m[1]].unit, text)


def unit_of(label: str) -> str:
    """Return the SI unit that ends a field's label, if US units have another."""
    unit = label.rpartition(", ")[2]
    return unit if unit in CONVERSIONS else ""
