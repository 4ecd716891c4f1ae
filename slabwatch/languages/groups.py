"""Name and order a building's groups."""

import re

from slabwatch.languages import TEXTS, Words, words

_STOREY = re.compile(r"store?y|floor|level|kerros|krs|våning|plan\b|etage", re.IGNORECASE)


def group_words(group: str) -> Words:
    """Return what a group is called. Only those that the pages name themselves are translated."""
    match = re.fullmatch(r"(storey|stair)-(.+)", group)
    if not match:
        return dict.fromkeys(TEXTS, group)
    kind, name = match.groups()
    if len(name) < 3:  # a letter, as in "Stair A"
        name = name.upper()
    return words(f"group/{kind}", name=name)


def is_storey(group: str) -> bool:
    return bool(_STOREY.search(group))


def storey_of(groups: list[str]) -> str:
    """Return the group that is a zone's row on the board: its storey, or else its first."""
    for group in groups:
        if _STOREY.search(group):
            return group
    return groups[0] if groups else ""


def group_order(group: str) -> tuple[bool, list[tuple[int, str]]]:
    """Return a sort key that puts the storeys first, from the bottom up."""
    comes_after_storeys = bool(group) and not _STOREY.search(group)
    return comes_after_storeys, natural(group)


def natural(name: str) -> list[tuple[int, str]]:
    """Return a sort key by which "storey-2" comes before "storey-10", and "storey--1" before both."""
    sort_key = []
    for part in re.findall(r"(?<![^-])-\d{1,9}|\d{1,9}|[^\d-]+", name.casefold()):
        if part.lstrip("-").isdecimal():
            sort_key.append((int(part), ""))
        else:
            sort_key.append((0, part))
    return sort_key
