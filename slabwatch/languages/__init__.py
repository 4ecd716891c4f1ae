"""This holds what a contractor reads. The English is here, and its translations are gettext catalogues."""

import gettext
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from string import Formatter
from typing import Any

from slabwatch.languages import form_texts, verdict_texts
from slabwatch.languages.us_units import CONVERSIONS, US, in_us_units, unit_of

LOCALE, DOMAIN = Path(__file__).parents[1] / "locale", "slabwatch"
ENGLISH = verdict_texts.TEXTS | form_texts.TEXTS  # a text's key is its context in the catalogues
NAMES = {"en": "English", "fi": "Suomi", "sv": "Svenska"}
Words = dict[str, str]  # one text, by language
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def _translated(language: str) -> dict[str, str]:
    catalogue = gettext.translation(DOMAIN, LOCALE, [language], fallback=True)
    return {key: catalogue.pgettext(key, english) for key, english in ENGLISH.items()}


TEXTS = {language: _translated(language) for language in NAMES}
TEXTS[US] = {key: in_us_units(english) for key, english in ENGLISH.items()}


def shown(value: Any, language: str, spec: str = "") -> str:
    """Return a number, date or `Words` as that language writes it. Users' own text is left as it is."""
    if isinstance(value, dict):
        return str(value[language])
    if isinstance(value, date):
        day, month, year = value.day, value.month, value.year
        days = {
            "en": f"{day} {_MONTHS[month - 1]} {year}",
            US: f"{_MONTHS[month - 1]} {day}, {year}",
            "fi": f"{day}.{month}.{year}",
            "sv": f"{value:%Y-%m-%d}",
        }
        return days[language] + (f" {value:%H:%M}" if isinstance(value, datetime) else "")
    if isinstance(value, int | float):
        if spec in CONVERSIONS:  # the value's SI unit
            value, spec = CONVERSIONS[spec].of(value) if language == US else round(value, 2), ""
        return format(value, spec or "g").replace(".", "." if language.startswith("en") else ",")
    return "–" if value is None else str(value)


def text(key: str, language: str = "en", /, **values: Any) -> str:
    parts = Formatter().parse(TEXTS[language][key])
    return "".join(
        lead + (shown(values[name], language, spec or "") if name else "") for lead, name, spec, _ in parts
    )


def words(key: str, /, **values: Any) -> Words:
    return {language: text(key, language, **values) for language in TEXTS}


def named(kind: str, name: str) -> Words:
    """Return what a material, covering or flag is called. A name of the user's own stays as it is."""
    return {language: texts.get(f"{kind}/{name}", name) for language, texts in TEXTS.items()}


def joined(parts: Iterable[Words], last_word: Words | None = None) -> Words:
    """Return a list with commas, or with a word such as "and" before its last part."""
    listed = list(parts)
    if last_word and len(listed) > 1:
        first = joined(listed[:-1])
        return {own: f"{first[own]} {last_word[own]} {listed[-1][own]}" for own in TEXTS}
    return {language: ", ".join(part[language] for part in listed) for language in TEXTS}


def us_unit(field: str, language: str) -> str:
    """Return a field's SI unit, if its language shows another."""
    name = field.rpartition(".")[2]
    return unit_of(ENGLISH.get(f"key/{name}") or ENGLISH.get(f"field/{name}", "")) if language == US else ""
