"""Start a job from another, and close one that is finished."""

from datetime import date
from pathlib import Path
from typing import Any

from slabwatch.config.base import plain_key, read_toml
from slabwatch.config.reading import load_site, parse_site
from slabwatch.editing.description import as_toml, without_blanks
from slabwatch.errors import UsageError
from slabwatch.files import write_bytes, write_text
from slabwatch.store.changes import Change, log_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Kind
from slabwatch.text.numbers import parse_number

_OF_A_FLOOR = {"cast", "coated", "deadline", "formerly", "plan", "pins", "started", "stopped"}
# These keys belong to one job: by table, those of its entries, or None for all of it.
_OF_THE_JOB: dict[str, set[str] | None] = {
    **dict.fromkeys(["events", "releases", "exclusions", "job", "notices", "calibrations"]),
    "zones": _OF_A_FLOOR,
    "floors": _OF_A_FLOOR,
    "points": {"serial", "serial_from", "instrument"},
    "sources": {"clock_corrections", "ignore", "mqtt", "from"},  # old topics would bring old readings
}


def copy_job(source: SiteFolder, path: Path, name: str, who: str) -> SiteFolder:
    """Make a site with another's floors and settings, and with nothing that has happened there."""
    site, tables = load_site(source.path), dict[str, Any]()
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise UsageError(f"{path} exists already. Name a new folder.")
    for key, value in read_toml(source.description).items():
        if (own := plain_key(key)) not in _OF_THE_JOB:
            tables[own] = value
        elif dropped := _OF_THE_JOB[own]:
            tables[own] = {entry: _without(keys, dropped) for entry, keys in value.items()}
    for keys in tables.get("sources", {}).values():
        if patterns := next((key for key in keys if plain_key(key) == "files"), None):
            keys[patterns] = _inside(keys[patterns])
    # To a tenth of a degree, a place gives the district's weather but not the last customer's address.
    for keys in (tables, *tables.get("sources", {}).values()):
        for key in keys:
            if plain_key(key) in ("latitude", "longitude"):
                keys[key] = round(parse_number(str(keys[key])) or 0.0, 1)
    # A thermocouple's kind is how its volts are read, and no calibration of one probe.
    tables["calibrations"] = [
        one.model_dump(include={"point", "quantity", "thermocouple", "cold_junction"})
        for one in {one.point: one for one in site.calibrations if one.thermocouple}.values()
    ]
    tables |= {
        "name": name,
        "simulated": site.is_simulated or None,
        "notices": {"language": site.notices.language},
    }
    tables = {key: value for key, value in tables.items() if without_blanks(value) not in (None, [])}
    parse_site(tables, path / "site.toml")
    write_text((made := SiteFolder(path)).description, as_toml(tables))
    if site.firm.logo and (logo := source.inside(site.firm.logo)).is_file():
        write_bytes(made.inside(site.firm.logo), logo.read_bytes())
    with acting(made) as act:
        log_changes(act, Change(who, "site.toml", ["name"], None, name))
    return made


def _without(keys: Any, dropped: set[str]) -> Any:
    """Return a table without some keys, at any depth. A layer has a casting day of its own, for one."""
    if isinstance(keys, list):
        return [_without(one, dropped) for one in keys]
    if not isinstance(keys, dict):
        return keys
    return {key: _without(value, dropped) for key, value in keys.items() if plain_key(key) not in dropped}


def _inside(patterns: str | list[str]) -> list[str]:
    """Return patterns that find only the new site's own exports."""
    listed = map(Path, [patterns] if isinstance(patterns, str) else patterns)
    return [
        f"exports/{one.name}" if one.is_absolute() or ".." in one.parts else one.as_posix() for one in listed
    ]


def set_archived(folder: SiteFolder, is_archived: bool, who: str) -> None:
    day = date.today().isoformat() if is_archived else None
    with acting(folder) as act:
        before = act.value(Kind.ARCHIVED)
        if bool(before) != is_archived:
            act.add(Kind.ARCHIVED, "", day)
            log_changes(act, Change(who, "store", ["archived"], before, day))
