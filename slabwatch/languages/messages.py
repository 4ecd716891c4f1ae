"""Translate the errors and warnings about a site's input, as a page shows them.

They are English in the store, the logs and the terminal, where people search for them. A page finds the
catalogue's message that one was made from, and moves its blanks into the translation.
"""

import gettext
import json
import re
from functools import cache

from slabwatch.languages import DOMAIN, LOCALE, TEXTS, Words

CONTEXT, LISTED = "message", LOCALE / "messages.json"  # `make catalogues` collects them from the source
MAX_CHARACTERS = 2000
_BLANK = re.compile(r"\{\d\}")


@cache
def _patterns(language: str) -> list[tuple[str, re.Pattern[str], str, str]]:
    """Return each message's longest run of words, its pattern, its English and its translation."""
    catalogue, found = gettext.translation(DOMAIN, LOCALE, [language], fallback=True), []
    for english in json.loads(LISTED.read_bytes()):
        parts = _BLANK.split(english)
        # A file's name before a colon is no part of the message.
        first = re.escape(parts[0]) + ("(.*?)" if parts[0] else "((?:(?!: ).)*?)") * (len(parts) > 1)
        end = {"": "$", '"': r"(?! ?\w)"}.get(parts[-1], r"(?!\w)")
        pattern = first + "(.*?)".join(map(re.escape, parts[1:])) + end
        found.append(
            (max(parts, key=len), re.compile(pattern), english, catalogue.pgettext(CONTEXT, english))
        )
    return sorted(found, key=lambda one: -len(_BLANK.sub("", one[2])))


def translated(message: str, language: str) -> str:
    """Return a message in a language. What the catalogue does not know stays as it is."""
    if language.startswith("en") or len(message) > MAX_CHARACTERS:
        return message
    for words, pattern, english, translation in _patterns(language):
        if words in message and (found := pattern.match(message)):
            blanks = [
                blank
                if f'"{{{number}}}"' in english
                else translated(blank, language)  # a name stays as it is
                for number, blank in enumerate(found.groups())
            ]
            return translation.format(*blanks) + translated(message[found.end() :], language)
    head, *rest = re.split(r"([:,.\"] |\n|^ )", message, maxsplit=1)
    return head + rest[0] + translated(rest[1], language) if rest else message


def in_all_languages(message: str) -> Words:
    return {language: translated(message, language) for language in TEXTS}
