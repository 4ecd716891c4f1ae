"""Give the days of casting to the areas that have none, as those of a copied job.

Areas with the same layers and the same day are one pour, in which a few holes can release the rest. So a
copy notes which areas were cast apart in the old job, and those are asked about apart.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.review import RowAsRead
from slabwatch.files import short_hash
from slabwatch.languages import words
from slabwatch.languages.groups import group_order, natural, storey_of
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import LoggedChange, log_changes, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act

MOST_DAYS_BETWEEN = 365  # Ours: more, between two storeys or two pours, is a slip
_POURS_KEY = ["pours"]  # in the log of changes


class Pour(NamedTuple):
    """Areas that are to get one day of casting."""

    zones: list[str]
    storey: str  # empty if they are on none
    storeys_up: int  # from the lowest storey that has no day
    pours_before: int  # on the same storey

    @property
    def row(self) -> str:
        """Return the start of the name of its field, by which a typed day holds for these areas alone."""
        return short_hash(self.zones)


def undated_zones(site: Site) -> list[str]:
    """Return the slabs that have no day of casting, and have not been coated."""
    return [name for name in site.slabs if not site.zones[name].cast and not site.zones[name].coated]


def note_pours(act: Act, source: Site, who: str) -> None:
    """Log in a copy which areas of its source were cast on one day, the earliest first, if they differ."""
    zones_by_day: dict[date, list[str]] = {}
    for name in source.slabs:
        cast = source.zones[name].cast
        if cast:
            zones_by_day.setdefault(source.local(cast).date(), []).append(name)
    if len(zones_by_day) > 1:
        pours = [zones_by_day[day] for day in sorted(zones_by_day)]
        log_changes(act, LoggedChange(who, "store", _POURS_KEY, None, pours))


def undated_pours(folder: SiteFolder, site: Site) -> list[Pour]:
    """Return the pours that wait for a day: those on no storey first, and then from the bottom up."""
    old_pours = _old_pour_by_zone(folder, site)
    by_storey: dict[str, dict[int, list[str]]] = {}
    for zone in undated_zones(site):
        by_old_pour = by_storey.setdefault(_storey(site, zone), {})
        by_old_pour.setdefault(old_pours.get(zone, -1), []).append(zone)

    storeys = sorted(filter(None, by_storey), key=natural)
    pours = []
    for storey in sorted(by_storey, key=natural):
        storeys_up = storeys.index(storey) if storey else 0
        for pours_before, old_pour in enumerate(sorted(by_storey[storey])):
            pours.append(Pour(by_storey[storey][old_pour], storey, storeys_up, pours_before))
    return pours


def _old_pour_by_zone(folder: SiteFolder, site: Site) -> dict[str, int]:
    """Return the number of the pour that each zone had in the job that this one was copied from."""
    by_zone = {}
    for change in read_changes(folder):
        if change.file != "store" or change.key != _POURS_KEY:
            continue
        for number, names in enumerate(change.new):
            for name in names:
                by_zone[site.zone_names.get(name, name)] = number
    return by_zone


def _storey(site: Site, zone: str) -> str:
    group = storey_of(list(site.zones[zone].groups))
    is_other_group, _ = group_order(group)
    if is_other_group:  # such as a stair, which tells nothing of the order of casting
        return ""
    return group


def in_sequence(pours: Sequence[Pour]) -> list[Pour]:
    """Return the pours whose days follow from one first day. Each of the others is asked about by itself."""
    if len(pours) == 1:
        return list(pours)
    return [pour for pour in pours if pour.storey]


def give_casting_days(edit: Edit, answers: Answers) -> None:
    """Date every pour that waits, show the days, and warn of pours that have come to share one."""
    pours = undated_pours(edit.folder, edit.site)
    if not pours:
        raise Refusal("gone")
    sequence = in_sequence(pours)
    pours_by_day: dict[date, list[Pour]] = {}
    for pour in pours:
        day = _day_in_sequence(pour, answers) if pour in sequence else _typed_day(answers.in_row(pour.row))
        pours_by_day.setdefault(day, []).append(pour)

    edit.review.rows_heading = words("casting/heading")
    for day in sorted(pours_by_day):
        zones = []
        for pour in pours_by_day[day]:
            zones += pour.zones
        for zone in zones:
            edit.set(["zones", zone, "cast"], day)
        if len(pours) > 1:
            edit.review.rows.append(RowAsRead(words("casting/row", day=day, zones=", ".join(zones))))
        if len(pours_by_day[day]) > 1:
            edit.review.to_confirm.append(words("casting/same_day", zones=", ".join(zones)))


def _day_in_sequence(pour: Pour, answers: Answers) -> date:
    day = _typed_day(answers)
    if pour.storeys_up:
        day += pour.storeys_up * _days_between(answers, "cycle_days")
    if pour.pours_before:
        day += pour.pours_before * _days_between(answers, "pour_days")
    return day


def _typed_day(answers: Answers) -> date:
    day = answers.day("cast")
    if day is None:
        raise answers.refusal("blank", "cast")
    return day


def _days_between(answers: Answers, name: str) -> timedelta:
    """Return a number of days. A blank is never taken for none, which would make one pour of several."""
    days = answers.number(name, 0, MOST_DAYS_BETWEEN)
    if days is None:
        raise answers.refusal("no_cycle" if name == "cycle_days" else "blank", name)
    if days != int(days):
        raise answers.refusal("whole", name)
    return timedelta(days=days)
