"""Tell what a label, such as a column's header or a sensor's name, says is measured."""

import re
from collections.abc import Sequence

from slabwatch.text.units import VOLTAGES

_BY_UNIT = {**dict.fromkeys(["°C", "°F", "K"], "temperature"), **dict.fromkeys(VOLTAGES, "voltage")}
_TEMPERATURE_WORD = r"temp[a-z]*|lämpö(?!virt)[a-z]*|lampo(?!virt)[a-z]*|(?<![a-zäöå])t(?![a-zäöå\d])"
# These are also names of places, as in "T1_RH", so they give way to a word for humidity.
_TEMPERATURE_SIGN = r"celsius|fahrenheit|(?<![a-zäöå])(?:t|tc|ta|t2m|tair)(?![a-zäöå])"
TEMPERATURE = f"{_TEMPERATURE_WORD}|{_TEMPERATURE_SIGN}"
HUMIDITY = r"(?:humid|kosteus|fukt|feucht)[a-z]*|(?<![a-zäöå])(?:rh|rf|hum|hrel|relhum|rhum)(?![a-zäöå])"
_RADIATION = r"radiat|irradian|solar|säteily|strålning|strahlung|(?<![a-z])(rad|sun|ghi)(?![a-z])"
_NOT_GLOBAL = r"direct|diffus|tilt|normal|reflect|terrestrial|clear.?sky|long.?wave|haja|suora|"
_NOT_GLOBAL += r"(?<![a-z])(net|uv|poa|dni|dhi|gti|angle|elevation|azimuth)(?![a-z])"
_NEITHER = {
    "dew_point": r"dew|dwpt|kaste|dagg|taupunkt|frost ?point|(?<![a-z])(td|dpt?)(?![a-z])",
    "wet_bulb": r"wet.?bulb",
    "vapour_content": r"absolu|specific hum|mixing",
    "other": r"batt|alarm|threshold|cloud|pilv|signal|valve|heat.?index|feels.?like|apparent|"
    r"wind.?chill|(?<![a-z])(std|sd|delta)(?![a-z])|"
    r"[ _.](source|status|flag|quality|qc)$|"
    r"water.?equiv|vesiarvo|vatteninnehåll|(?<![a-z])swe(?![a-z])|snow.?(density|cover|melt|albedo)|"
    r"(precip|rain).*(probab|duration|hours)|"
    rf"({_NOT_GLOBAL}).*({_RADIATION})|({_RADIATION}).*({_NOT_GLOBAL})",
}
_FURTHER = {
    "heat_flux": r"heat.?fl(ux|ow)|lämpövirt|värmeflöde|wärmestrom|(?<![a-z])(hfp|shf)(?![a-z])",
    "precipitation": r"precip|prcp|nederbörd|niederschlag|sademäärä|(?<![a-z])(rain(fall)?|sade)(?![a-z])",
    "solar_radiation": r"solar|irradian|(global|shortwave)\D*(rad|str)|kokonaissäteily|"
    r"(?<![a-z])(sun|ghi)(?![a-z])",
    "snow_depth": r"lumensyvyys|snödjup|schneehöhe|snow(?!fall)",
}
_EITHER = f"(?:{_TEMPERATURE_WORD}|{HUMIDITY}|°[cf]|%\\s?rh)"
_JOINT = r"[\W_]*(?:(?:and|ja|och|und)[\W_]+)?"
# These name the kind of instrument, as in "Duo °C/%RH" or "temperature_sensor", and not what a column holds.
BOTH = re.compile(
    rf"(?:{_TEMPERATURE_WORD}|°[cf](?= ?[/&+])){_JOINT}(?:{HUMIDITY})|"
    rf"(?:{HUMIDITY})(?:{_JOINT}(?:{_TEMPERATURE_WORD})| ?[/&+] ?°[cf])",
    re.IGNORECASE,
)
_INSTRUMENT = re.compile(rf"{_EITHER}[\W_]*(?:sensor|probe|logger|anturi|givare)")


def quantity_of(labels: Sequence[str], unit: str) -> str:
    """Return the quantity of a column, or "other".

    Args:
        labels: Its name, and then anything else that describes it. A label that names both temperature
            and humidity decides nothing, and neither do further labels that disagree.
        unit: Its unit in the usual spelling, or an empty string.
    """
    labels = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower() for label in labels]
    words = " ".join(labels)
    for quantity, pattern in _NEITHER.items():
        if re.search(pattern, words):
            return quantity
    if unit in _BY_UNIT:
        return _BY_UNIT[unit]
    first, *further = map(_named, labels)
    named = first or set().union(*further)
    if unit == "%":
        is_bare = re.fullmatch(r"(?:(?:no|ch|channel|column|value)\b|ch(?=\d)|[\W\d])*", words)
        return "rh" if is_bare or (re.search(HUMIDITY, words) and named != {"temperature"}) else "other"
    if named == {"rh"} and unit in ("", "1"):
        return "rh"
    if named == {"temperature"} and unit in ("", "1", "deg", "°"):
        return "temperature"
    found = [quantity for quantity, pattern in _FURTHER.items() if re.search(pattern, words)]
    return found[0] if len(found) == 1 and not named else "other"


def names_both(label: str) -> bool:
    return all(re.search(words, label, re.IGNORECASE) for words in (_TEMPERATURE_WORD, HUMIDITY))


def _named(label: str) -> set[str]:
    """Return the one of temperature and RH that a label names, or neither."""
    label = BOTH.sub(" ", label, count=1)
    for text in (label, _INSTRUMENT.sub(" ", label)):
        if not re.search(HUMIDITY, text):
            return {"temperature"} if re.search(TEMPERATURE, text) else set()
        if not re.search(_TEMPERATURE_WORD, text):
            return {"rh"}
    return set()
