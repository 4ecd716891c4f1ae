from datetime import date
from string import Formatter

import pytest

from slabwatch.languages import DOMAIN, LOCALE, TEXTS, shown
from tools.catalogues import updated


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
    assert translations == TEXTS[language], "Translate what is empty or fuzzy, and run `make catalogues`."


def test_numbers_and_dates_are_written_the_local_way():
    assert [shown(date(2026, 4, 8), language) for language in TEXTS] == [
        "8 Apr 2026",
        "8.4.2026",
        "2026-04-08",
    ]
    assert [shown(84.5, language) for language in TEXTS] == ["84.5", "84,5", "84,5"]
