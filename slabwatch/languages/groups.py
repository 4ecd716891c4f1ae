"""Name and order a building's groups."""

import re

from slabwatch.languages import TEXTS, Words, words

_STOREY = re.compile(r"store?y|floor|level|kerros|krs|våning|plan\b|etage", re.IGNORECASE)


def group_words(group: str) -> Words:
    """Return what a group is called. Only those that the pages name themselves are translated."""
    if parts := re.fullmatch(r"(storey|stair)-(.+)", group):
        return words(f"group/{parts[1]}", name=parts[2].upper() if len(parts[2]) < 3 else parts[2])
    return dict.fromkeys(TEXTS, group)


def storey_of(groups: list[str]) -> str:
    """Return the group that is a zone's row on the board: its storey, or else its first."""
    return next((group for group in groups if _STOREY.search(group)), groups[0] if groups else "")


def group_order(group: str) -> tuple[bool, list[tuple[int, str]]]:
    """Return a key that puts the storeys first, from the bottom up."""
    return bool(group) and not _STOREY.search(group), natural(group)


def natural(name: str) -> list[tuple[int, str]]:
    """Return a key by which "storey-2" comes before "storey-10"."""
    parts = re.findall(r"(?<![^-])-\d{1,9}|\d{1,9}|[^\d-]+", name.casefold())
    return [(int(part), "") if part.lstrip("-").isdecimal() else (0, part) for part in parts]
