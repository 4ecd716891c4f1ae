"""This table of site.toml says who is told of a site's changes, and in which language."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator

from slabwatch.config.base import ONE_OR_MORE, Table

_RECIPIENT = re.compile(r"([^\s@,;<>]+@[^\s@,;<>()]+)>?(?:\s*\((?i:(en|fi|sv))\))?")


def recipients(text: str) -> dict[str, str]:
    """Return each address in a text with its language, which is empty unless written as `a@b.fi (fi)`."""
    return {address: language.lower() for address, language in _RECIPIENT.findall(text)}


def stray_parts(text: str) -> list[str]:
    """Return the parts of a list of addresses that hold none."""
    return [part.strip() for part in re.split("[;,]", text) if part.strip() and not recipients(part)]


def _checked(text: str) -> str:
    if stray := stray_parts(text):
        raise ValueError(f'"{stray[0]}" is no address. Write it like "name@example.org (fi)"')
    return text


class NoticeKeys(Table):
    email: Annotated[list[Annotated[str, AfterValidator(_checked)]], ONE_OR_MORE] = []
    language: Literal["en", "fi", "sv"] | None = None  # of whoever names none
