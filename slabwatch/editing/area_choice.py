"""Sort a building's groups into kinds, and find the areas that some ticked groups stand for."""

import re
from collections.abc import Collection
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.languages.groups import group_order, is_storey

KINDS = ("storey", "stair", "other")
_STAIR = re.compile(r"stair|entrance|porras|rappu|trapp|uppgång", re.IGNORECASE)


class GroupSet(NamedTuple):
    """Groups of one of the `KINDS` that share no area. To tick two of them can only mean either."""

    kind: str
    groups: list[str]


def group_sets(site: Site) -> list[GroupSet]:
    """Return all of a site's groups, in the sets in which a form offers them."""
    sets: list[GroupSet] = []
    for group in sorted(site.groups, key=group_order):
        kind = _kind(group)
        for candidate in sets:
            if candidate.kind == kind and in_any(site, candidate.groups).isdisjoint(site.groups[group]):
                candidate.groups.append(group)
                break
        else:
            sets.append(GroupSet(kind, [group]))
    return sorted(sets, key=lambda group_set: KINDS.index(group_set.kind))


def _kind(group: str) -> str:
    if is_storey(group):
        return "storey"
    if _STAIR.search(group):
        return "stair"
    return "other"


def in_any(site: Site, groups: Collection[str]) -> set[str]:
    """Return the zones that are in at least one of some groups."""
    zones: set[str] = set()
    for group in groups:
        zones.update(site.groups[group])
    return zones


def ticked_by_set(site: Site, ticked: Collection[str]) -> list[list[str]]:
    """Return the ticked groups of each set that has any."""
    by_set = []
    for group_set in group_sets(site):
        groups = [group for group in group_set.groups if group in ticked]
        if groups:
            by_set.append(groups)
    return by_set


def in_every_set(site: Site, ticked: Collection[str]) -> set[str]:
    """Return the zones that fit a tick in each ticked set, such as those of stair A on storey 2 or 3."""
    zones = in_any(site, ticked)
    for groups in ticked_by_set(site, ticked):
        zones &= in_any(site, groups)
    return zones
