"""A count takes its word in the singular or in the plural, in every language."""

import re
from datetime import date

import pytest

from slabwatch.languages import ENGLISH, shown, text
from slabwatch.messages import WORDINGS, Message

COUNTED_NOUNS = (
    "areas|boreholes|cells|changes|channels|columns|days|degrees|devices|entries|events|files|flats|floors|"
    "holes|hours|instruments|jobs|lines|links|loggers|messages|minutes|months|notices|pages|periods|pins|"
    "places|points|pours|probes|readings|records|rooms|rows|sensors|signatures|sites|stairs|storeys|times|"
    "values|visits|weeks|years|zones"
)
# A blank, perhaps an adjective, and a plural noun. A number with decimals is always plural: "1.0 days".
BARE_COUNT = re.compile(
    r"\{(\w+)(?::(?:g|d|,|\.0f))?\} (?:(?:more|other|new|earlier|later|test|wet|spot|kept) )?"
    rf"(?:{COUNTED_NOUNS})\b"
)
# The blanks that hold a reader's fixed and large limit, as in "it has over 5000 rows".
NEVER_ONE = {"limit", "columns"}


def bare_counts(wording):
    return [match[0] for match in BARE_COUNT.finditer(wording) if match[1] not in NEVER_ONE]


def test_a_count_with_only_a_plural_is_noticed():
    assert bare_counts("{days:.0f} days, {count} more rows") == ["{days:.0f} days", "{count} more rows"]
    assert bare_counts("{days} {days:day|days}, {gap:.1f} days, and {who} reads") == []


def test_no_english_text_gives_a_count_only_a_plural():
    texts = dict(ENGLISH)
    for key, wording in WORDINGS.items():
        texts[f"message/{key}"] = f"{wording.terminal} {wording.page}"
    faults = {key: bare_counts(wording) for key, wording in texts.items() if bare_counts(wording)}
    assert faults == {}, "Write each like {days} {days:day|days}."


@pytest.mark.parametrize(
    ("language", "singular", "plural"),
    [
        ("en", "1 day sooner", "2 days sooner"),
        ("fi", "1 päivä aiemmin", "2 päivää aiemmin"),
        ("sv", "1 dag tidigare", "2 dagar tidigare"),
    ],
)
def test_one_day_is_singular_and_two_are_plural(language, singular, plural):
    assert text("days_sooner", language, days=1) == singular
    assert text("days_sooner", language, days=2) == plural


def test_a_verb_agrees_with_its_count():
    assert text("board/late", late=1, count=12) == "1 of 12 is expected late"
    assert text("board/late", late=2, count=12) == "2 of 12 are expected late"


def test_a_message_has_its_singular_in_a_terminal_and_on_a_page():
    message = Message("reader/impossible_dates", count=1, written=date(1970, 1, 1))
    assert message.startswith("Left out 1 row with")
    assert shown(message, "fi").startswith("Pois jäi 1 rivi, jonka")
    assert shown(message, "sv").startswith("1 rad med")
