from datetime import date
from string import Formatter

import pytest

from slabwatch.languages import DOMAIN, LOCALE, TEXTS, shown
from tools.catalogues import updated


def blanks_and_cells(text):
    """Return a text's blanks with their formats, and how many cells it has if it is a table's heading."""
    parts = list(Formatter().parse(text))
    blanks = {(name, spec) for _, name, spec, _ in parts if name and "|" not in spec}  # plurals may differ
    return blanks, sum(literal.count("|") for literal, *_ in parts)


@pytest.mark.parametrize("language", ["fi", "sv"])
def test_a_translation_has_the_same_blanks_as_its_english(language):
    translated = {key: blanks_and_cells(text) for key, text in TEXTS[language].items()}
    english = {key: blanks_and_cells(text) for key, text in TEXTS["en"].items()}
    assert translated == english


@pytest.mark.parametrize("language", ["fi", "sv"])
def test_each_text_is_translated_and_compiled(language):
    catalogue = updated(LOCALE / language / "LC_MESSAGES" / f"{DOMAIN}.po")
    translations = {entry.context: entry.string for entry in catalogue if entry.id and not entry.fuzzy}
    assert translations == TEXTS[language], "Translate what is empty or fuzzy, and run `make catalogues`."


@pytest.mark.parametrize(
    ("language", "day", "number"),
    [
        ("en", "8 Apr 2026", "84.5"),
        ("fi", "8.4.2026", "84,5"),
        ("sv", "2026-04-08", "84,5"),
        ("en-US", "Apr 8, 2026", "84.5"),
    ],
)
def test_numbers_and_dates_are_written_the_local_way(language, day, number):
    assert shown(date(2026, 4, 8), language) == day
    assert shown(84.5, language) == number
