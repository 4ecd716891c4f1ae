"""This holds what a contractor reads, in English, Finnish and Swedish. Each module has the same keys."""

from collections.abc import Iterable
from datetime import date, datetime
from string import Formatter
from typing import Any

from slabwatch.languages import en, fi, sv
from slabwatch.languages.forms import en as forms_en
from slabwatch.languages.forms import fi as forms_fi
from slabwatch.languages.forms import sv as forms_sv

TEXTS = {"en": en.TEXTS | forms_en.TEXTS, "fi": fi.TEXTS | forms_fi.TEXTS, "sv": sv.TEXTS | forms_sv.TEXTS}
NAMES = {"en": "English", "fi": "Suomi", "sv": "Svenska"}
Words = dict[str, str]  # one text, by language
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def shown(value: Any, language: str, spec: str = "") -> str:
    """Return a number, date or `Words` as that language writes it. Users' own text is left as it is."""
    if isinstance(value, dict):
        return str(value[language])
    if isinstance(value, date):
        day, month, year = value.day, value.month, value.year
        days = {
            "en": f"{day} {_MONTHS[month - 1]} {year}",
            "fi": f"{day}.{month}.{year}",
            "sv": f"{value:%Y-%m-%d}",
        }
        return days[language] + (f" {value:%H:%M}" if isinstance(value, datetime) else "")
    if isinstance(value, int | float):
        return format(value, spec or "g").replace(".", "." if language == "en" else ",")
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


def joined(parts: Iterable[Words]) -> Words:
    listed = list(parts)
    return {language: ", ".join(part[language] for part in listed) for language in TEXTS}
