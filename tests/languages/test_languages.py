import json
import re
from datetime import date
from string import Formatter

import pytest
from slabwatch.languages.messages import CONTEXT, LISTED, translated

from slabwatch.languages import DOMAIN, LOCALE, TEXTS, shown
from tools.catalogues import messages, updated


@pytest.mark.parametrize("language", ["fi", "sv"])
def test_each_text_is_there_with_the_same_blanks(language):
    def blanks(texts):
        return {
            key: ({part[1:3] for part in Formatter().parse(text) if part[1]}, text.count("|"))
            for key, text in texts.items()
        }

    assert blanks(TEXTS[language]) == blanks(TEXTS["en"])


@pytest.mark.parametrize("language", ["fi", "sv"])
def test_each_text_is_translated_and_compiled(language):
    catalogue = updated(LOCALE / language / "LC_MESSAGES" / f"{DOMAIN}.po")
    translations = {one.context: one.string for one in catalogue if one.id and not one.fuzzy}
    del translations[CONTEXT]
    assert translations == TEXTS[language], "Translate what is empty or fuzzy, and run `make catalogues`."


def test_numbers_and_dates_are_written_the_local_way():
    assert [shown(date(2026, 4, 8), language) for language in TEXTS] == [
        "8 Apr 2026",
        "8.4.2026",
        "2026-04-08",
        "Apr 8, 2026",
    ]
    assert [shown(84.5, language) for language in TEXTS] == ["84.5", "84,5", "84,5", "84.5"]


@pytest.mark.parametrize("language", ["fi", "sv"])
def test_each_error_and_warning_is_translated_with_its_blanks(language):
    assert json.loads(LISTED.read_bytes()) == messages(), "Run `make catalogues`."
    for one in updated(LOCALE / language / "LC_MESSAGES" / f"{DOMAIN}.po"):
        if one.context == CONTEXT:
            blanks = [f"<{number}>" for number in range(10)]
            assert sorted(re.findall(r"{\d}", one.string)) == re.findall(r"{\d}", one.id), one.id
            assert translated(one.id.format(*blanks), language) == one.string.format(*blanks) != "", one.id


def test_a_message_inside_another_is_translated_and_a_name_is_not():
    stored = "exports/a.csv was kept but not read: it is empty."
    assert translated(stored, "fi") == "exports/a.csv on tallessa, mutta sitä ei luettu: se on tyhjä."
    stored = 'spot-readings.csv, line 4: "it is empty." is not a date. Write it like 2026-01-31.'
    swedish = 'spot-readings.csv, rad 4: "it is empty." är inget datum. Skriv det som 2026-01-31.'
    assert (translated(stored, "sv"), translated(stored, "en")) == (swedish, stored)
