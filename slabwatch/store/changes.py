"""Log every change that is made in the pages, by a command or in an editor. The log is only added to."""

from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any

from slabwatch.config.site import Site
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act
from slabwatch.store.ledger_file import Kind

SIGNATURES, TOKENS = "signatures", "tokens"  # what the log files them under


@dataclass(frozen=True)
class Change:
    who: str  # the token's name
    file: str
    key: list[str]  # the path of keys in site.toml, or what else was changed
    old: Any  # None for what is new
    new: Any  # None for what was removed
    time: str = field(default_factory=lambda: f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}")
    reason: str = ""

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time).replace(tzinfo=None)


def log_changes(act: Act, *changes: Change) -> None:
    for change in changes:
        act.add(Kind.CHANGE, change.file, asdict(change))


def read_changes(folder: SiteFolder) -> list[Change]:
    return [Change(**entry.body) for entry in ledger.entries(folder, Kind.CHANGE)]


def signatures(folder: SiteFolder) -> list[Change]:
    return [Change(**entry.body) for entry in ledger.history(folder, Kind.CHANGE, SIGNATURES)]


def corrections(changes: list[Change], site: Site, zone: str) -> list[Change]:
    """Return the changes to what had been said of a zone: its floor, sensors, events and spot readings."""
    names = {zone, *site.zones[zone].formerly}
    points = {*site.points_in(zone)}
    for one in (one for one in changes if one.key[:1] == ["points"]):
        was_in = one.old.get("zone") if isinstance(one.old, dict) else one.key[2:] == ["zone"] and one.old
        points |= set(one.key[1:2] if was_in in names else ())
    sources = {site.points[name].source for name in points if name in site.points}
    keys = site.zones[zone]
    own = {"floors": {keys.floor or ""}, "zones": names, "points": points, "sources": sources}

    def applies(entry: dict[str, Any]) -> bool:
        zones = entry.get("zones") or entry.get("zone", zone)
        is_named = not names.isdisjoint([zones] if isinstance(zones, str) else zones)
        return (
            is_named
            and entry.get("group") in (None, *keys.groups)
            and entry.get("point", "") in {*points, ""}
        )

    def is_own(change: Change) -> bool:
        kind, entries = change.key[0], [one for one in (change.old, change.new) if isinstance(one, dict)]
        if kind in own:
            is_new = change.old is None and len(change.key) < 3
            return (
                not (is_new or change.key[2:3] in (["pins"], ["plan"], ["deadline"]))
                and {*change.key[1:2]} <= own[kind]
            )
        if kind == "calibrations":
            return any(one.get("point") in points for one in entries)
        if kind in ("events", "releases", "spot", "exclusions"):
            is_here = any(map(applies, entries))
            return change.old is not None and is_here and not any("row" in one for one in entries)
        return kind == "practice" or (
            kind in ("timezone", "materials", "practices") and change.old is not None
        )

    edits = (change for change in changes if change.key and change.file not in (TOKENS, SIGNATURES))
    return list(filter(is_own, edits))
