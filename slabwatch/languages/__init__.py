"""What a contractor reads. The English is here and in `messages/`, and the translations are in `locale/`."""

import gettext
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from pathlib import Path
from string import Formatter
from typing import Any

from slabwatch import spot_fields
from slabwatch.languages.texts import all_texts
from slabwatch.languages.us_units import CONVERSIONS, US, in_us_units, unit_of
from slabwatch.messages import WORDINGS, Message, counted_word, filled

LOCALE = Path(__file__).parents[1] / "locale"
DOMAIN = "slabwatch"
NAMES = {"en": "English", "fi": "Suomi", "sv": "Svenska"}
Words = dict[str, str]  # one text, by language
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

# A text's key is its context in the catalogues.
ENGLISH = all_texts() | spot_fields.english_texts()
ENGLISH_MESSAGES = {f"message/{key}": wording.for_page for key, wording in WORDINGS.items()}


def _translated(language: str) -> dict[str, str]:
    catalogue = gettext.translation(DOMAIN, LOCALE, [language], fallback=True)
    texts = ENGLISH | ENGLISH_MESSAGES
    return {key: catalogue.pgettext(key, english) for key, english in texts.items()}


TEXTS = {language: _translated(language) for language in NAMES}
TEXTS[US] = {key: in_us_units(english) for key, english in ENGLISH.items()}


def shown(value: Any, language: str, spec: str = "") -> str:
    """Return a value as a page in that language shows it.

    Args:
        value: A number, a date, a `Message` or `Words`. Users' own text is left as it is.
        language: A key of `TEXTS`.
        spec: For a number, a format such as ".1f", the SI unit that it is in, or the singular and the
            plural of a word that it counts, such as "day|days". That word is then returned instead.
    """
    if value is None:
        return "–"
    if isinstance(value, Message):
        return _shown_message(value, language)
    if isinstance(value, dict):
        return str(value[language])
    if isinstance(value, datetime):
        return f"{_shown_day(value, language)} {value:%H:%M}"
    if isinstance(value, date):
        return _shown_day(value, language)
    if isinstance(value, int | float):
        return _shown_number(value, language, spec)
    return str(value)


def _shown_message(message: Message, language: str) -> str:
    if language == US:  # a message quotes a file's own values, so its units are not converted
        language = "en"
    try:
        if message.key == "spots/field":
            label = TEXTS[language][f"field/{message.values['name']}"]
            return f'"{label}"'
        wording = TEXTS[language][f"message/{message.key}"]
        return filled(wording, message.values, lambda inner: _shown_message(inner, language))
    except KeyError:  # stored by a release with other keys or blanks
        return str(message)


def _shown_day(day: date, language: str) -> str:
    if language == "fi":
        return f"{day.day}.{day.month}.{day.year}"
    if language == "sv":
        return f"{day:%Y-%m-%d}"
    month = _MONTHS[day.month - 1]
    if language == US:
        return f"{month} {day.day}, {day.year}"
    return f"{day.day} {month} {day.year}"


def _shown_number(number: float, language: str, spec: str) -> str:
    if "|" in spec:
        return counted_word(number, spec)
    if spec not in CONVERSIONS:
        digits = format(number, spec or "g")
    elif language == US:
        digits = format(CONVERSIONS[spec].of(number), "g")
    else:
        digits = format(round(number, 2), "g")
    if language.startswith("en"):
        return digits
    return digits.replace(".", ",")


def text(key: str, language: str = "en", /, **values: Any) -> str:
    """Return a text in one language, with its blanks filled."""
    parts = []
    for literal, blank, spec, _ in Formatter().parse(TEXTS[language][key]):
        parts.append(literal)
        if blank:
            parts.append(shown(values[blank], language, spec or ""))
    return "".join(parts)


def words(key: str, /, **values: Any) -> Words:
    """Return a text in every language, with its blanks filled."""
    return {language: text(key, language, **values) for language in TEXTS}


def in_all_languages(message: str) -> Words:
    """Return an error or a warning as the pages word it, in every language."""
    return {language: shown(message, language) for language in TEXTS}


def named(kind: str, name: str) -> Words:
    """Return what a material, covering or flag is called. A name of the user's own stays as it is."""
    return {language: texts.get(f"{kind}/{name}", name) for language, texts in TEXTS.items()}


def joined(parts: Iterable[Words], last_word: Words | None = None) -> Words:
    """Return a list with commas, or with a word such as "and" before its last part."""
    parts = list(parts)
    lists = {}
    for language in TEXTS:
        names = [part[language] for part in parts]
        if last_word and len(names) > 1:
            lists[language] = f"{', '.join(names[:-1])} {last_word[language]} {names[-1]}"
        else:
            lists[language] = ", ".join(names)
    return lists


def first_few(names: Sequence[str], most: int) -> str:
    """Return a list such as "A1, A2, A3 (+5)"."""
    listed = ", ".join(names[:most])
    if len(names) > most:
        return f"{listed} (+{len(names) - most})"
    return listed


def us_unit(field: str, language: str) -> str:
    """Return a field's SI unit, if its language shows another."""
    if language != US:
        return ""
    name = field.rpartition(".")[2]
    label = ENGLISH.get(f"key/{name}") or ENGLISH.get(f"field/{name}", "")
    return unit_of(label)
