"""The table of site.toml that says who is told of a site's changes, and in which language."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator

from slabwatch.config.base import ONE_OR_MORE, TomlTable
from slabwatch.messages import Message

# An address, perhaps in <>, and then perhaps its language in brackets.
_RECIPIENT = re.compile(r"([^\s@,;<>]+@[^\s@,;<>()]+)>?(?:\s*\((?i:(en|fi|sv))\))?")


def recipients(text: str) -> dict[str, str]:
    """Return each address in a text with its language, which is empty unless written as `a@b.fi (fi)`."""
    return {address: language.lower() for address, language in _RECIPIENT.findall(text)}


def stray_parts(text: str) -> list[str]:
    """Return the parts of a list of addresses, between its commas or semicolons, that hold no address."""
    return [part.strip() for part in re.split("[;,]", text) if part.strip() and not recipients(part)]


def _checked_addresses(text: str) -> str:
    strays = stray_parts(text)
    if strays:
        raise ValueError(Message("value/no_address", text=strays[0]))
    return text


class NoticeKeys(TomlTable):
    """[notices]: who is told.

    Attributes:
        email: Addresses, each perhaps with its language, as in "name@example.org (fi)".
        language: That of whoever names none.
    """

    email: Annotated[list[Annotated[str, AfterValidator(_checked_addresses)]], ONE_OR_MORE] = []
    language: Literal["en", "fi", "sv"] | None = None
